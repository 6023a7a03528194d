//! A shaped body as it was drawn, and its clearance while it moves and turns within a step.

use nalgebra::Matrix2;

use super::shape::{Pillar, Point};
use crate::dynamics::System;
use crate::expression::Batch;
use crate::scenario::{Agent, BodyPart};

/// A step is looked at so many times at least, and more if the bodies move far in it.
const LOOKS: [f64; 2] = [4.0, 64.0];

/// A circle or a polygon, and the states that turn it.
struct Part {
    corners: Vec<Point>,
    radius: f64,
    angles: Vec<usize>,
}

pub(super) struct Body {
    parts: Vec<Part>,
    position: [usize; 2],
    n: usize,
    width: usize,
    reach: f64,
}

/// A body in one rollout, over one stage or from one to the next.
#[derive(Clone, Copy)]
pub(super) struct Motion<'a> {
    pub body: &'a Body,
    pub stages: &'a [Batch],
    pub lane: usize,
}

impl Body {
    pub fn new(agent: &Agent, system: &System) -> Self {
        let reach = agent.radius.unwrap_or_default();
        let part = |written: &BodyPart| {
            let (corners, radius) = match written {
                BodyPart::Circle { center, radius, .. } => (&[*center][..], *radius),
                BodyPart::Polygon { points, .. } => (&points[..], 0.0),
            };
            let joint = system
                .names
                .iter()
                .position(|name| written.joint() == Some(name));
            Part {
                corners: corners.iter().map(|&it| it.into()).collect(),
                radius,
                angles: system.heading.into_iter().chain(joint).collect(),
            }
        };
        let disc = [BodyPart::circle([0.0; 2], reach)];
        Self {
            parts: agent
                .body
                .as_deref()
                .unwrap_or(&disc)
                .iter()
                .map(part)
                .collect(),
            position: [0, 1].map(|axis| system.position.get(axis).copied().unwrap_or(0)),
            n: system.n,
            width: system.width(),
            reach,
        }
    }
}

impl Motion<'_> {
    /// A component at the two ends.
    fn ends(self, k: usize) -> [f64; 2] {
        [k, self.stages.len() - self.body.width + k].map(|index| self.stages[index].0[self.lane])
    }

    /// Its parts after `share` of the step.
    pub fn outlines(self, share: f64) -> impl Iterator<Item = Pillar> {
        let value = move |k: usize| {
            let [from, to] = self.ends(k);
            from + share * (to - from)
        };
        let centre = Point::from(self.body.position.map(value));
        self.body.parts.iter().map(move |part| {
            let (sine, cosine) = libm::sincos(part.angles.iter().map(|&k| value(k)).sum());
            let rotation = Matrix2::new(cosine, -sine, sine, cosine);
            Pillar::still(
                part.corners
                    .iter()
                    .map(|corner| centre + rotation * corner)
                    .collect(),
                part.radius,
            )
        })
    }

    /// The most that any of its points moves.
    pub fn travel(self) -> f64 {
        self.moved_by(|k| self.ends(k)[1] - self.ends(k)[0])
    }

    /// The most that an `arc` takes one off that way.
    pub fn swing(self, arc: &[Batch]) -> f64 {
        let most = |k: usize| {
            let departures = arc
                .chunks_exact(self.body.n)
                .map(|it| it[k].0[self.lane].abs());
            departures.fold(0.0, f64::max)
        };
        self.moved_by(most)
    }

    /// The most that one starts from where it does in another `lane`.
    pub fn distance_from(self, lane: usize) -> f64 {
        self.moved_by(|k| self.stages[k].0[self.lane] - self.stages[k].0[lane])
    }

    fn moved_by(self, change: impl Fn(usize) -> f64) -> f64 {
        let turn = |part: &Part| part.angles.iter().map(|&k| change(k).abs()).sum();
        let turn = self.body.parts.iter().map(turn).fold(0.0, f64::max);
        Point::from(self.body.position.map(&change)).norm() + self.body.reach * turn
    }

    /// The least `gap` at any share of the step, in which the two sides close by at most `travel`.
    /// If they cannot touch, it is that at the start.
    pub fn least(self, travel: f64, gap: impl Fn(f64) -> f64) -> f64 {
        let first = gap(0.0);
        if first > travel || travel == 0.0 || first.is_nan() {
            return first;
        }
        let looks = (16.0 * travel / self.body.reach)
            .ceil()
            .clamp(LOOKS[0], LOOKS[1]);
        (1..=looks as usize)
            .map(|k| gap(k as f64 / looks))
            .fold(first, f64::min)
    }
}
