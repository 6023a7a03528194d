//! The solver never does worse than standing still.

use fastrand::Rng;
use leeway::{Plan, Status};
use serde_json::{Value, json};

use crate::{assert_survives, scene, solve};

/// Robots at rest in cells of 1 m, among walls on the cells' edges, that are asked for anything.
fn hostile(seed: u64) -> Value {
    let dice = &mut Rng::with_seed(seed);
    let mut cells: Vec<_> = (0..9)
        .map(|k| [f64::from(k % 3), f64::from(k / 3)])
        .collect();
    dice.shuffle(&mut cells);
    let robot = |(dice, [x, y]): (&mut Rng, [f64; 2])| {
        let range = [3.0, 3.0, 30.0, 1e6][dice.usize(..4)];
        let mut place = || json!({"x": range * dice.f64() - 0.5, "y": range * dice.f64() - 0.5});
        let mut robot =
            json!({"start": {"x": x, "y": y}, "goal": place(), "radius": 0.25, "noise": 0.0005});
        if seed.is_multiple_of(4) {
            robot["waypoints"] = json!([{"time": 0.5, "state": place()}]);
        }
        robot["model"] = json!(["unicycle", "dubins", "omni", "integrator"][dice.usize(..4)]);
        robot["cost"] =
            json!({"smooth": 2, "effort": 0.01, "terminal": 10_f64.powi(dice.i32(0..8))});
        robot
    };
    let agents: Vec<_> = (0..dice.usize(1..=4))
        .map(|k| robot((dice, cells[k])))
        .collect();
    let wall = |_| {
        let (at, from) = (f64::from(dice.u8(..2)) + 0.5, f64::from(dice.u8(..3)) - 0.5);
        let to = from + f64::from(dice.u8(1..=3));
        let turned = dice.bool();
        let corners = [
            [at - 0.02, from],
            [at + 0.02, from],
            [at + 0.02, to],
            [at - 0.02, to],
        ];
        json!({"shape": "polygon", "points": corners.map(|[a, b]| if turned { [b, a] } else { [a, b] })})
    };
    let obstacles: Vec<_> = (0..seed % 6).map(wall).collect();
    json!({
        "steps": dice.usize(10..40), "dt": 0.1 + 0.2 * dice.f64(), "agents": agents, "obstacles": obstacles,
        "arena": {"x": [-0.5, 2.5], "y": [-0.5, 2.5]},
    })
}

/// No input and no feedback, written by hand.
fn standing(scenario: &leeway::Scenario) -> Plan {
    let scenario = scenario.resolved().unwrap();
    let agent = |agent: &leeway::scenario::Agent| {
        let model = scenario.model(agent.model.as_ref().unwrap()).unwrap();
        let (n, m, steps) = (model.states.len(), model.inputs.len(), scenario.steps);
        let start: Vec<_> = agent.start.as_ref().unwrap().values().collect();
        json!({
            "name": agent.name, "states": vec![start; steps + 1],
            "inputs": vec![vec![0; m]; steps], "gains": vec![vec![0; m * n]; steps],
        })
    };
    let agents: Vec<_> = scenario.agents.iter().map(agent).collect();
    serde_json::from_value(
        json!({"version": 1, "scenario": scenario, "status": "certified", "agents": agents}),
    )
    .unwrap()
}

#[test]
fn a_scene_in_which_all_can_stand_still_is_never_unsafe() {
    let (mut tried, mut short) = (0, 0);
    for seed in 0..60 {
        let scenario = scene(hostile(seed));
        if leeway::certify(&standing(&scenario)).unwrap().status != Status::Certified {
            continue;
        }
        let plan = solve(&scenario);
        assert_eq!(plan.status, Status::Certified, "{seed}: {:?}", plan.failure);
        assert!(plan.potential < f64::MAX, "{seed}");
        let mut misses = plan.goal_misses.iter().filter(|miss| !miss.reached);
        assert!(
            misses.all(|miss| miss.cause.is_some() && miss.message.is_some()),
            "{seed}"
        );
        assert_survives(&plan);
        (tried, short) = (tried + 1, short + usize::from(!plan.arrived));
    }
    assert!(tried > 50 && short > 30, "{short} of {tried}");
}

#[test]
fn a_robot_in_motion_brakes_before_a_wall_that_has_no_door() {
    let plan = solve(&scene(json!({
        "arena": {"x": [-1, 3], "y": [-1, 1]},
        "obstacles": [{"shape": "polygon", "points": [[1, -1], [1.1, -1], [1.1, 1], [1, 1]]}],
        "agents": [{"model": "unicycle", "start": {"speed": 0.4}, "goal": {"x": 2}, "cost": {"terminal": 1e6}}],
    })));
    assert_eq!((plan.status, plan.arrived), (Status::Certified, false));
    assert!(plan.agents[0].states.iter().all(|state| state[0] < 0.9));
}

#[test]
fn robots_and_goals_a_thousand_kilometres_apart_take_no_more_memory_than_others() {
    let robot = |start: f64, goal: f64| {
        json!({
            "model": "dubins", "start": {"x": start, "y": start}, "goal": {"x": goal, "y": goal},
            "cost": {"time": 1},
        })
    };
    for (agents, arrives) in [
        ([robot(0.0, 1e6), robot(1.0, 2.0)], false),
        ([robot(0.0, 1.0), robot(1e6, 1e6 + 1.0)], true),
    ] {
        let plan = solve(&scene(json!({"agents": agents})));
        assert_eq!((plan.status, plan.arrived), (Status::Certified, arrives));
    }
}
