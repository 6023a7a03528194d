//! A constraint in words.

use super::Verdict;
use crate::constraint::{Check, Reading};
use crate::geometry::ground;
use crate::plan::{ConstraintKind, Margin};
use crate::problem::{Problem, Role};

impl Verdict<'_> {
    /// A check, with its margin at one step.
    pub fn describe(self, check: &Check, Reading { margin, step }: Reading) -> Margin {
        let problem = self.problem;
        let robot = &problem.robots[check.robot];
        let (label, partner) = label(problem, check);
        let name = &robot.name;
        Margin {
            kind: check.kind,
            label,
            agents: [name].into_iter().chain(partner).cloned().collect(),
            step,
            time: step as f64 * problem.dt,
            position: ground(
                robot
                    .system
                    .place(self.policies[check.robot].path.stage(step)),
            ),
            margin,
            unit: unit(problem, check).map(String::from),
        }
    }
}

fn unit<'a>(problem: &'a Problem, check: &Check) -> Option<&'a str> {
    let robot = &problem.robots[check.robot];
    match check.kind {
        ConstraintKind::Limit => problem.unit_of(robot, robot.limits[check.subject].component),
        ConstraintKind::Rest if check.subject < robot.system.n => {
            problem.unit_of(robot, check.subject)
        }
        ConstraintKind::Rest | ConstraintKind::Own | ConstraintKind::Pair => None,
        ConstraintKind::Obstacle
        | ConstraintKind::Collision
        | ConstraintKind::Proximity
        | ConstraintKind::Sight
        | ConstraintKind::Goal
        | ConstraintKind::Mover => Some("m"),
    }
}

/// What a check is about, and the name of the other robot in it.
pub(crate) fn label<'a>(problem: &'a Problem, check: &Check) -> (String, Option<&'a String>) {
    let (robot, subject) = (&problem.robots[check.robot], check.subject);
    let partner = match check.kind {
        ConstraintKind::Collision => Some(subject),
        ConstraintKind::Proximity | ConstraintKind::Sight => Some(problem.links[subject].leader),
        ConstraintKind::Pair => Some(problem.pair_inequalities[subject].robots[1]),
        ConstraintKind::Limit
        | ConstraintKind::Obstacle
        | ConstraintKind::Own
        | ConstraintKind::Goal
        | ConstraintKind::Mover
        | ConstraintKind::Rest => None,
    };
    let partner = partner.map(|index| &problem.robots[index].name);
    let (name, other) = (&robot.name, partner.map_or("", |name| name));
    let label = match check.kind {
        ConstraintKind::Limit => {
            let limit = &robot.limits[subject];
            let component = &robot.system.names[limit.component];
            match limit.role {
                Role::Bound => format!("the {component} limit of {name}"),
                Role::Wall => format!("the arena's {component} range for {name}"),
                Role::Goal { .. } => format!("the goal's {component} tolerance of {name}"),
            }
        }
        ConstraintKind::Obstacle => match problem.parts_for(robot).get(subject) {
            Some(part) => format!("the clearance of {name} from obstacles[{}]", part.obstacle),
            None if subject < problem.parts_for(robot).len() + robot.fence.len() => {
                format!("the clearance of {name} from the walls of its lane")
            }
            None => format!("the clearance of {name} from the arena's edge"),
        },
        ConstraintKind::Own => {
            format!("`{}` for {name}", robot.system.inequalities[subject].text)
        }
        ConstraintKind::Rest => match robot.system.names[..robot.system.n].get(subject) {
            Some(state) => format!("the final rest of {name} in {state}"),
            None => format!("the final rest of {name}"),
        },
        ConstraintKind::Goal if subject < robot.waypoints.len() => {
            format!("the reach of waypoint {} of {name}", subject + 1)
        }
        ConstraintKind::Goal => format!("the goal region of {name}"),
        ConstraintKind::Mover => format!(
            "the clearance of {name}, while it moves, from the reach of {}",
            problem.movers.label(subject)
        ),
        ConstraintKind::Collision => format!("the clearance between {name} and {other}"),
        ConstraintKind::Proximity => format!("the distance from {name} to its leader {other}"),
        ConstraintKind::Sight => format!("the line of sight from {name} to {other}"),
        ConstraintKind::Pair => {
            let text = &problem.pair_inequalities[subject].inequality.text;
            format!("`{text}` for {name} and {other}")
        }
    };
    (label, partner)
}
