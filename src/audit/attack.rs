//! Attacking a policy that can only be called. That gives evidence, and never a proof.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{open_loop, posed, unproved};
use crate::plan::Margin;
use crate::rollout::{Counterexample, GoalMisses, Simulator};
use crate::{Error, Plan, Scenario, VerifyOptions};

/// What an attack on a policy found.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Evidence {
    /// What was found, and what that does and does not show.
    pub message: String,
    /// How many rollouts were run. They end with the first that breaks a constraint.
    pub rollouts: usize,
    /// The noise that broke one. That there is none does not make the policy safe.
    pub counterexample: Option<Counterexample>,
    /// The least room that each kind of constraint had.
    pub least_margins: Vec<Margin>,
    /// In how many rollouts a robot left the plan's tube; 0 without a plan.
    pub tube_escapes: usize,
    /// How far from its goal each robot with one ended.
    pub goal_misses: Vec<GoalMisses>,
}

/// Seeks noise within the bounds under which a `policy` breaks a constraint in the scenario's `steps`.
/// The policy gets the step and what each robot measures, and gives each robot's input. Step 0 begins
/// a new rollout. The stop of `end_at_rest` and waypoints with no time are not judged.
///
/// # Errors
///
/// If the scenario or the options are wrong, or the policy fails or gives inputs that do not fit.
pub fn attack(
    scenario: &Scenario,
    policy: impl FnMut(usize, &[Vec<f64>]) -> Result<Vec<Vec<f64>>, Error>,
    options: &VerifyOptions,
) -> Result<Evidence, Error> {
    if scenario.horizon.is_some() {
        return Err(Error::new(
            "horizon",
            "a policy does not choose how long it runs",
            "Give \"steps\" in its place.",
        ));
    }
    let problem = posed(scenario)?;
    let mut scenario = Scenario::clone(&problem.scenario);
    for waypoints in scenario.agents.iter_mut().flat_map(|it| &mut it.waypoints) {
        waypoints.retain(|it| it.due().is_some());
    }
    // The simulator wants a plan, though it reads none of this one.
    let standing = problem.robots.iter().map(|robot| {
        let states = vec![robot.start.clone(); problem.steps + 1];
        open_loop(
            &robot.name,
            states,
            vec![vec![0.0; robot.system.m]; problem.steps],
        )
    });
    gather_evidence(
        unproved(scenario, standing.collect()),
        policy,
        options,
        false,
    )
}

/// [`attack`] on a `policy` that follows a `plan`. The noise that is worst for the plan's own
/// controller is tried too, on top of the `rollouts`, and escapes from its tubes are counted.
///
/// # Errors
///
/// As for [`attack`].
pub fn attack_with_plan(
    plan: &Plan,
    policy: impl FnMut(usize, &[Vec<f64>]) -> Result<Vec<Vec<f64>>, Error>,
    options: &VerifyOptions,
) -> Result<Evidence, Error> {
    gather_evidence(plan.clone(), policy, options, true)
}

fn gather_evidence(
    mut plan: Plan,
    mut policy: impl FnMut(usize, &[Vec<f64>]) -> Result<Vec<Vec<f64>>, Error>,
    options: &VerifyOptions,
    is_guided: bool,
) -> Result<Evidence, Error> {
    options.check_time_limit()?;
    plan.scenario.end_at_rest = false;
    (plan.scenario.agents.iter_mut()).for_each(|it| it.stop_time = None);
    let simulator = Simulator::new(&plan)?;
    let (survey, counterexample) = simulator.attack_policy(&mut policy, options, is_guided)?;
    let message = match &counterexample {
        Some(found) => format!(
            "The policy is not safe: {}, it breaks {} at {} s (step {}).",
            match found.needs_noise {
                true => "under noise within the bounds",
                false => "with no noise at all",
            },
            found.failure.label,
            found.failure.time as f32,
            found.failure.step
        ),
        None => format!(
            "No constraint broke in {} rollouts. That is evidence, and no proof: other noise within the bounds may break one.",
            survey.rollouts
        ),
    };
    Ok(Evidence {
        message,
        rollouts: survey.rollouts,
        counterexample,
        least_margins: survey.least_margins,
        tube_escapes: survey.tube_escapes,
        goal_misses: survey.goal_misses,
    })
}
