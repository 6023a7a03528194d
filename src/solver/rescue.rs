//! When the usual game finds no safe plan: the tightest proof, and then controllers that are chosen
//! for feasibility, while the noise is raised from none to all of it.

use std::sync::Arc;

use crate::dynamics::Path;
use crate::game::{self, Attempt, Monitor, Outcome, Until};
use crate::number::rounded;
use crate::plan::ConstraintKind;
use crate::problem::{Problem, Robot};
use crate::search::Openings;
use crate::sls::weights::{self, Weights};
use crate::tuning::fit::AT_ONCE;
use crate::tuning::openings::BUDGET;
use crate::tuning::rescue::{
    EMPHASIS_FACTOR, FIRST_EMPHASIS, HOPELESS, LEAST_RISE, LOUDER, MOST_RUNGS, NEARLY,
};
use crate::verdict::Cause;
use crate::{Mode, Options, Warning, parallel, sls};

/// What came of it.
#[derive(Default)]
pub(super) struct Rescue {
    /// A safe outcome, with the problem whose proof and weights it has.
    pub found: Option<(Arc<Problem>, Outcome)>,
    /// The largest share of the noise that had a plan, if that is more than none.
    pub share: Option<f64>,
}

pub(super) async fn rescue(
    failed: &Attempt,
    options: &Options,
    until: Until,
    monitor: Monitor<'_>,
) -> Rescue {
    let problem = &*failed.problem;
    let hopeless = problem.mode == Mode::Nominal || failed.outcome.cause == Some(Cause::Start);
    if hopeless || problem.robots.len() * problem.steps > BUDGET || monitor.is_stopped() {
        return Rescue::default();
    }
    let mut tight = problem.clone();
    tight.correlated = true;
    if sls::can_answer_by_column(problem) {
        tight.exact_steps = problem.steps;
    }
    let opening = failed.opening.clone().sharpened();
    let play = async |problem: &Problem, until| {
        game::play(problem, &opening, options, until, monitor)
            .await
            .filter(Outcome::is_safe)
    };
    let mut quiet = tight.clone();
    (quiet.mode, quiet.noise_scale) = (Mode::Nominal, 0.0);
    let Some(calm) = play(&quiet, Until::Feasible).await else {
        return Rescue::default();
    };
    if let Some(outcome) = play(&tight, until).await {
        return Rescue {
            found: Some((tight.into(), outcome)),
            share: None,
        };
    }
    let mut rescue = climb(tight, calm.paths(), options, until, monitor).await;
    if rescue.found.is_none() && rescue.share >= Some(NEARLY) {
        rescue.found = from_louder(problem, options, monitor)
            .await
            .map(|it| (failed.problem.clone(), it));
    }
    rescue
}

/// From `paths` that are safe without noise, tries all of it. Where that fails, it climbs there by rungs:
/// each has weights that are found from those of the last, and one that fails is halved.
async fn climb(
    mut problem: Problem,
    mut paths: Vec<Path>,
    options: &Options,
    until: Until,
    monitor: Monitor<'_>,
) -> Rescue {
    let (mut reached, mut rise, mut emphasis) = (0.0_f64, 1.0, FIRST_EMPHASIS);
    let scenario = problem.scenario.clone();
    problem = problem.with_fixed_horizon();
    let mut failed_paths: Option<Vec<Path>> = None;
    for _ in 0..MOST_RUNGS {
        let (mut rung, share) = (problem.clone(), (reached + rise).min(1.0));
        rung.noise_scale = share;
        // A game that failed has shown where the paths go. Weights that suit the old ones may not suit those.
        let tuned =
            (failed_paths.take().iter().chain([&paths])).find_map(|it| tuned(&rung, it, emphasis));
        let attempt = match tuned {
            Some(rung) => {
                let openings = Openings::plain(rung.into(), paths.clone());
                let until = if share == 1.0 { until } else { Until::Arrival };
                game::best_attempt(openings, options, until, monitor)
                    .await
                    .0
            }
            None => None,
        };
        match attempt {
            Some(Attempt {
                problem: solved,
                outcome,
                ..
            }) if outcome.is_safe() => {
                problem = Arc::unwrap_or_clone(solved);
                if share == 1.0 {
                    problem.scenario = scenario;
                    return Rescue {
                        found: Some((problem.into(), outcome)),
                        share: None,
                    };
                }
                (paths, reached, rise) = (outcome.paths(), share, 1.5 * rise);
            }
            failed => {
                failed_paths = failed.as_ref().map(|it| it.outcome.paths());
                let at = failed.and_then(|it| it.outcome.failure?.at);
                let pressed = at.is_some_and(|at| at.kind != ConstraintKind::Limit);
                emphasis *= if pressed {
                    EMPHASIS_FACTOR
                } else {
                    1.0 / EMPHASIS_FACTOR
                };
                rise = 0.5 * (share - reached);
                let hopeless = share < if reached > 0.0 { NEARLY } else { HOPELESS };
                if rise < LEAST_RISE * share || hopeless || monitor.is_stopped() {
                    break;
                }
            }
        }
    }
    Rescue {
        found: None,
        share: Some(reached).filter(|&share| share > 0.0),
    }
}

/// With each robot's best weights on these `paths`. `None` if one has none that fit.
fn tuned(problem: &Problem, paths: &[Path], emphasis: f64) -> Option<Problem> {
    let mut tuned = problem.clone();
    for first in (0..paths.len()).step_by(AT_ONCE) {
        let best = |k: usize| weights::best(problem, first + k, &paths[first + k], emphasis);
        for (index, weights) in (first..).zip(parallel::map(AT_ONCE.min(paths.len() - first), best))
        {
            weights?.give_to(&mut tuned.robots[index]);
        }
    }
    Some(tuned)
}

/// A plan for more noise is a plan for less, and a local search may find one where it missed the other.
async fn from_louder(
    problem: &Problem,
    options: &Options,
    monitor: Monitor<'_>,
) -> Option<Outcome> {
    for factor in LOUDER {
        let mut louder = problem.clone().with_fixed_horizon();
        louder.noise_scale = factor;
        let (attempt, _) = game::best_attempt(
            Openings::new(louder.into(), None),
            options,
            Until::Feasible,
            monitor,
        )
        .await;
        let proved =
            |it: Outcome| Outcome::prove(problem, it.policies, it.proof.tubes).after(it.rounds);
        let outcome = Some(attempt?.outcome).filter(Outcome::is_safe).map(proved);
        if outcome.as_ref().is_some_and(Outcome::is_safe) {
            return outcome;
        }
    }
    None
}

/// One for each robot whose weights in `rescued` are not those of `posed`.
pub(super) fn warnings(posed: &Problem, rescued: &Problem) -> Vec<Warning> {
    let warning = |robot: &Robot| {
        let (system, Weights { stage, terminal }) = (&robot.system, Weights::of(robot));
        let list = |first: usize, weights: &[f64]| {
            let pairs = system.names[first..].iter().zip(weights);
            pairs
                .map(|(name, &weight)| format!("{name} {}", rounded(weight)))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let message = format!(
            "the feedback weights gave no plan, so the controller of {} was optimised for feasibility. Its weights are now, \
             for state: {}; for input: {}; for terminal: {}.",
            robot.name,
            list(0, &stage[..system.n]),
            list(system.n, &stage[system.n..]),
            list(0, &terminal),
        );
        Warning {
            field: format!("agents[{}].feedback", robot.index),
            message,
        }
    };
    let changed = |robot: &&Robot| Weights::of(robot) != Weights::of(&posed.robots[robot.index]);
    rescued.robots.iter().filter(changed).map(warning).collect()
}
