//! The proof that a plan is safe: a pure function of the scenario, the paths and the controllers.
//! It holds for any controller, so it trusts nothing in the optimiser and imports none of it.

mod disturbance;
mod label;
mod law;
mod outline;
mod planar_cache;
mod proof;
mod remainder;
mod triangle;
mod tube;
mod verdict;

pub(crate) use law::Law;
pub(crate) use outline::outlines;
pub(crate) use proof::Proof;
pub(crate) use triangle::Triangle;
pub(crate) use tube::{Purpose, Tube, UNBOUNDED};
pub(crate) use verdict::Cause;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::dynamics::Path;
use crate::plan::{self, ConstraintKind, Failure, Margin};
use crate::problem::{Problem, Robot};
use crate::{Error, Mode, Plan, Status, parallel};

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
}

/// The least margin of one kind of constraint, step by step.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct MarginSeries {
    /// The kind.
    pub kind: ConstraintKind,
    /// One for each step from 0 to T; `null` where no constraint of the kind applies.
    pub values: Vec<Option<f64>>,
}

/// Proves a plan again from its scenario, paths and controllers. The paths must be what the inputs
/// give. Its tubes and findings are not read, and its status only picks the claim to test.
///
/// # Errors
///
/// If the scenario is wrong or the arrays do not fit it. A plan that is merely not safe is `Ok`.
pub fn certify(plan: &Plan) -> Result<Certificate, Error> {
    let mode = match plan.status {
        Status::Certified => Mode::Certified,
        Status::Linearized => Mode::Linearized,
        Status::Nominal => Mode::Nominal,
        Status::Unsafe => plan.options.mode,
    };
    let problem = Problem::new(&plan.scenario.resolved()?, mode)?;
    if plan.agents.len() != problem.robots.len() {
        let message = "the plan and its scenario have different numbers of robots";
        return Err(Error::new("agents", message, "Solve the scenario again."));
    }
    let read = |robot: &Robot| read_agent(plan, robot.index, &robot.system);
    let parts: Vec<_> = problem.robots.iter().map(read).collect::<Result<_, _>>()?;

    let proof = Proof::new(&problem, &parts, Vec::new());
    let outline = |i: usize| outlines(&problem.robots[i], &parts[i].0, &proof.tubes[i]);
    Ok(Certificate {
        status: proof.status(&problem),
        failure: proof.failure.clone(),
        tightest: proof.tightest.clone(),
        margins: proof.margins.clone(),
        tubes: proof.tubes.iter().map(Tube::to_plan).collect(),
        outlines: parallel::map(parts.len(), outline),
    })
}

/// One robot's path and controller from a plan, checked against the shape of its model.
pub(crate) fn read_agent(
    plan: &Plan,
    index: usize,
    system: &crate::dynamics::System,
) -> Result<(Path, Law), Error> {
    let (n, m, steps) = (system.n, system.m, plan.scenario.steps);
    let misfit = |what: &str| {
        let message =
            format!("{what} must be finite and fit {steps} steps, {n} states and {m} inputs");
        Error::new(
            format!("agents[{index}]"),
            message,
            "Solve the scenario again.",
        )
    };
    let agent = plan
        .agents
        .get(index)
        .ok_or_else(|| misfit("the robot's plan"))?;
    let path = Path::from_rows((&agent.states, &agent.inputs), (n, m), steps);
    let law = Law::of_plan(agent, m * n, steps);
    Ok((
        path.ok_or_else(|| misfit("`states` and `inputs`"))?,
        law.ok_or_else(|| misfit("one of `response` and `gains`"))?,
    ))
}

impl Tube {
    pub(crate) fn to_plan(&self) -> plan::Tube {
        plan::Tube {
            states: self.bounds.state_rows(),
            inputs: self.bounds.input_rows(),
        }
    }
}
