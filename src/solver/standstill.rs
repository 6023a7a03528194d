//! When no plan to the goals is safe: one that stops short of them.

use crate::game::Outcome;
use crate::geometry::{between, distance};
use crate::halt::Halt;
use crate::plan::{ConstraintKind, Law, Policy};
use crate::problem::{Problem, Robot, Role};
use crate::search::{self, Gait, Opening};
use crate::sls::Synthesis;
use crate::sls::weights::FeedbackWeights;
use crate::trajectory::{ApproximateTube, Optimizer};
use crate::{Mode, parallel};

/// Each robot brakes alone, under feedback if that is safe, and else without: feedback takes room within
/// an input's limits, which a robot at rest may not have.
pub(super) fn braked(problem: &Problem) -> Outcome {
    let proved =
        |feedback| Outcome::prove(problem, braking_policies(problem, feedback), Vec::new());
    let steered = proved(true);
    let at = steered.failure.as_ref().and_then(|it| it.at.as_ref());
    let is_crowded = at
        .is_some_and(|at| [ConstraintKind::Obstacle, ConstraintKind::Collision].contains(&at.kind));
    if steered.is_safe() || is_crowded {
        steered
    } else {
        proved(false)
    }
}

/// The game in which all want to stop, and sway where they must. It goes on after the solve is halted.
pub(super) fn game_of_braking(problem: &Problem) -> (Problem, Opening) {
    let mut braking = search::braking(problem);
    (braking.halt, braking.retuned) = (Halt::default(), problem.retuned);
    for (robot, tuned) in braking.robots.iter_mut().zip(&problem.robots) {
        FeedbackWeights::of(tuned).give_to(robot);
    }
    let mut opening = Opening::direct();
    opening.sways_for_room = true;
    (braking, opening)
}

/// The plan of a game with other goals, if it is safe for this `problem`.
pub(super) fn proved_for(problem: &Problem, played: Outcome) -> Option<Outcome> {
    let outcome = Outcome::prove(problem, played.policies, played.proof.tubes);
    outcome.is_safe().then_some(Outcome {
        swings: played.swings,
        ..outcome
    })
}

/// Each robot brakes alone, with or without `feedback`.
fn braking_policies(problem: &Problem, feedback: bool) -> Vec<Policy> {
    let (braking, _) = game_of_braking(problem);
    parallel::map(braking.robots.len(), |index| {
        let robot = &braking.robots[index];
        let path = search::brake(&braking, robot);
        if !feedback || braking.mode == Mode::Nominal {
            let law = Law::open_loop(&robot.system, robot.sensor.as_ref(), braking.steps);
            return Policy { path, law };
        }
        let (optimizer, tube) = (
            Optimizer::new(robot, path),
            ApproximateTube::none(&braking, robot),
        );
        let mut synthesis = Synthesis::new(&braking, robot);
        synthesis.redesign(&braking, &optimizer, &tube, 1.0);
        synthesis.policy(&optimizer)
    })
}

/// Whether some robot at rest must move to be within its goal's tolerance.
pub(super) fn must_travel(problem: &Problem) -> bool {
    problem.robots.iter().any(is_held_to_travel)
}

/// The problem in which a robot need not end at its goal.
pub(super) fn without_goal_tolerances(problem: &Problem) -> Problem {
    problem.edited(|scenario| scenario.agents.iter_mut().for_each(|it| it.waive_task()))
}

fn is_held_to_travel(robot: &Robot) -> bool {
    let mut tolerances = robot
        .limits
        .iter()
        .filter(|limit| matches!(limit.role, Role::Goal { .. }));
    let at_rest = robot.system.speeds.iter().all(|&k| robot.start[k] == 0.0);
    let is_outside = robot
        .targets()
        .flat_map(|it| &it.zone)
        .any(|zone| zone.depth(&robot.start) < 0.0);
    at_rest
        && (is_outside
            || tolerances.any(|limit| {
                limit
                    .room(robot.start[limit.component])
                    .iter()
                    .any(|&room| room < 0.0)
            }))
}

/// The problem in which goals far out of range are brought within it. If there are none, the robots
/// that failed stay where they are. `None` if that is all of them.
pub(super) fn nearer_goals(problem: &Problem, failed: &Outcome) -> Option<Problem> {
    let horizon = problem.steps as f64 * problem.dt;
    let within_range = |robot: &Robot| {
        let start = robot.system.place(&robot.start);
        let goal = robot.place_of(robot.goal.as_ref()?, start);
        let share = Gait::of(problem, robot)?.top_speed * horizon / distance(start, goal);
        (share < 0.5).then(|| between(start, goal, share))
    };
    let places: Vec<_> = problem.robots.iter().map(within_range).collect();
    let culprits = match places.iter().any(Option::is_some) {
        true => &[][..],
        false => &failed.failure.as_ref()?.at.as_ref()?.agents,
    };
    (culprits.len() < problem.robots.len()).then(|| {
        problem.edited(|scenario| {
            scenario.horizon = None;
            for ((agent, robot), place) in
                scenario.agents.iter_mut().zip(&problem.robots).zip(places)
            {
                if culprits.contains(&robot.name) {
                    search::stand_still(agent, robot);
                }
                for (goal, place) in agent.goal.iter_mut().zip(place) {
                    let axes = robot
                        .system
                        .position
                        .iter()
                        .map(|&k| robot.system.names[k].clone());
                    goal.extend(axes.zip(place));
                }
            }
        })
    })
}
