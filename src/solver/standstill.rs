//! When no plan to the goals is safe: one that stops short of them.

use std::sync::Arc;

use crate::game::{self, Monitor, Outcome, Until};
use crate::geometry::{between, distance};
use crate::halt::Halt;
use crate::plan::{Law, Policy};
use crate::problem::{Problem, Robot, Role};
use crate::search::{self, Gait, Openings};
use crate::sls::{Settings, Synthesis};
use crate::trajectory::{Guide, Optimizer};
use crate::tuning::openings::BUDGET;
use crate::{Mode, Options, parallel};

/// A safe outcome, if all robots can brake and wait. Where it is also safe for only those in the
/// `failed` one's conflict to hold back, the others go on.
pub(super) async fn safe_outcome(
    problem: &Problem,
    failed: &Outcome,
    options: &Options,
    monitor: Monitor<'_>,
) -> Option<Outcome> {
    if problem.robots.iter().any(must_travel) {
        return None;
    }
    let proved =
        |policies| Some(Outcome::prove(problem, policies, Vec::new())).filter(Outcome::is_safe);
    let (braked, _) = game::best_attempt(
        Openings::direct(Arc::new(search::braking(problem))),
        options,
        Until::Feasible,
        monitor,
    )
    .await;
    // Feedback takes room within an input's limits, which a robot at rest may not have.
    let steered = braked.map_or_else(|| braking_policies(problem, true), |it| it.outcome.policies);
    let standing = proved(steered).or_else(|| proved(braking_policies(problem, false)))?;

    if monitor.is_stopped() || problem.robots.len() * problem.steps > BUDGET {
        return Some(standing);
    }
    let Some((nearer, opening)) =
        nearer_aims(problem, failed).and_then(|it| Openings::new(it.into(), None).next())
    else {
        return Some(standing);
    };
    let played = game::play(&nearer, &opening, options, Until::Feasible, monitor).await;
    played.and_then(|it| proved(it.policies)).or(Some(standing))
}

/// Braking, to show in place of paths that are of no use. `None` if it is safe after all.
pub(super) fn unsafe_outcome(problem: &Problem) -> Option<Outcome> {
    Some(Outcome::prove(
        problem,
        braking_policies(problem, false),
        Vec::new(),
    ))
    .filter(|it| !it.is_safe())
}

/// Braking, safe or not, for a solve that was halted before it had any plan.
pub(super) fn halted_outcome(problem: &Problem) -> Outcome {
    let hopeful = !problem.robots.iter().any(must_travel);
    let steered =
        hopeful.then(|| Outcome::prove(problem, braking_policies(problem, true), Vec::new()));
    let unsteered = || Outcome::prove(problem, braking_policies(problem, false), Vec::new());
    steered.filter(Outcome::is_safe).unwrap_or_else(unsteered)
}

/// Each robot brakes alone, with or without `feedback`.
fn braking_policies(problem: &Problem, feedback: bool) -> Vec<Policy> {
    let mut braking = search::braking(problem);
    braking.halt = Halt::default();
    parallel::map(braking.robots.len(), |index| {
        let robot = &braking.robots[index];
        let path = search::brake(&braking, robot);
        if !feedback || braking.mode == Mode::Nominal {
            let law = Law::open_loop(&robot.system, robot.sensor.as_ref(), braking.steps);
            return Policy { path, law };
        }
        let (optimizer, guide) = (Optimizer::new(robot, path), Guide::none(&braking, robot));
        let mut synthesis = Synthesis::new(&braking, robot, Settings::USUAL);
        synthesis.redesign(&braking, &optimizer, &guide, 1.0);
        synthesis.policy(&optimizer)
    })
}

/// Whether a robot at rest must move to be within its goal's tolerance.
fn must_travel(robot: &Robot) -> bool {
    let mut tolerances = robot
        .limits
        .iter()
        .filter(|limit| matches!(limit.role, Role::Goal { .. }));
    let at_rest = robot.system.speeds.iter().all(|&k| robot.start[k] == 0.0);
    at_rest
        && tolerances.any(|limit| {
            limit
                .room(robot.start[limit.component])
                .iter()
                .any(|&room| room < 0.0)
        })
}

/// The problem in which goals far out of range are brought within it. If there are none, the robots
/// that failed stay where they are. `None` if that is all of them.
fn nearer_aims(problem: &Problem, failed: &Outcome) -> Option<Problem> {
    let horizon = problem.steps as f64 * problem.dt;
    let within_range = |robot: &Robot| {
        let start = robot.system.place(&robot.start);
        let goal = robot.place_of(robot.goal.as_ref()?, start);
        let share = Gait::of(problem, robot)?.top_speed * horizon / distance(start, goal);
        (share < 0.5).then(|| between(start, goal, share))
    };
    let aims: Vec<_> = problem.robots.iter().map(within_range).collect();
    let culprits = match aims.iter().any(Option::is_some) {
        true => &[][..],
        false => &failed.failure.as_ref()?.at.as_ref()?.agents,
    };
    (culprits.len() < problem.robots.len()).then(|| {
        problem.edited(|scenario| {
            scenario.horizon = None;
            for ((agent, robot), aim) in scenario.agents.iter_mut().zip(&problem.robots).zip(aims) {
                if culprits.contains(&robot.name) {
                    search::stand_still(agent, robot);
                }
                for (goal, aim) in agent.goal.iter_mut().zip(aim) {
                    let axes = robot
                        .system
                        .position
                        .iter()
                        .map(|&k| robot.system.names[k].clone());
                    goal.extend(axes.zip(aim));
                }
            }
        })
    })
}
