//! The steps of the proof: the paths obey the dynamics, the tubes are bounded, and every
//! constraint has room for them.

use std::collections::BTreeMap;

use super::remainder::singular_step;
use super::tube::Fault;
use super::verdict::{Cause, Verdict};
use super::{Law, MarginSeries, Purpose, Tube};
use crate::constraint::{self, Footprint, Ledger, Scene, View};
use crate::dynamics::{Jacobians, Path};
use crate::plan::{Failure, Margin};
use crate::problem::{Problem, Robot};
use crate::{Mode, Status, parallel};

/// The most that a state may differ from the step's result, relative to 1 + its size. In the
/// certified mode the difference also counts as a disturbance.
const ROLLOUT_TOLERANCE: f64 = 1e-10;

pub(crate) struct Proof {
    pub tubes: Vec<Tube>,
    pub failure: Option<Failure>,
    pub cause: Option<Cause>,
    pub tightest: Vec<Margin>,
    pub margins: Vec<MarginSeries>,
}

impl Proof {
    /// Proves each robot's path and controller. `spare` tubes only lend their memory.
    pub fn new(problem: &Problem, plans: &[(Path, Law)], spare: Vec<Tube>) -> Self {
        let mut spare = spare.into_iter();
        let blank = |robot| {
            (
                robot,
                spare.next().unwrap_or_else(|| Tube::none(problem, robot)),
            )
        };
        let mut tubes: Vec<_> = problem.robots.iter().map(blank).collect();
        let footprints = parallel::map_mut(&mut tubes, |(robot, tube)| {
            let (path, law) = &plans[robot.index];
            let mut jacobians = Jacobians::default();
            robot.system.linearize(path, &mut jacobians);
            tube.rebuild(problem, robot, (path, &jacobians), law, Purpose::Proof);
            let stray = first_stray(robot, path);
            // A singular path spoils the controller and with it the whole tube, which hides the cause.
            if stray.is_some()
                || tube
                    .fault
                    .as_ref()
                    .is_some_and(|fault| fault.singularity.is_none())
            {
                tube.blame(singular_step(problem, &robot.system, path));
            }
            if problem.mode == Mode::Certified && tube.fault.is_none() {
                let crossing = robot.system.first_pole_crossed(path);
                tube.blame(crossing.map(|(t, expression)| Fault {
                    step: t + 1,
                    singularity: Some(expression),
                }));
            }
            (Footprint::new(robot, path, tube), stray)
        });
        let robots: Vec<View> = (tubes.iter().zip(&footprints))
            .map(|((robot, tube), (footprint, _))| View {
                robot,
                path: &plans[robot.index].0,
                tube,
                footprint,
            })
            .collect();
        let ledgers = parallel::map(robots.len(), |index| {
            let mut ledger = Ledger::new(index, problem.steps);
            constraint::prove(
                Scene {
                    problem,
                    me: robots[index],
                    robots: &robots,
                },
                &mut ledger,
            );
            ledger
        });

        let verdict = Verdict::new(problem, &robots, &ledgers);
        let stray = |view: &View| Some(verdict.stray(view.robot, footprints[view.robot.index].1?));
        let (cause, failure) = verdict.failure(robots.iter().find_map(stray)).unzip();
        Self {
            failure,
            cause,
            tightest: verdict.tightest(),
            margins: least_by_kind(&ledgers),
            tubes: tubes.into_iter().map(|(_, tube)| tube).collect(),
        }
    }

    pub fn status(&self, problem: &Problem) -> Status {
        match (&self.failure, problem.mode) {
            (Some(_), _) => Status::Unsafe,
            (None, Mode::Certified) => Status::Certified,
            (None, Mode::Linearized) => Status::Linearized,
            (None, Mode::Nominal) => Status::Nominal,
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

fn least_by_kind(ledgers: &[Ledger]) -> Vec<MarginSeries> {
    let mut least = BTreeMap::new();
    for (&kind, series) in ledgers.iter().flat_map(|ledger| &ledger.series) {
        let values: &mut Vec<f64> = least.entry(kind).or_insert_with(|| series.clone());
        values
            .iter_mut()
            .zip(series)
            .for_each(|(a, &b)| *a = a.min(b));
    }
    let series = |(kind, values): (_, Vec<f64>)| MarginSeries {
        kind,
        values: values
            .into_iter()
            .map(|v| v.is_finite().then_some(v))
            .collect(),
    };
    least.into_iter().map(series).collect()
}
