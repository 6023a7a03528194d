//! Robots that only want to stop.

use super::track::at_rest;
use crate::dynamics::Path;
use crate::problem::{Problem, Robot};
use crate::scenario::{Agent, Cost, Vector};
use crate::trajectory::{ApproximateTube, Optimizer, Task};
use crate::tuning::search::{BRAKING_STEPS, CALM};

/// Takes away a robot's goal and waypoints, unless it is held to them, and has it pay for the square of its speed.
pub(crate) fn stand_still(agent: &mut Agent, robot: &Robot) {
    let system = &robot.system;
    let weight = |k: usize| {
        (if system.position.contains(&k) {
            1.0
        } else {
            CALM
        }) / (system.dt * system.dt)
    };
    let smooth = (0..system.n)
        .map(|k| (system.names[k].clone(), weight(k)))
        .collect();
    agent.cost = Some(Cost {
        smooth: Some(Vector::Each(smooth)),
        ..Cost::default()
    });
    agent
        .waypoints
        .iter_mut()
        .for_each(|all| all.retain(|it| it.within.is_some()));
    agent.goal.take_if(|_| agent.goal_tolerance.is_none());
}

/// The problem in which every robot is to [`stand_still`].
pub(crate) fn braking(problem: &Problem) -> Problem {
    problem.edited(|scenario| {
        (scenario.horizon, scenario.pair_costs) = (None, None);
        scenario.interactions.clear();
        scenario.agents.iter_mut().for_each(|agent| {
            agent
                .lane
                .iter_mut()
                .for_each(|lane| lane.speed = Some(0.0))
        });
        scenario
            .agents
            .iter_mut()
            .zip(&problem.robots)
            .for_each(|(agent, robot)| stand_still(agent, robot));
    })
}

/// The path on which a robot of such a problem stops within its limits, heedless of all else.
pub(crate) fn brake(braking: &Problem, robot: &Robot) -> Path {
    let tube = ApproximateTube::none(braking, robot);
    let task = Task {
        lookout: None,
        ..Task::alone(braking, robot.index, &[], &tube)
    };
    let mut optimizer = Optimizer::new(robot, at_rest(braking, robot));
    let coasting = robot.own_cost(optimizer.path());
    if coasting > 0.0 {
        optimizer.calibrate(task);
        optimizer.improve(task, BRAKING_STEPS, 1e-5 * coasting);
    }
    optimizer.path().clone()
}
