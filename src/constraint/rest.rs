//! Ending at rest. The way to a stop is in the final tube, so here is what remains: the plan ends
//! next to a rest that the robot's limits allow, a stop was proved, and no obstacle comes by later.

use super::{Exact, Margins, Scene, Supports};
use crate::geometry::length;
use crate::plan::ConstraintKind;
use crate::problem::{CREEP, NEAR_REST, Part};
use crate::tube::NoStop;

pub(crate) struct Nearness {
    /// Each component of the last stage that must be near its rest, with its room below and above.
    pub components: Vec<(usize, [f64; 2])>,
    /// The margin of the rest itself.
    still: f64,
}

/// `None` if the robot need not end at rest.
pub(crate) fn nearness<S: Supports>(Scene { problem, me, .. }: Scene<S>) -> Option<Nearness> {
    let (rest, end) = (me.robot.rest.as_ref()?, me.path.last_stage());
    let (standing, tube) = (
        rest.standing(me.robot, problem.steps, &end),
        me.tube.bounds.last_stage(),
    );
    let room = |(k, [low, high]): (usize, [f64; 2])| (k, [end[k] - low, high - end[k]]);
    Some(Nearness {
        components: rest.near(&standing, &tube).map(room).collect(),
        still: CREEP - standing.creep,
    })
}

/// For each leg of a part's path after the plan: a unit vector towards the standing robot, the
/// clearance of the disc that holds its body, and the size of the numbers in that.
pub(crate) fn later_passes<'a, S: Supports>(
    Scene { problem, me, .. }: Scene<'a, S>,
    part: &'a Part,
) -> impl Iterator<Item = ([f64; 3], f64, f64)> {
    let sweeps = part.later.iter().filter(|_| me.robot.rest.is_some());
    sweeps.map(move |sweep| {
        let at = me.place(problem.steps);
        let apart = sweep.plane(at, at);
        let margin = apart.gap - me.robot.radius - me.reach(problem.steps, &apart.normal);
        (
            apart.normal,
            margin,
            1.0 + length(at) + length(sweep.centre) + sweep.extent,
        )
    })
}

/// The subject is a state, or n for the stop itself. Only what is broken is recorded, since these
/// margins say nothing of how near a robot comes to harm.
pub(super) fn prove(scene: Scene<Exact>, margins: &mut Margins) {
    let Some(Nearness { components, still }) = nearness(scene) else {
        return;
    };
    // The stop answers for the last input, wherever that is.
    let n = scene.me.path.n;
    let states = components.into_iter().filter(|&(k, _)| k < n);
    let states = states.flat_map(|(k, sides)| sides.map(|margin| (k, margin)));
    let stop = match scene.me.tube.no_stop {
        None | Some(NoStop::NoRest) => still,
        Some(_) => -NEAR_REST,
    };
    for (subject, margin) in states.chain([(n, stop)]) {
        if margin < 0.0 || margin.is_nan() {
            margins
                .open(ConstraintKind::Rest, subject)
                .record(scene.problem.steps, margin, 0.0);
        }
    }
}
