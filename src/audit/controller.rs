//! Proving or refuting a path and a linear controller that came from elsewhere.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::archive::Archive;
use super::design::{self, Design, offset};
use super::{posed, unproved};
use crate::dynamics::Path;
use crate::number::finite;
use crate::problem::Problem;
use crate::rollout::{Counterexample, Simulator};
use crate::verdict::{Verdict, coarse_steps, prove};
use crate::{Error, Plan, Scenario, Status, search};

/// What [`certify`] found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Judgement {
    /// The answer.
    pub finding: Finding,
    /// The paths and controllers with their tubes: `certified` if proved, and else `unsafe`.
    pub plan: Plan,
    /// The noise that refutes it.
    pub counterexample: Option<Counterexample>,
}

/// Whether a controller is safe.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Finding {
    /// Every constraint holds under any noise within the bounds.
    Proved,
    /// Some noise within the bounds breaks a constraint.
    Refuted,
    /// The proof fails, but no such noise was found.
    Undecided,
}

/// Proves or refutes the inputs and controllers in a NumPy `archive`. Robot `i` has `inputs_i`, and
/// `gains_i` or `response_i` or neither, in the shapes of [`npz`](crate::export::npz). One matrix of
/// gains serves every step. With sensors it also has `observer_i`.
///
/// The path is what the inputs give. If the gains act on the deviation from other states, those are
/// `reference_i`. Any `version` must be one that this release reads.
///
/// # Errors
///
/// If the scenario is wrong, or the archive does not fit it.
pub fn certify(scenario: &Scenario, archive: &[u8]) -> Result<Judgement, Error> {
    let archive = Archive::open(archive)?;
    let (mut warnings, mut scenario) = (scenario.warnings(), scenario.clone());
    if scenario.horizon.is_some() {
        scenario.steps = design::steps_in(&archive)?;
    }
    let problem = posed(&scenario)?;
    design::check_keys(&archive, problem.robots.len())?;
    let read = |robot| Design::read(&archive, &problem, robot, &mut warnings);
    let designs: Vec<_> = problem.robots.iter().map(read).collect::<Result<_, _>>()?;
    let (paths, agents): (Vec<_>, _) = designs.into_iter().map(|it| (it.path, it.agent)).unzip();

    let problem = with_waypoints_timed(with_goals_assigned(problem, &scenario, &paths), &paths);
    let mut plan = unproved(problem.timed_scenario(), agents);
    plan.potential = finite(problem.potential(&Vec::from_iter(&paths)));
    plan.warnings = warnings;
    attempt_proofs(&mut plan, problem.is_windowed())?;
    (plan.arrived, plan.goal_misses) = plan.judged_arrival()?;
    if plan.status == Status::Certified {
        return Ok(Judgement {
            finding: Finding::Proved,
            plan,
            counterexample: None,
        });
    }
    let counterexample = Simulator::new(&plan)?.counterexample();
    let cure = cure(&plan, counterexample.as_ref())?;
    if let Some(failure) = &mut plan.failure {
        failure.cure = cure.into();
    }
    Ok(Judgement {
        finding: match counterexample {
            Some(_) => Finding::Refuted,
            None => Finding::Undecided,
        },
        plan,
        counterexample,
    })
}

/// Tries the proof in its cheapest form and then its tighter ones, and writes in what the last found.
fn attempt_proofs(plan: &mut Plan, is_long: bool) -> Result<(), Error> {
    let forms = [(is_long, false), (is_long, true), (false, true)];
    for (index, form) in forms.into_iter().take(2 + usize::from(is_long)).enumerate() {
        let before = (plan.windowed, plan.correlated);
        (plan.windowed, plan.correlated) = form;
        let (problem, policies, proof) = match prove(plan) {
            Ok(proved) => proved,
            // There is not the memory for every column.
            Err(_) if index > 0 => {
                (plan.windowed, plan.correlated) = before;
                break;
            }
            Err(error) => return Err(error),
        };
        let verdict = Verdict {
            problem: &problem,
            policies: &policies,
            proof: &proof,
        };
        (plan.tightest, plan.failure) = (verdict.tightest(), verdict.failure().map(|it| it.1));
        for (agent, tube) in plan.agents.iter_mut().zip(&proof.tubes) {
            agent.tube = Some(tube.to_plan());
        }
        plan.status = proof.status(&problem);
        if plan.status == Status::Certified {
            plan.warnings.extend(coarse_steps(&problem, &policies));
            break;
        }
    }
    Ok(())
}

/// The solver's cures are for its own weights, and do not fit a controller that is given.
fn cure(plan: &Plan, counterexample: Option<&Counterexample>) -> Result<&'static str, Error> {
    if counterexample.is_some_and(|it| !it.needs_noise) {
        return Ok("Change the inputs: their path breaks this with no noise at all.");
    }
    let mut opposite = plan.clone();
    let gains = opposite.agents.iter_mut().flat_map(|it| &mut it.gains);
    gains.flatten().flatten().for_each(|gain| *gain = -*gain);
    if opposite != *plan && prove(&opposite)?.2.holds() {
        return Ok(
            "With the sign of the gains turned, it is proved. The law is u = v + K (x − z).",
        );
    }
    Ok(match counterexample {
        Some(_) => "Leave more room there on the path, or change the gains.",
        None => {
            "The proof's bounds are cautious. Leave more room there, or choose gains with a thinner tube."
        }
    })
}

/// Where robots may exchange goals, each takes the one that is nearest to the end of its path.
fn with_goals_assigned(mut problem: Problem, written: &Scenario, paths: &[Path]) -> Problem {
    if !written.assign_goals {
        return problem;
    }
    // These starts only guide the choice: its result is compiled anew from the scenario.
    for (robot, path) in problem.robots.iter_mut().zip(paths) {
        robot.start = path.state(path.steps()).to_vec();
        robot.waypoints.clear();
    }
    search::assign_goals(problem, written)
}

/// Gives each waypoint that has no time the step at which its path comes nearest, in order.
fn with_waypoints_timed(mut problem: Problem, paths: &[Path]) -> Problem {
    for (robot, path) in problem.robots.iter_mut().zip(paths) {
        let system = &robot.system;
        // For each step, the least sum of misses with the waypoints so far met by then, and when.
        let mut best: Vec<Vec<(f64, usize)>> = Vec::new();
        for target in &robot.waypoints {
            let miss = |t: usize| -> f64 {
                let squared = |&k: &usize| {
                    offset(system, k, path.state(t)[k] - target.state[k].unwrap_or(0.0)).powi(2)
                };
                match target.is_timed && t != target.step || !target.is_timed && t == 0 {
                    true => f64::INFINITY,
                    false => target.judged.iter().map(squared).sum(),
                }
            };
            let sums =
                (0..=path.steps()).map(|t| (miss(t) + best.last().map_or(0.0, |it| it[t].0), t));
            let by_then = sums.scan((f64::INFINITY, path.steps()), |least, sum| {
                *least = if sum.0 < least.0 { sum } else { *least };
                Some(*least)
            });
            best.push(by_then.collect());
        }
        let mut latest = path.steps();
        for (target, best) in robot.waypoints.iter_mut().zip(best).rev() {
            if !target.is_timed {
                target.step = best[latest].1.min(latest);
            }
            latest = target.step;
        }
    }
    problem
}
