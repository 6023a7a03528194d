//! Following people from one sighting to the next.

use std::collections::VecDeque;

use leeway::scenario::Mover;

use crate::lab::file::People;
use crate::lab::geometry::apart;
use crate::lab::orders::Point;

/// The seconds of sightings that a velocity is fitted to, and the fewest that tell one.
const FITTED: f64 = 0.8;
const BRIEFEST_FIT: f64 = 0.2;
/// The seconds after which one who is not seen is forgotten.
const FORGOTTEN: f64 = 1.0;
/// A sighting may be so many radii from where a person is expected, beyond what their bounds allow.
const GATE: f64 = 1.5;

struct Track {
    number: u64,
    /// In order of time.
    sightings: VecDeque<(f64, Point)>,
    /// Where it has kept to, and since when.
    post: (f64, Point),
    /// Whether a tracker has said that it is a person, and not only a lidar that it moved.
    is_vouched_for: bool,
}

#[derive(Default)]
pub(super) struct Crowd {
    tracks: Vec<Track>,
    count: u64,
}

/// Something that may be a person.
pub(super) struct Sighting {
    pub at: Point,
    /// Whether it is enough to begin a track.
    pub is_new: bool,
}

impl Track {
    fn last_seen(&self) -> f64 {
        self.sightings[self.sightings.len() - 1].0
    }

    /// Or else it has turned out to be furniture. It is still followed, so that it is not taken for someone new.
    fn is_person(&self, bounds: &People) -> bool {
        self.is_vouched_for || self.last_seen() - self.post.0 <= bounds.furniture_after
    }

    /// Its report at the time that it was last seen: a line through its sightings.
    fn report(&self, bounds: &People) -> Mover {
        let (last, count) = (self.last_seen(), self.sightings.len() as f64);
        let mean = |of: &dyn Fn(f64, Point) -> f64| {
            self.sightings
                .iter()
                .map(|&(time, at)| of(time - last, at))
                .sum::<f64>()
                / count
        };
        let middle = mean(&|time, _| time);
        let mut mover = Mover::new(self.sightings[self.sightings.len() - 1].1, bounds.max_speed);
        (mover.name, mover.radius, mover.position_error) = (
            Some(format!("person {}", self.number)),
            bounds.radius,
            bounds.position_error,
        );
        if last - self.sightings[0].0 >= BRIEFEST_FIT {
            let velocity = [0, 1].map(|axis| {
                mean(&|time, at| (time - middle) * at[axis])
                    / mean(&|time, _| (time - middle).powi(2))
            });
            mover.velocity =
                velocity.map(|it| it * (bounds.max_speed / apart(velocity, [0.0; 2])).min(1.0));
            mover.position =
                [0, 1].map(|axis| mean(&|_, at| at[axis]) - middle * mover.velocity[axis]);
            (mover.velocity_error, mover.max_accel) =
                (Some(bounds.velocity_error), Some(bounds.max_accel));
        }
        mover
    }

    fn expected(&self, bounds: &People, time: f64) -> Mover {
        let unseen = (time - self.last_seen()).max(0.0);
        self.report(bounds).later(unseen)
    }

    fn add(&mut self, bounds: &People, time: f64, at: Point) {
        let place = self.sightings.partition_point(|it| it.0 <= time);
        self.sightings.insert(place, (time, at));
        let oldest = self.last_seen() - FITTED;
        self.sightings.retain(|it| it.0 >= oldest);
        if apart(at, self.post.1) > 2.0 * bounds.radius {
            self.post = (time, at);
        }
    }
}

impl Crowd {
    /// Takes in all that one sensor saw at a `time`. Gives, for each sighting, whether it is taken for a person.
    pub fn see(
        &mut self,
        bounds: &People,
        time: f64,
        sightings: &[Sighting],
        is_vouched_for: bool,
    ) -> Vec<bool> {
        // The track that each sighting belongs to.
        let (mut owners, mut is_updated) =
            (vec![None; sightings.len()], vec![false; self.tracks.len()]);
        for (miss, index, sighting) in self.matches(bounds, time, sightings) {
            if owners[sighting].is_some() {
                continue;
            } else if std::mem::replace(&mut is_updated[index], true) {
                // It may be another part of the same body.
                owners[sighting] = (!is_vouched_for
                    && miss <= bounds.radius + bounds.position_error)
                    .then_some(index);
                continue;
            }
            owners[sighting] = Some(index);
            self.tracks[index].add(bounds, time, sightings[sighting].at);
            self.tracks[index].is_vouched_for |= is_vouched_for;
        }
        for (Sighting { at, .. }, owner) in sightings
            .iter()
            .zip(&mut owners)
            .filter(|it| it.0.is_new && it.1.is_none())
        {
            (self.count, *owner) = (self.count + 1, Some(self.tracks.len()));
            self.tracks.push(Track {
                number: self.count,
                sightings: [(time, *at)].into(),
                post: (time, *at),
                is_vouched_for,
            });
        }
        owners
            .into_iter()
            .map(|owner| owner.is_some_and(|it| self.tracks[it].is_person(bounds)))
            .collect()
    }

    /// Each track and sighting that may be one person, after the metres between them. The nearest come first.
    fn matches(&self, bounds: &People, time: f64, seen: &[Sighting]) -> Vec<(f64, usize, usize)> {
        let mut matches = Vec::new();
        for (index, track) in self.tracks.iter().enumerate() {
            let expected = track.expected(bounds, time);
            for (number, sighting) in seen.iter().enumerate() {
                let miss = apart(sighting.at, expected.position);
                if miss <= expected.position_error + GATE * bounds.radius {
                    matches.push((miss, index, number));
                }
            }
        }
        matches.sort_by(|a, b| a.0.total_cmp(&b.0));
        matches
    }

    /// Forgets those who have not been seen.
    pub fn tidy(&mut self, now: f64) {
        self.tracks.retain(|it| now - it.last_seen() <= FORGOTTEN);
    }

    pub fn movers(&self, bounds: &People, time: f64) -> Vec<Mover> {
        self.tracks
            .iter()
            .filter(|it| it.is_person(bounds))
            .map(|it| it.expected(bounds, time))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_who_pass_each_other_keep_their_names_and_stay_within_their_reports() {
        let (mut crowd, bounds, mut rng) = (
            Crowd::default(),
            People::default(),
            fastrand::Rng::with_seed(1),
        );
        let truths = |time: f64| [[1.2 * time - 3.0, 0.0], [3.0 - time, 0.6]];
        for time in (0..25).map(|k| 0.25 * f64::from(k)) {
            let sightings = truths(time).map(|at| Sighting {
                at: at.map(|it| it + 0.06 * (rng.f64() - 0.5)),
                is_new: true,
            });
            crowd.see(&bounds, time, &sightings, false);
            let movers = crowd.movers(&bounds, time + 0.5);
            assert_eq!(movers.len(), 2);
            assert!(
                movers
                    .iter()
                    .zip(truths(time + 0.5))
                    .all(|(mover, truth)| apart(mover.position, truth) <= mover.position_error)
            );
        }
    }

    #[test]
    fn what_keeps_still_becomes_furniture_unless_a_tracker_vouches_for_it() {
        for (is_vouched_for, left) in [(false, 0), (true, 1)] {
            let (mut crowd, bounds) = (Crowd::default(), People::default());
            for time in (0..80).map(|k| 0.25 * f64::from(k)) {
                crowd.see(
                    &bounds,
                    time,
                    &[Sighting {
                        at: [1.0; 2],
                        is_new: true,
                    }],
                    is_vouched_for,
                );
                crowd.tidy(time);
                assert!(time > bounds.furniture_after || crowd.movers(&bounds, time).len() == 1);
            }
            assert_eq!(crowd.movers(&bounds, 20.0).len(), left);
        }
    }
}
