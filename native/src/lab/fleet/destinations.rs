//! Where each robot heads for now. No two get one place: the later waits nearby, and an idle robot makes way.

use super::Fleet;
use crate::lab::geometry::{apart, ring};
use crate::lab::orders::{Disc, Place, Point};

/// The metres between two rings in the search for a place nearby, and the most rings.
const RING: f64 = 0.2;
const RINGS: u32 = 20;
/// Such a place has so many times the room that the robot needs, so that others can pass.
const ROOMY: f64 = 2.5;

/// A driven robot's claim to a place.
struct Claim {
    robot: usize,
    here: Point,
    /// The next stop of its task.
    stop: Option<Place>,
    /// Its destination at the last step, and whether it had a task then.
    last: Place,
    had_task: bool,
}

impl Claim {
    /// The lowest chooses first. One that has its place keeps it, unless another is much nearer.
    fn rank(&self) -> f64 {
        self.stop.map_or(f64::INFINITY, |it| {
            apart(self.here, it.point()) * if self.last == it { 0.5 } else { 1.0 }
        })
    }
}

fn is_untaken(at: Point, radius: f64, taken: &[Disc]) -> bool {
    taken
        .iter()
        .all(|it| apart(at, it.centre()) >= it.radius + radius)
}

impl Fleet {
    pub(super) fn choose_destinations(&mut self, time: f64) {
        let claim = |robot: usize| {
            let driven = self.members[robot].driven()?;
            Some(Claim {
                robot,
                here: driven.odometer.pose(time).point(),
                stop: self.queue.stop_of(robot),
                last: driven.destination,
                had_task: driven.has_task,
            })
        };
        let mut claims: Vec<_> = (0..self.members.len()).filter_map(claim).collect();
        claims.sort_by(|a, b| a.rank().total_cmp(&b.rank()));
        let mut taken: Vec<_> = self.parked().collect();
        for claim in claims {
            let room = self.members[claim.robot].room;
            let destination = self.destination(&claim, &taken);
            taken.push(Disc::new(destination.point(), room));
            let is_barred = claim.stop.is_some_and(|stop| {
                let mut things = self.things.iter();
                things.any(|it| it.distance(stop.point()) < room)
            });
            if let Some(driven) = self.members[claim.robot].driven_mut() {
                driven.destination = destination;
                driven.has_task = claim.stop.is_some();
                driven.is_barred = is_barred;
            }
        }
    }

    fn destination(&self, claim: &Claim, taken: &[Disc]) -> Place {
        let (member, here, last) = (&self.members[claim.robot], claim.here, claim.last);
        let (room, wanted) = (member.room, claim.stop.unwrap_or(last).point());
        let is_free = |at, room| self.is_clear(at, room) && is_untaken(at, room, taken);
        let nearest_with = |room: f64| {
            (1..=RINGS).find_map(|k| {
                ring(wanted, RING * f64::from(k), 6 * k)
                    .filter(|&it| is_free(it, room))
                    .min_by(|a, b| apart(*a, here).total_cmp(&apart(*b, here)))
            })
        };
        let nearby = || {
            nearest_with(ROOMY * room)
                .or_else(|| nearest_with(room))
                .unwrap_or(here)
        };
        let off = apart(here, wanted);
        match claim.stop {
            Some(stop) if is_free(wanted, room) => stop,
            Some(_) => {
                let best = nearby();
                let will_do = is_free(last.point(), room)
                    && apart(last.point(), wanted) <= apart(best, wanted) + 2.0 * RING;
                Place::at(if will_do { last.point() } else { best })
            }
            // Its task was taken away.
            None if claim.had_task && off > room => Place::at(here),
            None if is_free(wanted, room) => last,
            // It was put there, and nobody needs the place.
            None if off < room && is_untaken(wanted, member.entry.radius, taken) => last,
            None => Place::at(nearby()),
        }
    }
}
