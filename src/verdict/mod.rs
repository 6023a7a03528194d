//! A proof in words and figures: its tightest constraints, why it fails, and what it reaches.
//! Nothing here bears on the status.

mod coarse;
mod failure;
mod label;
mod outline;

pub(crate) use coarse::coarse_steps;
pub(crate) use failure::{Cause, LESS_NOISE};
pub(crate) use label::label;
pub(crate) use outline::outlines;

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::certificate::Proof;
use crate::constraint::{Check, Margins, Reading};
use crate::plan::{self, ConstraintKind, Failure, Margin, Policy};
use crate::problem::{Problem, Robot};
use crate::tube::{Tube, UNBOUNDED};
use crate::{Error, Mode, Plan, Status, memory, parallel};

/// The constraints that a plan lists as its tightest.
const LISTED: usize = 10;

/// What can be proved of a plan.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Certificate {
    /// The status that the plan claims if that holds, else `unsafe`. An `unsafe` plan is tried in
    /// the mode that it was solved in.
    pub status: Status,
    /// Why it does not hold.
    pub failure: Option<Failure>,
    /// The constraints with the least room, tightest first.
    pub tightest: Vec<Margin>,
    /// The least margin over time of each kind of constraint in the scenario.
    pub margins: Vec<MarginSeries>,
    /// Each robot's tube; all zero for a nominal plan.
    pub tubes: Vec<plan::Tube>,
    /// For each robot and step, a polygon that holds every place its centre can reach in the
    /// ground plane.
    pub outlines: Vec<Vec<Vec<[f64; 2]>>>,
    /// The claims of an older plan that its proof never covered and that do not count, a sentence
    /// each. The status is for the rest.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lapsed: Vec<String>,
}

/// The least margin of one kind of constraint, step by step.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct MarginSeries {
    /// The kind.
    pub kind: ConstraintKind,
    /// One for each step from 0 to T; `null` where no constraint of the kind applies. In a large
    /// scene, a clearance of more than four radii is given as that.
    pub values: Vec<Option<f64>>,
}

/// Proves a plan again from its scenario, paths and controllers. The paths must be what the inputs
/// give. Its tubes and findings are not read, and its status only picks the claim to test.
///
/// # Errors
///
/// If the scenario is wrong or the arrays do not fit it. A plan that is merely not safe is `Ok`.
pub fn certify(plan: &Plan) -> Result<Certificate, Error> {
    let (problem, policies, proof) = prove(plan)?;
    Ok(Verdict {
        problem: &problem,
        policies: &policies,
        proof: &proof,
    }
    .certificate())
}

/// The proof of what a plan claims, with the problem and the policies that it is about.
pub(crate) fn prove(plan: &Plan) -> Result<(Problem, Vec<Policy>, Proof), Error> {
    let mode = match plan.status {
        Status::Certified => Mode::Certified,
        Status::Linearized => Mode::Linearized,
        Status::Nominal => Mode::Nominal,
        Status::Unsafe => plan.options.mode,
    };
    let mut problem = Problem::new(&plan.scenario.resolved()?, mode)?;
    problem.exact_steps = if plan.windowed { 0 } else { usize::MAX };
    problem.correlated = plan.correlated;
    if plan.agents.len() != problem.robots.len() {
        let message = "the plan and its scenario have different numbers of robots";
        return Err(Error::new("agents", message, "Solve the scenario again."));
    }
    let needed = memory::of_proof(&problem, |robot| plan.agents[robot].response.is_some());
    let cure = "Check it on a larger machine, or solve its scenario again for a leaner plan.";
    memory::require(needed, "the proof", "scenario.steps", cure)?;
    let read =
        |robot: &Robot| Policy::read(plan, robot.index, &robot.system, robot.sensor.as_ref());
    let policies: Vec<_> = problem.robots.iter().map(read).collect::<Result<_, _>>()?;

    let mut proof = Proof::new(&problem, &policies, Vec::new());
    let is_older = plan.scenario.substeps.is_none() && plan.status != Status::Unsafe;
    if is_older && (plan.scenario.continuous || plan.scenario.end_at_rest) {
        let mut tubes = plan.agents.iter().zip(&proof.tubes);
        let too_thin = tubes.any(|(agent, proved)| {
            let written = agent.tube.as_ref();
            written.is_some_and(|it| it.first_thinner(&proved.to_plan()).is_some())
        });
        if too_thin || !proof.holds() {
            problem.lapsed = true;
            proof = Proof::new(&problem, &policies, proof.tubes);
        }
    }
    Ok((problem, policies, proof))
}

/// What an older plan claims, and is proved without.
fn lapsed_claims(problem: &Problem, policies: &[Policy]) -> Vec<String> {
    let claims = [
        (
            problem.scenario.continuous && problem.mode == Mode::Certified,
            "The plan is proved for one Runge-Kutta step with the noise added at its end, not for a robot that follows its equations exactly. Solve it again for that.",
        ),
        (
            problem.scenario.end_at_rest,
            "The plan ends near rest, but its room to stop was assumed and is not proved. Solve it again for that.",
        ),
    ];
    let lapsed = claims.into_iter().filter(|claim| claim.0 && problem.lapsed);
    let is_older = problem.scenario.substeps.is_none();
    let coarse = is_older.then(|| coarse_steps(problem, policies)).flatten();
    let lapsed = lapsed.map(|claim| claim.1.to_owned());
    lapsed.chain(coarse.map(|it| it.message)).collect()
}

/// A proof, with what it is about.
#[derive(Clone, Copy)]
pub(crate) struct Verdict<'a> {
    pub problem: &'a Problem,
    pub policies: &'a [Policy],
    pub proof: &'a Proof,
}

impl<'a> Verdict<'a> {
    pub fn certificate(self) -> Certificate {
        let Self {
            problem,
            policies,
            proof,
        } = self;
        let outline = |i: usize| outlines(&problem.robots[i], &policies[i].path, &proof.tubes[i]);
        Certificate {
            status: proof.status(problem),
            failure: self.failure().map(|(_, failure)| failure),
            tightest: self.tightest(),
            margins: least_by_kind(&proof.margins),
            tubes: proof.tubes.iter().map(Tube::to_plan).collect(),
            outlines: parallel::map(policies.len(), outline),
            lapsed: lapsed_claims(problem, policies),
        }
    }

    /// The constraints that apply at some step.
    pub fn checks(self) -> impl Iterator<Item = &'a Check> {
        let checks = self
            .proof
            .margins
            .iter()
            .flat_map(|margins| &margins.checks);
        checks.filter(|check| check.least.margin.is_finite())
    }

    pub fn tightest(self) -> Vec<Margin> {
        let mut checks: Vec<_> = self.checks().collect();
        checks.sort_by(|a, b| telling(a).margin.total_cmp(&telling(b).margin));
        let mut listed: Vec<Margin> = Vec::new();
        for check in checks {
            let margin = self.describe(check, telling(check));
            // The parts of one obstacle share a label.
            if listed.iter().all(|other| other.label != margin.label) {
                listed.push(margin);
            }
            if listed.len() == LISTED {
                break;
            }
        }
        listed
    }
}

/// A check's least margin; where that is unbounded, the first that is negative.
fn telling(check: &Check) -> Reading {
    let unbounded = check.least.margin <= -0.1 * UNBOUNDED;
    check.broken.filter(|_| unbounded).unwrap_or(check.least)
}

pub(crate) fn least_by_kind(robots: &[Margins]) -> Vec<MarginSeries> {
    let mut least = BTreeMap::new();
    for (&kind, series) in robots.iter().flat_map(|margins| &margins.series) {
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
