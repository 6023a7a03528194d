//! The most distance between a follower and its leader, in the ground plane.

use super::{Key, Ledger, Rows, Scene, View};
use crate::Mode;
use crate::geometry::{difference, direction, length, rightward};
use crate::plan::ConstraintKind::Proximity;

struct Leash<'a> {
    subject: usize,
    /// The follower, then the leader.
    robots: [View<'a>; 2],
    length: f64,
    certified: bool,
}

fn leashes(scene: Scene<'_>) -> impl Iterator<Item = Leash<'_>> {
    scene
        .problem
        .links
        .iter()
        .enumerate()
        .filter_map(move |(subject, link)| {
            Some(Leash {
                subject,
                robots: scene.pair([link.follower, link.leader])?,
                length: link.max_distance?,
                certified: scene.problem.mode == Mode::Certified,
            })
        })
}

impl Leash<'_> {
    /// The distance, and the unit vector from follower to leader.
    fn span(&self, t: usize) -> (f64, [f64; 2]) {
        let offset = difference(self.robots[1].ground(t), self.robots[0].ground(t));
        (length(offset), direction(offset).unwrap_or([1.0, 0.0]))
    }

    /// With n along the offset Δ, the distance is at most √((‖Δ‖ + s(n))² + s(n⊥)²). A result
    /// above `ample` may be a mere lower bound.
    fn margin(&self, t: usize, ample: f64) -> f64 {
        let (distance, along) = self.span(t);
        let rough =
            self.length - distance - self.robots.iter().map(|r| r.tube.radii[t]).sum::<f64>();
        if rough > ample {
            return rough;
        }
        let reach = |n: [f64; 2]| {
            self.robots
                .iter()
                .map(|robot| robot.reach(t, &n))
                .sum::<f64>()
        };
        let across = if self.certified {
            reach(rightward(along))
        } else {
            0.0
        };
        self.length - length([distance + reach(along), across])
    }
}

pub(super) fn rows(scene: Scene, rows: &mut Rows) {
    for leash in leashes(scene) {
        let follows = leash.robots[0].robot.index == scene.me.robot.index;
        let partner = leash.robots[usize::from(follows)].robot.index;
        let unit = 0.25 * leash.length;
        for t in 1..=scene.problem.steps {
            let (distance, along) = leash.span(t);
            let (sign, bend) = (if follows { 1.0 } else { -1.0 }, 1.0 / distance.max(unit));
            for (&axis, slope) in scene.me.robot.system.position.iter().zip(along) {
                rows.entry(t * scene.me.path.width + axis, sign * slope, bend);
            }
            let key = Key::new(Proximity, leash.subject, t, 0);
            rows.close(key, leash.margin(t, 0.1 * unit), unit, Some(partner));
        }
    }
}

pub(super) fn prove(scene: Scene, ledger: &mut Ledger) {
    for leash in leashes(scene).filter(|l| l.robots[0].robot.index == scene.me.robot.index) {
        let mut account = ledger.open(Proximity, leash.subject);
        for t in 0..=scene.problem.steps {
            let size = leash.length + length(scene.me.place(t));
            account.record(t, leash.margin(t, account.bar(t)), size);
        }
    }
}
