//! Testing every claim of a plan file.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::rule::UNDEFINED;
use super::simulator::require_few_rollouts;
use super::watch::Watch;
use super::{Report, Simulator, Survey};
use crate::halt::Halt;
use crate::plan::{AgentPlan, Margin, Tube};
use crate::verdict::{Verdict, prove};
use crate::{Certificate, Error, Mode, Plan, Status};

/// Options of [`verify`]. Start from [`VerifyOptions::default`] and set fields.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct VerifyOptions {
    /// The number of rollouts under random noise. Default 1000.
    pub rollouts: usize,
    /// Picks the noise. Default 0.
    pub seed: u64,
    /// Seconds after which no more rollouts begin. The proof is always finished. Default none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_limit: Option<f64>,
}

impl Default for VerifyOptions {
    fn default() -> Self {
        Self {
            rollouts: 1000,
            seed: 0,
            time_limit: None,
        }
    }
}

impl VerifyOptions {
    pub(crate) fn check_time_limit(&self) -> Result<(), Error> {
        if self.time_limit.is_none_or(|it| it > 0.0 && it.is_finite()) {
            return Ok(());
        }
        let cure = "Give a number of seconds above 0, or leave it out.";
        Err(Error::new("time_limit", "the value is out of range", cure))
    }
}

/// Proves a plan again, and runs it under random and worst-case noise. It trusts only the scenario,
/// the inputs and the controllers: states, tubes and status must follow from those.
///
/// # Errors
///
/// If the scenario or options are wrong, or the arrays do not fit the scenario. A plan that fails is
/// `Ok`, with the reasons in its report.
pub fn verify(plan: &Plan, options: &VerifyOptions) -> Result<Report, Error> {
    verify_with_progress(plan, options, |_, _| ())
}

/// [`verify`], which tells `progress` how many rollouts are done, and of how many.
///
/// # Errors
///
/// As for [`verify`].
pub fn verify_with_progress(
    plan: &Plan,
    options: &VerifyOptions,
    progress: impl Fn(usize, usize) + Sync,
) -> Result<Report, Error> {
    options.check_time_limit()?;
    require_few_rollouts(options.rollouts)?;
    let halt = Halt::after(options.time_limit);
    let (problem, policies, proof) = prove(plan)?;
    let certificate = Verdict {
        problem: &problem,
        policies: &policies,
        proof: &proof,
    }
    .certificate();
    drop((policies, proof));
    let has_tubes = match plan.status {
        Status::Unsafe => plan.options.mode != Mode::Nominal,
        status => status != Status::Nominal,
    };
    let tube = |robot: usize| has_tubes.then(|| &certificate.tubes[robot]);
    let simulator = Simulator::with_tubes(plan, problem.lapsed, tube)?;
    let watch = Watch::new(halt, &progress);
    watch.expect(options.rollouts);
    // The adversary finds more, so it comes first in case time runs out.
    let adversary = simulator.attack_under(&watch);
    let random = simulator.survey_under(&watch, options.seed, options.rollouts);

    let mut problems = false_claims(plan, &certificate);
    let (arrived, goal_misses) = plan.judged_arrival()?;
    let first_miss = goal_misses.iter().find_map(|miss| miss.message.as_ref());
    if let Some(miss) = first_miss.filter(|_| plan.arrived) {
        problems.push(format!("The plan claims to arrive, but {miss}"));
    }
    for (survey, noise) in [(&random, "random noise"), (&adversary, "worst-case noise")] {
        problems.extend(failures(survey, noise));
        // A linearised tube is only an estimate.
        if plan.status == Status::Certified && survey.tube_escapes > 0 {
            let (escapes, rollouts) = (survey.tube_escapes, survey.rollouts);
            problems.push(format!(
                "Under {noise}, {escapes} of {rollouts} rollouts left a tube."
            ));
        }
    }
    Ok(Report {
        passed: problems.is_empty(),
        status: certificate.status,
        claimed: Some(plan.status),
        lapsed: certificate.lapsed,
        cut_short: watch.was_cut_short(),
        arrived,
        goal_misses,
        problems,
        random,
        adversary,
    })
}

fn false_claims(plan: &Plan, certificate: &Certificate) -> Vec<String> {
    let cause = certificate.failure.as_ref().map(|failure| &failure.message);
    let mut problems = Vec::from_iter(match (plan.status, cause) {
        (Status::Unsafe, None) => Some("The plan is marked unsafe.".to_owned()),
        (Status::Unsafe, Some(cause)) => Some(format!("The plan is marked unsafe. {cause}")),
        (_, Some(cause)) => Some(format!("The plan's status does not hold. {cause}")),
        (_, None) => None,
    });
    if matches!(plan.status, Status::Certified | Status::Linearized) {
        let agents = plan.agents.iter().zip(&certificate.tubes);
        problems.extend(agents.filter_map(|(agent, proved)| tube_problem(agent, proved)));
    }
    problems
}

fn tube_problem(agent: &AgentPlan, proved: &Tube) -> Option<String> {
    let name = &agent.name;
    let Some(written) = &agent.tube else {
        return Some(format!("The tube of {name} is missing."));
    };
    let step = written.first_thinner(proved)?;
    Some(format!(
        "The tube of {name} at step {step} is thinner than its controller keeps it."
    ))
}

fn failures(survey: &Survey, noise: &str) -> Option<String> {
    let Margin {
        label,
        step,
        time,
        margin,
        unit,
        ..
    } = survey.first_failure.as_ref()?;
    let (failures, rollouts, time) = (survey.failures, survey.rollouts, *time as f32);
    let unit = unit.as_ref().map_or(String::new(), |it| format!(" {it}"));
    let outcome = match *margin == UNDEFINED {
        true => "had no value".to_owned(),
        false => format!("was broken by {:.2e}{unit}", -margin),
    };
    Some(format!(
        "Under {noise}, {failures} of {rollouts} rollouts failed. \
         In the first, {label} {outcome} at {time} s (step {step})."
    ))
}
