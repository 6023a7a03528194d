//! Plans that end too fast to stop in time. The proof ends at the last step.

use crate::game::Outcome;
use crate::geometry::distance;
use crate::halt::Halt;
use crate::number::rounded;
use crate::plan::{ConstraintKind, Law, Policy};
use crate::problem::{Problem, Robot, Role};

use crate::search;
use crate::verdict::Verdict;
use crate::{Mode, Warning};

/// Braking is followed for so many steps at most.
const MOST_STEPS: usize = 60;

/// A warning for each robot that would hit something, were all to brake as the plan ends.
pub(crate) fn cannot_stop(problem: &Problem, outcome: &Outcome) -> Vec<Warning> {
    let end = |robot: &Robot| outcome.policies[robot.index].path.state(problem.steps);
    let moves = |robot: &Robot| {
        robot
            .system
            .speeds
            .iter()
            .any(|&k| end(robot)[k].abs() > 0.01)
    };
    let alone =
        problem.robots.len() == 1 && problem.parts.is_empty() && problem.scenario.arena.is_none();
    if alone || !problem.robots.iter().any(moves) {
        return Vec::new();
    }
    let mut afterwards = problem.edited(|scenario| {
        let horizon = scenario.steps as f64 * scenario.dt;
        for obstacle in &mut scenario.obstacles {
            obstacle.move_on(horizon);
        }
        for (agent, robot) in scenario.agents.iter_mut().zip(&problem.robots) {
            agent.start = Some(
                robot
                    .system
                    .names
                    .iter()
                    .cloned()
                    .zip(end(robot).iter().copied())
                    .collect(),
            );
            agent.timed_limits = None;
            agent.waive_task();
            search::stand_still(agent, robot);
        }
        scenario.steps = MOST_STEPS;
        // The walls must not bend the braking.
        scenario.arena = None;
    });
    afterwards.halt = Halt::default();
    let brake = |robot: &Robot| Policy {
        path: search::brake(&afterwards, robot),
        law: Law::default(),
    };
    let policies = afterwards.robots.iter().map(brake).collect();
    afterwards = afterwards.edited(|scenario| scenario.arena.clone_from(&problem.scenario.arena));
    afterwards.mode = Mode::Nominal;
    let braked = Outcome::prove(&afterwards, policies, Vec::new());

    let verdict: Verdict = braked.verdict(&afterwards);
    let mut warnings: Vec<Warning> = Vec::new();
    for check in verdict.checks().filter(|check| check.broken.is_some()) {
        let involved = match check.kind {
            ConstraintKind::Collision => vec![check.robot, check.subject],
            ConstraintKind::Obstacle => vec![check.robot],
            ConstraintKind::Limit
                if afterwards.robots[check.robot].limits[check.subject].role == Role::Wall =>
            {
                vec![check.robot]
            }
            _ => continue,
        };
        for robot in involved
            .into_iter()
            .map(|index| &problem.robots[index])
            .filter(|robot| moves(robot))
        {
            let (field, at) = (
                format!("agents[{}]", robot.index),
                verdict.describe(check, check.least),
            );
            let stopped = robot
                .system
                .place(braked.policies[robot.index].path.state(MOST_STEPS));
            let message = format!(
                "{} cannot stop in time after the plan ends: it needs {} m to brake, which breaks {} by {} m. \
                 Give it a goal at which it can come to rest, or set end_at_rest.",
                robot.name,
                rounded(distance(robot.system.place(end(robot)), stopped)),
                at.label,
                rounded(-at.margin),
            );
            if warnings.iter().all(|known| known.field != field) {
                warnings.push(Warning { field, message });
            }
        }
    }
    warnings
}
