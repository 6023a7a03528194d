//! Ending at rest. The way to a stop is in the final tube, so here is what remains: the plan ends
//! next to a rest that the robot's limits allow, and no obstacle comes by later.

use super::{Exact, Margins, Scene, Supports};
use crate::geometry::{difference, length};
use crate::plan::ConstraintKind;
use crate::problem::Part;

/// How far a planned state may end from its rest, and the rate that may remain there, each in its unit.
pub(crate) const NEAR_REST: f64 = 0.01;
const STILL: f64 = 1e-4;

pub(crate) struct Nearness {
    /// Each state of the robot's motion, with its room below and above.
    pub states: Vec<(usize, [f64; 2])>,
    /// The margin of the rest itself.
    still: f64,
}

/// `None` if the robot need not end at rest.
pub(crate) fn nearness<S: Supports>(Scene { problem, me, .. }: Scene<S>) -> Option<Nearness> {
    let (rest, end) = (me.robot.rest.as_ref()?, me.path.state(problem.steps));
    let standing = rest.standing(me.robot, end);
    let room = |&k: &usize| {
        let (value, tube, [low, high]) = (
            standing.stage[k],
            me.tube.bounds.state(problem.steps)[k],
            rest.bounds[k],
        );
        // A limit right at rest keeps the plan a tube's width away.
        let [down, up] =
            [high - value, value - low].map(|to_limit| NEAR_REST + (tube - to_limit).max(0.0));
        (k, [end[k] - value + down, value - end[k] + up])
    };
    Some(Nearness {
        states: rest.motion.iter().map(room).collect(),
        still: STILL - standing.creep,
    })
}

/// For each leg of a part's path after the plan: a unit vector towards the standing robot, the
/// clearance of the disc that holds its body, and the size of the numbers in that.
pub(crate) fn later_passes<'a, S: Supports>(
    Scene { problem, me, .. }: Scene<'a, S>,
    part: &'a Part,
) -> impl Iterator<Item = ([f64; 2], f64, f64)> {
    let legs = part.later.windows(2).filter(|_| me.robot.rest.is_some());
    legs.map(move |leg| {
        let [a, b] = [leg[0], leg[1]].map(|offset| difference(me.ground(problem.steps), offset));
        let apart = part.separate(a, b);
        let margin = apart.gap - me.robot.radius - me.reach(problem.steps, &apart.normal);
        (apart.normal, margin, 1.0 + length(a) + length(b))
    })
}

/// The subject is a state, or n for the rest itself. Only what is broken is recorded, since these
/// margins say nothing of how near a robot comes to harm.
pub(super) fn prove(scene: Scene<Exact>, recorded: &mut Margins) {
    let Some(Nearness { states, still }) = nearness(scene) else {
        return;
    };
    let states = states
        .into_iter()
        .flat_map(|(k, sides)| sides.map(|margin| (k, margin)));
    for (subject, margin) in states.chain([(scene.me.path.n, still)]) {
        if margin < 0.0 || margin.is_nan() {
            recorded
                .open(ConstraintKind::Rest, subject)
                .record(scene.problem.steps, margin, 0.0);
        }
    }
}
