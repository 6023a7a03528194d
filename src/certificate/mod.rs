//! The proof that a plan is safe: the paths obey the dynamics, the tubes are bounded, and every
//! constraint has room for them. It is a pure function of the problem and the policies, and holds
//! for any controller, so it trusts nothing in the optimiser and imports none of it.

mod turn;

pub(crate) use turn::{Claim, Flaw};

use crate::constraint::{self, Census, Exact, Footprint, Margins, Scene, View};
use crate::dynamics::Path;
use crate::plan::Policy;
use crate::problem::{Problem, Robot};
use crate::tube::Tube;
use crate::{Mode, Status, parallel};

/// The most that a state may differ from the step's result, relative to 1 + its size. In the
/// certified mode the difference also counts as a disturbance.
const ROLLOUT_TOLERANCE: f64 = 1e-10;

/// Each list has an entry for each robot.
pub(crate) struct Proof {
    /// The first step at which a path is not what its inputs give.
    pub strays: Vec<Option<usize>>,
    pub tubes: Vec<Tube>,
    pub margins: Vec<Margins>,
}

impl Proof {
    /// `spare` tubes only lend their memory.
    pub fn new(problem: &Problem, policies: &[Policy], spare: Vec<Tube>) -> Self {
        let mut spare = spare.into_iter();
        let blank = |robot| {
            (
                robot,
                spare.next().unwrap_or_else(|| Tube::none(problem, robot)),
            )
        };
        let mut tubes: Vec<_> = problem.robots.iter().map(blank).collect();
        let strays = parallel::map_mut(&mut tubes, |(robot, tube)| {
            let policy = &policies[robot.index];
            tube.enclose_policy(problem, robot, policy);
            first_stray(robot, &policy.path)
        });
        let tubes: Vec<_> = tubes.into_iter().map(|(_, tube)| tube).collect();

        let footprints = parallel::map(tubes.len(), |index| {
            let mut footprint = Footprint::default();
            footprint.update(&problem.robots[index], &policies[index].path, &tubes[index]);
            footprint
        });
        let census = &Census::new(footprints.iter());
        let view = |index: usize| View {
            robot: &problem.robots[index],
            path: &policies[index].path,
            footprint: &footprints[index],
            tube: &tubes[index],
            supports: Exact,
        };
        let robots: &[_] = &(0..tubes.len()).map(view).collect::<Vec<_>>();
        let margins = parallel::map(robots.len(), |index| {
            let (me, mut margins) = (robots[index], Margins::new(index, problem.steps));
            constraint::prove(
                Scene {
                    problem,
                    me,
                    robots,
                    census,
                },
                &mut margins,
            );
            margins
        });
        Self {
            strays,
            tubes,
            margins,
        }
    }

    pub fn holds(&self) -> bool {
        let mut checks = self.margins.iter().flat_map(|margins| &margins.checks);
        self.strays.iter().all(Option::is_none)
            && self.tubes.iter().all(|tube| tube.fault.is_none())
            && checks.all(|check| check.broken.is_none())
    }

    pub fn status(&self, problem: &Problem) -> Status {
        match problem.mode {
            _ if !self.holds() => Status::Unsafe,
            Mode::Certified => Status::Certified,
            Mode::Linearized => Status::Linearized,
            Mode::Nominal => Status::Nominal,
        }
    }
}

/// The first step whose state is not what the start and the inputs give.
fn first_stray(robot: &Robot, path: &Path) -> Option<usize> {
    if path.state(0) != robot.start {
        return Some(0);
    }
    let system = &robot.system;
    let mut results = Vec::new();
    system.along(&system.step, path, path.steps(), &[], &mut results);
    let close = |(a, b): (&f64, &f64)| (a - b).abs() <= ROLLOUT_TOLERANCE * (1.0 + b.abs());
    let follows = |t: usize| {
        results[(t - 1) * system.n..]
            .iter()
            .zip(path.state(t))
            .all(close)
    };
    (1..=path.steps()).find(|&t| !follows(t))
}
