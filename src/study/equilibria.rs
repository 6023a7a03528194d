//! Distinct equilibria of one scene: who goes which way, and who yields.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use std::sync::Arc;

use crate::dynamics::Path;
use crate::game::{self, Monitor, Outcome, Until, unwatched};
use crate::geometry::distance;
use crate::halt::Halt;
use crate::number::finite;
use crate::problem::{Problem, Robot};
use crate::search::Openings;
use crate::solver::strategy::{Attempt, Reason, Strategy};
use crate::solver::{Report, pose, weight_warnings};
use crate::{Error, Options, Plan, Scenario, Warning, parallel};

/// Other routes that are tried for each robot.
const MOST_ROUTES: usize = 4;
/// Two paths differ where they are a body's radius apart, but no less than this share of their extent.
const LEAST_SHARE: f64 = 0.02;

/// A safe plan in which no robot gains by a small change of its own.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Equilibrium {
    /// The plan, which has converged.
    pub plan: Plan,
    /// What each robot pays: its own cost and its side of the pair costs, without the tube cost.
    pub costs: Vec<f64>,
    /// For each robot, the most that it would gain on another route that was found, while the others keep
    /// to this plan; measured as the Nash gap is. Empty if the time ran out before that was done.
    pub route_gaps: Vec<f64>,
}

/// Up to `most` distinct equilibria: first that of [`solve`](crate::solve), if it converges, and then others
/// by their potential. They come from passing on either side, letting each robot go first, detours and
/// schedules, so there may be more. A time limit holds for the whole search.
///
/// # Errors
///
/// If the scenario or options are wrong. A scene with no safe plan has an empty list.
pub fn equilibria(
    scenario: &Scenario,
    options: &Options,
    most: usize,
) -> Result<Vec<Equilibrium>, Error> {
    equilibria_until(scenario, options, most, || false)
}

/// As [`equilibria`], but ends with what it has once `stop` says yes.
pub fn equilibria_until(
    scenario: &Scenario,
    options: &Options,
    most: usize,
    stop: impl Fn() -> bool + Send + Sync + 'static,
) -> Result<Vec<Equilibrium>, Error> {
    let halt = Halt::after(options.time_limit);
    halt.watch(Box::new(stop));
    let posed = Arc::new(pose(scenario, options, halt.clone())?);
    let list = async |mut monitor: Monitor<'_>| {
        let mut strategy = Strategy::new(&posed, options);
        let found = strategy
            .seek(
                Openings::new(posed.clone()),
                Until::Equilibrium,
                &mut monitor,
            )
            .await;
        match found.map(|it| it.best).filter(|it| it.outcome.is_safe()) {
            Some(best) => {
                let warnings =
                    [scenario.warnings(), weight_warnings(&posed, &best.problem)].concat();
                list((best, strategy), &warnings, options, most, monitor).await
            }
            None => Vec::new(),
        }
    };
    Ok(parallel::in_pool(|| unwatched(&halt, list)))
}

async fn list(
    (best, strategy): (Attempt, Strategy),
    warnings: &[Warning],
    options: &Options,
    most: usize,
    monitor: Monitor<'_>,
) -> Vec<Equilibrium> {
    let problem = best.problem;
    let mut outcomes = other_outcomes(&problem, options, monitor).await;
    outcomes.sort_by(|a, b| a.0.potential.total_cmp(&b.0.potential));
    outcomes.insert(0, (best.outcome, strategy));
    let all_paths: Vec<_> = outcomes.iter().map(|it| it.0.paths()).collect();

    let (mut listed, mut listed_paths) = (Vec::new(), Vec::<&Vec<Path>>::new());
    for ((outcome, strategy), paths) in outcomes.into_iter().zip(&all_paths) {
        let is_new = |known: &&Vec<Path>| {
            problem
                .robots
                .iter()
                .any(|it| differ(it, &known[it.index], &paths[it.index]))
        };
        if !outcome.has_converged() || listed.len() >= most || !listed_paths.iter().all(is_new) {
            continue;
        }
        listed_paths.push(paths);
        let routes: Vec<_> = problem
            .robots
            .iter()
            .map(|robot| other_routes(robot, paths, &all_paths))
            .collect();
        let gaps = game::gains_by_other_routes(&problem, &outcome.policies, &routes, options);
        let report = Report {
            strategy,
            options: options.clone(),
            warnings: warnings.to_vec(),
        };
        let cost = |me: usize| finite(problem.path_cost(me, &paths[me], paths.iter()));
        listed.push(Equilibrium {
            plan: report
                .finish(problem.clone(), outcome, None, monitor)
                .await
                .plan(),
            costs: (0..paths.len()).map(cost).collect(),
            route_gaps: gaps.unwrap_or_default().into_iter().map(finite).collect(),
        });
    }
    listed
}

/// The safe outcomes of the game from other openings, at the same horizon. Each is a solve with a budget of its own.
async fn other_outcomes(
    problem: &Problem,
    options: &Options,
    monitor: Monitor<'_>,
) -> Vec<(Outcome, Strategy)> {
    let fixed = problem.clone().with_fixed_horizon();
    let mut outcomes = Vec::new();
    for (opened, opening) in Openings::varied(fixed.into()).take_while(|_| !monitor.is_stopped()) {
        let mut strategy = Strategy::new(&opened, options);
        let outcome = strategy
            .play(
                &opened,
                &opening,
                (Reason::First, Until::Equilibrium),
                monitor,
            )
            .await;
        outcomes.extend(outcome.filter(Outcome::is_safe).map(|it| (it, strategy)));
    }
    outcomes
}

/// A robot's paths among `all`, which differ from each other and from its one among `paths`.
fn other_routes<'a>(robot: &Robot, paths: &'a [Path], all: &'a [Vec<Path>]) -> Vec<&'a Path> {
    let mut routes = vec![&paths[robot.index]];
    for route in all.iter().map(|paths| &paths[robot.index]) {
        if routes.len() <= MOST_ROUTES && routes.iter().all(|known| differ(robot, known, route)) {
            routes.push(route);
        }
    }
    routes.split_off(1)
}

/// By its position, or without one by all its states.
fn differ(robot: &Robot, a: &Path, b: &Path) -> bool {
    let apart = |a: &[f64], b: &[f64]| match robot.system.has_body() {
        true => distance(robot.system.place(a), robot.system.place(b)),
        false => a
            .iter()
            .zip(b)
            .fold(0.0, |most: f64, (a, b)| most.max((a - b).abs())),
    };
    let extent = (0..=a.steps())
        .map(|t| apart(a.state(t), a.state(0)))
        .fold(0.0, f64::max);
    (0..=a.steps())
        .any(|t| apart(a.state(t), b.state(t)) > robot.radius.max(LEAST_SHARE * extent).max(1e-6))
}
