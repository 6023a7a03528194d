//! The most distance between a follower and its leader, in the ground plane.

use super::{Exact, Margins, Scene, Supports, View};
use crate::Mode;
use crate::geometry::{difference, direction, length, rightward};
use crate::plan::ConstraintKind::Proximity;

pub(crate) struct Leash<'a, S> {
    pub subject: usize,
    /// The follower, then the leader.
    pub robots: [View<'a, S>; 2],
    pub length: f64,
    certified: bool,
}

pub(crate) fn leashes<S: Supports>(scene: Scene<'_, S>) -> impl Iterator<Item = Leash<'_, S>> {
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

impl<S: Supports> Leash<'_, S> {
    /// The distance, and the unit vector from follower to leader.
    pub fn span(&self, t: usize) -> (f64, [f64; 2]) {
        let offset = difference(self.robots[1].ground(t), self.robots[0].ground(t));
        (length(offset), direction(offset).unwrap_or([1.0, 0.0]))
    }

    /// With n along the offset Δ, the distance is at most √((‖Δ‖ + s(n))² + s(n⊥)²). A result
    /// above `ample` may be a mere lower bound.
    pub fn margin(&self, t: usize, ample: f64) -> f64 {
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

pub(super) fn prove(scene: Scene<Exact>, margins: &mut Margins) {
    for leash in leashes(scene).filter(|l| {
        scene
            .problem
            .answers_for(scene.me.robot.index, l.robots[0].robot.index)
    }) {
        let mut recorder = margins.open(Proximity, leash.subject);
        for t in 0..=scene.problem.steps {
            let size = leash.length + length(scene.me.place(t));
            recorder.record(t, leash.margin(t, recorder.ample(t)), size);
        }
    }
}
