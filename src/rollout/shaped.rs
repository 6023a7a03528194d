//! The clearances of shaped bodies. They are dear to measure, so each is first bounded by how far
//! the bodies move.

use std::array;
use std::sync::Arc;

use super::body::{Body, Motion};
use super::rule::{Sample, Test};
use super::shape::Pillar;
use crate::expression::{BATCH, Batch};

#[derive(Clone, Copy)]
enum Against<'a> {
    Pillar(&'a Pillar),
    Edge([[f64; 2]; 2]),
    Other,
}

#[derive(Clone, Copy)]
pub(super) struct Shaped<'a> {
    bodies: &'a [Arc<Body>],
    against: Against<'a>,
    stages: [&'a [Batch]; 2],
    times: [f64; 2],
}

impl<'a> Shaped<'a> {
    /// A `test` on the way through its robots' `stages` between two `times`, if it is of this kind.
    pub fn of(test: &'a Test, stages: [&'a [Batch]; 2], times: [f64; 2]) -> Option<Self> {
        let (bodies, against) = match test {
            Test::Obstacle { pillar, body, .. } => (body.as_slice(), Against::Pillar(pillar)),
            Test::Edge { ranges, body } => (std::slice::from_ref(body), Against::Edge(*ranges)),
            Test::Collision { bodies, .. } => (&bodies.as_ref()?[..], Against::Other),
            _ => return None,
        };
        (!bodies.is_empty()).then_some(Self {
            bodies,
            against,
            stages,
            times,
        })
    }

    fn motion(self, who: usize, lane: usize) -> Motion<'a> {
        Motion {
            body: &self.bodies[who],
            stages: self.stages[who],
            lane,
        }
    }

    fn total(self, lane: usize, of: impl Fn(usize, Motion) -> f64) -> f64 {
        (0..self.bodies.len())
            .map(|who| of(who, self.motion(who, lane)))
            .sum()
    }

    /// The most by which the two sides close on a straight way.
    fn travel(self, lane: usize) -> f64 {
        let theirs = match self.against {
            Against::Pillar(pillar) => pillar.travel(self.times),
            _ => 0.0,
        };
        theirs + self.total(lane, |_, motion| motion.travel())
    }

    fn gap(self, lane: usize, share: f64) -> f64 {
        let now = self.times[0] + share * (self.times[1] - self.times[0]);
        let of_part = |part: Pillar| match self.against {
            Against::Pillar(pillar) => pillar.gap(&part, now),
            Against::Edge(ranges) => part.inset(ranges),
            Against::Other => {
                least((self.motion(1, lane).outlines(share)).map(|it| part.gap(&it, 0.0)))
            }
        };
        least(self.motion(0, lane).outlines(share).map(of_part))
    }

    /// The least gap of each lane on a straight way.
    pub fn margins(self) -> [f64; BATCH] {
        array::from_fn(|lane| {
            (self.motion(0, lane)).least(self.travel(lane), |share| self.gap(lane, share))
        })
    }

    /// The gaps at the start of a `sample`, if nothing can touch on its arcs. One that stays above
    /// `wanted` may be given as any value that is.
    pub fn if_untouched(self, sample: Sample, wanted: f64) -> Option<[f64; BATCH]> {
        let (first, mut gaps) = (self.gap(0, 0.0), [0.0; BATCH]);
        for (lane, gap) in gaps.iter_mut().enumerate() {
            let way = self.travel(lane) + self.total(lane, |who, it| it.swing(sample.onward[who]));
            let at_least = first - self.total(lane, |_, it| it.distance_from(0));
            *gap = match lane == 0 || at_least - way > wanted {
                true => at_least,
                false => self.gap(lane, 0.0),
            };
            if !(*gap > way && gap.is_finite()) {
                return None;
            }
        }
        Some(gaps)
    }
}

fn least(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::INFINITY, f64::min)
}
