//! What each constraint of a plan costs its robot.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::constraint::{Check, Reading};
use crate::limits::BODY_PIECES;
use crate::plan::ConstraintKind::{self, *};
use crate::problem::Problem;
use crate::trajectory::Row;
use crate::verdict::{label, prove};
use crate::{Error, Plan, Status, game};

/// The Lagrange multipliers of one constraint in one robot's problem.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Multiplier {
    /// The robot whose cost it is. Two that share a constraint each have their own.
    pub agent: String,
    /// The kind of constraint.
    pub kind: ConstraintKind,
    /// The constraint in words.
    pub label: String,
    /// For each step from 0 to T, the cost that one more unit of room would save. A clearance
    /// between two steps counts at the first.
    pub values: Vec<f64>,
    /// Whether the robot's problem was solved to the end. If not, the values are rough.
    pub converged: bool,
}

/// The multipliers of every constraint that presses on a plan. Each robot's trajectory problem is solved
/// again from its path, with its tube and the other robots held.
///
/// # Errors
///
/// If the plan is `unsafe`, or its arrays do not fit its scenario.
pub fn multipliers(plan: &Plan) -> Result<Vec<Multiplier>, Error> {
    let (problem, policies, proof) = prove(plan)?;
    let is_safe = proof.holds() && plan.status != Status::Unsafe;
    let found = is_safe.then(|| game::multipliers(&problem, &policies));
    let found = found.flatten().ok_or_else(|| {
        let message = "a plan whose constraints do not hold has no multipliers";
        Error::new("status", message, "Find a safe plan first.")
    })?;
    let mut all: Vec<Multiplier> = Vec::new();
    for (robot, (rows, converged)) in problem.robots.iter().zip(found) {
        let first = all.len();
        for (row, value) in rows {
            let Some(check) = constraint_of(&problem, robot.index, &row) else {
                continue;
            };
            let label = label(&problem, &check).0;
            let known = all[first..].iter().position(|it| it.label == label);
            let index = known.map_or(all.len(), |offset| first + offset);
            all.extend(known.is_none().then(|| Multiplier {
                agent: robot.name.clone(),
                kind: check.kind,
                label,
                values: vec![0.0; problem.steps + 1],
                converged,
            }));
            all[index].values[row.key.step()] += value;
        }
    }
    Ok(all)
}

/// The constraint that a `row` of robot `me` stands for, as the certificate names it.
fn constraint_of(problem: &Problem, me: usize, row: &Row) -> Option<Check> {
    let kinds = [
        Limit, Obstacle, Own, Collision, Proximity, Sight, Pair, Rest, Goal, Mover,
    ];
    let kind = kinds.into_iter().find(|&kind| row.key.kind_is(kind))?;
    let subject = row.key.subject_index();
    let part = subject / BODY_PIECES.pow(2);
    let (robot, subject) = match kind {
        // Those past the limits only hold a sway in place.
        Limit if subject >= problem.robots[me].limits.len() => return None,
        Obstacle => (me, part),
        // A mover with both of its bounds may have a part for each.
        Mover => (me, problem.movers.parts[part].obstacle),
        Collision => (me.min(row.partner?), me.max(row.partner?)),
        Proximity | Sight => (problem.links[subject].follower, subject),
        Pair => (problem.pair_inequalities[subject].robots[0], subject),
        Limit | Own | Rest | Goal => (me, subject),
    };
    Some(Check {
        kind,
        robot,
        subject,
        least: Reading {
            margin: row.margin,
            step: row.key.step(),
        },
        broken: None,
        singularity: None,
    })
}
