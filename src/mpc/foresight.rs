//! One robot's look-ahead: a path that is shifted at each step, and improved by a few Newton steps (Diehl et al., 2005).

use crate::constraint::Footprint;
use crate::dynamics::Path;
use crate::problem::{Problem, Robot};
use crate::search::{Manoeuvre, at_rest};
use crate::trajectory::{ApproximateTube, Optimizer, Task};
use crate::tube::{Arcs, Tube};
use crate::tuning::mpc::{FIRST_FORESIGHT_STEPS, FORESIGHT_STEPS, ROOM_GIRTHS, ROOM_TUBES};

#[derive(Default)]
pub(super) struct Foresight {
    /// With the step that its path starts at.
    optimizer: Option<(Optimizer, usize)>,
    /// That of the last step, if it dodged.
    pub manoeuvre: Option<Manoeuvre>,
}

/// Where a robot hopes to go, and the room that it wants there.
pub(super) struct Hope {
    pub path: Path,
    pub tube: ApproximateTube,
    pub footprint: Footprint,
    /// How far its position gives way to a unit force.
    pub compliance: f64,
}

impl Hope {
    pub fn of_standing(problem: &Problem, robot: &Robot) -> Self {
        let stage = [&robot.start[..], &vec![0.0; robot.system.m]].concat();
        let path = Path::from_values(
            stage.repeat(problem.steps + 1),
            robot.system.n,
            robot.system.m,
        );
        Self::new(robot, path, ApproximateTube::none(problem, robot), 0.0)
    }

    pub fn new(robot: &Robot, path: Path, tube: ApproximateTube, compliance: f64) -> Self {
        let mut footprint = Footprint::default();
        footprint.update(robot, &path, &tube);
        Self {
            path,
            tube,
            footprint,
            compliance,
        }
    }

    /// Moves it on by a step.
    pub fn shift(&mut self, robot: &Robot) {
        self.path.values.copy_within(self.path.width.., 0);
        self.footprint.update(robot, &self.path, &self.tube);
    }
}

/// The room that lets each step of a look-ahead be proved in its turn: about the pose that of a whole stop, and
/// elsewhere that of one step. `widths` are the bounds of such a stop's tube.
pub(super) fn room(problem: &Problem, robot: &Robot, widths: &Path) -> ApproximateTube {
    let (system, last) = (&robot.system, widths.steps());
    let width = |k: usize| match k {
        _ if system.position.contains(&k) => {
            ROOM_TUBES
                * system
                    .position
                    .iter()
                    .map(|&k| widths.state(last)[k])
                    .fold(0.0, f64::max)
                + ROOM_GIRTHS * robot.girth
        }
        _ if k >= system.n => widths.stage(0)[k],
        _ => ROOM_TUBES * widths.state(1)[k],
    };
    let stage: Vec<_> = (0..system.width()).map(width).collect();
    ApproximateTube::of(Tube::boxed(
        robot,
        Path::from_values(stage.repeat(problem.steps + 1), system.n, system.m),
        Arcs::default(),
    ))
}

impl Foresight {
    /// Its path from this `step` on. Where it has none of the step before, it begins from a `reference`, or else at rest.
    pub fn improve(&mut self, task: Task, step: usize, reference: Option<&Path>) -> &Optimizer {
        let (problem, robot) = (task.problem, task.robot);
        let mut kept = self
            .optimizer
            .take()
            .filter(|(it, then)| then + 1 == step && it.path().steps() == problem.steps)
            .map(|it| it.0);
        kept.take_if(|it| !it.shift(task));
        let most_steps = if kept.is_none() && reference.is_none() {
            FIRST_FORESIGHT_STEPS
        } else {
            FORESIGHT_STEPS
        };
        let following = || {
            let mut optimizer = Optimizer::new(robot, reference?.clone());
            optimizer.realize(task).then_some(optimizer)
        };
        let mut optimizer = kept.or_else(following).unwrap_or_else(|| {
            let mut optimizer = Optimizer::new(robot, at_rest(problem, robot));
            optimizer.calibrate(task);
            optimizer
        });
        optimizer.approach(task, most_steps, 0.0);
        &self.optimizer.insert((optimizer, step)).0
    }
}
