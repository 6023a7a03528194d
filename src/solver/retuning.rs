//! When the user's feedback weights give no safe plan: weights that are chosen for feasibility.
//!
//! They are sought along the paths of a play without noise. Where all the noise is too much at once, it
//! is raised by rungs, each of which starts from the paths and weights of the last.

use std::sync::Arc;

use super::strategy::{Attempt, Found};
use crate::dynamics::Path;
use crate::layers::Layer;
use crate::number::rounded;
use crate::plan::ConstraintKind;
use crate::problem::{Problem, Robot};
use crate::search::{Openings, WarmStart};
use crate::sls::weights::{Candidate, FeedbackWeights, WeightSearch};
use crate::tuning::retuning::{BEARABLE_LOSS, EMPHASIS, LEAST_RISE};
use crate::verdict::Cause;
use crate::{Mode, Warning, parallel, sls};

/// The last play that was safe, under a `share` of the noise.
struct Rung {
    share: f64,
    problem: Problem,
    paths: Vec<Path>,
}

pub(super) struct Retuning {
    /// Whether it has anything left to try.
    is_open: bool,
    /// The problem with all its noise, once this has begun.
    posed: Option<Problem>,
    reached: Option<Rung>,
    /// From the share that was reached to the next.
    rise: f64,
    /// See [`WeightSearch::new`].
    emphasis: f64,
    /// Those of the rung at hand.
    openings: Option<Openings>,
    retuned: Option<Arc<Problem>>,
}

impl Retuning {
    pub fn new() -> Self {
        Self {
            is_open: true,
            posed: None,
            reached: None,
            rise: 1.0,
            emphasis: EMPHASIS,
            openings: None,
            retuned: None,
        }
    }

    pub fn openings(&mut self) -> Option<&mut Openings> {
        self.openings.as_mut()
    }

    /// Takes note of a play, which may have reached a rung.
    pub fn note(
        &mut self,
        Attempt {
            problem, outcome, ..
        }: &Attempt,
    ) {
        let Some(posed) = self
            .posed
            .as_ref()
            .filter(|_| outcome.is_safe() && problem.noise_scale < 1.0)
        else {
            return;
        };
        let share = problem.noise_scale;
        self.rise *= if share > 0.0 { 1.5 } else { 1.0 };
        let problem = Problem {
            mode: posed.mode,
            ..Problem::clone(problem)
        };
        self.reached = Some(Rung {
            share,
            problem,
            paths: outcome.paths(),
        });
    }

    /// The openings of the rung that comes after the `last` play, if there is one.
    pub fn advance(&mut self, last: &Attempt) -> Option<&mut Openings> {
        self.openings = self.is_open.then(|| self.next_rung(last)).flatten();
        self.is_open = self.openings.is_some();
        self.openings.as_mut()
    }

    fn next_rung(&mut self, last: &Attempt) -> Option<Openings> {
        if self.posed.is_none() {
            let mut posed = Problem::clone(&last.problem).with_fixed_horizon();
            if sls::can_answer_by_column(&posed) {
                posed.exact_steps = posed.steps;
            }
            let posed = self.posed.insert(posed).clone();
            let is_noisy = posed.mode != Mode::Nominal;
            let calm = Problem {
                mode: Mode::Nominal,
                noise_scale: 0.0,
                ..posed
            };
            return is_noisy.then(|| Openings::after_play(calm.into(), None));
        }
        let reached = self.reached.as_ref()?;
        // A play that failed has shown where the paths go. Weights that suit the old ones may not suit those.
        let mut failed = (!last.outcome.is_safe()).then(|| last.outcome.paths());
        if let Some(failure) = &last.outcome.failure {
            let pressed = (failure.at.as_ref()).is_some_and(|at| at.kind != ConstraintKind::Limit);
            self.emphasis *= if pressed { EMPHASIS } else { 1.0 / EMPHASIS };
            // Robots that find no way past each other under half of the noise will find none under all of it.
            if last.outcome.cause == Some(Cause::Path) && last.problem.noise_scale <= 0.5 {
                return None;
            }
            self.rise = 0.5 * (last.problem.noise_scale - reached.share);
        }
        loop {
            let share = (reached.share + self.rise).min(1.0);
            let may_climb = last.problem.layers.has(Layer::NoiseLadder) && self.rise >= LEAST_RISE;
            if (share < 1.0 && !may_climb) || last.problem.halt.is_due() {
                return None;
            }
            let rung = Problem {
                noise_scale: share,
                retuned: true,
                ..reached.problem.clone()
            };
            let mut paths = failed.take().into_iter().chain([reached.paths.clone()]);
            if let Some(rung) = paths.find_map(|it| with_best_weights(&rung, &it, self.emphasis)) {
                let rung = Arc::new(rung);
                if share == 1.0 {
                    self.retuned = Some(rung.clone());
                }
                return Some(Openings::after_play(
                    rung,
                    Some(WarmStart::from_paths(reached.paths.clone())),
                ));
            }
            self.rise = if share > 0.5 {
                0.5 * (share - reached.share)
            } else {
                0.0
            };
        }
    }

    pub fn report(self, best: Attempt) -> Found {
        Found {
            best,
            borne: self.reached.as_ref().map(|it| it.share),
            fails_without_noise: self.posed.is_some() && self.reached.is_none() && !self.is_open,
            retuned: self.retuned,
        }
    }
}

/// With each robot's best weights on these `paths`, and correlated remainders. `None` if
/// a robot has none that fit.
fn with_best_weights(problem: &Problem, paths: &[Path], emphasis: f64) -> Option<Problem> {
    let [plain, correlated] = [false, true].map(|correlated| Problem {
        correlated,
        ..problem.clone()
    });
    let is_twin = |a: &Robot, b: &Robot| Arc::ptr_eq(&a.system, &b.system);
    let first_twin = |robot: &Robot| problem.robots.iter().position(|it| is_twin(it, robot));
    let kinds: Vec<_> = problem
        .robots
        .iter()
        .filter(|it| first_twin(it) == Some(it.index))
        .collect();
    let best_of_kind = |kind: usize| {
        let mut found: Vec<(usize, Candidate, bool)> = Vec::new();
        for robot in problem.robots.iter().filter(|it| is_twin(it, kinds[kind])) {
            let search =
                |problem| WeightSearch::new(problem, robot.index, &paths[robot.index], emphasis);
            let twin = found
                .iter()
                .max_by(|a, b| a.1.burden.total_cmp(&b.1.burden));
            let (best, is_correlated) = best_weights(
                [search(&plain), search(&correlated)],
                robot,
                twin.map(|it| (&it.1, it.2)),
            );
            (best.fill < 1.0).then_some(())?;
            found.push((robot.index, best, is_correlated));
        }
        Some(found)
    };
    let mut tuned = correlated.clone();
    for found in parallel::map(kinds.len(), best_of_kind) {
        for (index, best, _) in found? {
            best.weights.give_to(&mut tuned.robots[index]);
        }
    }
    Some(tuned)
}

/// Those of a `twin` will do if they are about as good here. Also whether they need correlations.
fn best_weights(
    [mut plain, mut correlated]: [WeightSearch; 2],
    robot: &Robot,
    twin: Option<(&Candidate, bool)>,
) -> (Candidate, bool) {
    let mut start = FeedbackWeights::of(robot);
    if let Some((twin, is_correlated)) = twin {
        let here = if is_correlated {
            &mut correlated
        } else {
            &mut plain
        }
        .judge(twin.weights.clone());
        if here.fill < 1.0 && here.burden < twin.burden + BEARABLE_LOSS {
            return (here, is_correlated);
        }
        start = here.weights;
    }
    // Correlations take most of the time, so the search first goes without.
    let start = plain.judge(start);
    let best = plain.improve(start);
    let tighter = correlated.judge(best.weights.clone());
    match best.fill < 1.0 && best.burden < tighter.burden + BEARABLE_LOSS {
        true => (best, false),
        false => match correlated.improve(tighter) {
            best if best.fill < 1.0 => (best, true),
            overfull => (
                correlated.fitting.or(plain.fitting).unwrap_or(overfull),
                true,
            ),
        },
    }
}

/// One for each robot whose weights in `retuned` are not those of `posed`.
pub(crate) fn warnings(posed: &Problem, retuned: &Problem) -> Vec<Warning> {
    let warning = |robot: &Robot| {
        let (system, FeedbackWeights { stage, terminal }) =
            (&robot.system, FeedbackWeights::of(robot));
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
    let changed = |robot: &&Robot| {
        FeedbackWeights::of(robot) != FeedbackWeights::of(&posed.robots[robot.index])
    };
    retuned.robots.iter().filter(changed).map(warning).collect()
}
