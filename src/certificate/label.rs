//! A constraint in words.

use crate::constraint::{Check, View};
use crate::geometry::ground;
use crate::plan::{ConstraintKind, Margin};
use crate::problem::Problem;

/// A check of the robot in `view`, with its margin at one step.
pub(super) fn describe(
    problem: &Problem,
    view: &View,
    check: &Check,
    (margin, step): (f64, usize),
) -> Margin {
    let (robot, subject) = (view.robot, check.subject);
    let partner = match check.kind {
        ConstraintKind::Collision => Some(subject),
        ConstraintKind::Proximity | ConstraintKind::Sight => Some(problem.links[subject].leader),
        ConstraintKind::Pair => Some(problem.pair_inequalities[subject].robots[1]),
        ConstraintKind::Limit | ConstraintKind::Obstacle | ConstraintKind::Own => None,
    };
    let partner = partner.map(|index| &problem.robots[index].name);
    let (name, other) = (&robot.name, partner.map_or("", |name| name));
    let label = match check.kind {
        ConstraintKind::Limit => {
            let limit = &robot.limits[subject];
            match (limit.wall, &robot.system.names[limit.component]) {
                (true, axis) => format!("the arena's {axis} range for {name}"),
                (false, component) => format!("the {component} limit of {name}"),
            }
        }
        ConstraintKind::Obstacle => {
            format!(
                "the clearance of {name} from obstacles[{}]",
                problem.parts[subject].obstacle
            )
        }
        ConstraintKind::Own => {
            format!("`{}` for {name}", robot.system.inequalities[subject].text)
        }
        ConstraintKind::Collision => format!("the clearance between {name} and {other}"),
        ConstraintKind::Proximity => format!("the distance from {name} to its leader {other}"),
        ConstraintKind::Sight => format!("the line of sight from {name} to {other}"),
        ConstraintKind::Pair => {
            let text = &problem.pair_inequalities[subject].inequality.text;
            format!("`{text}` for {name} and {other}")
        }
    };
    Margin {
        kind: check.kind,
        label,
        agents: [name].into_iter().chain(partner).cloned().collect(),
        step,
        time: step as f64 * problem.dt,
        position: ground(view.footprint.places[step]),
        margin,
    }
}
