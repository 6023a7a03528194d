//! Tasks beyond a goal, and vehicles beyond one that can stand.

use leeway::plan::{ConstraintKind, MissCause};
use leeway::scenario::Lane;
use leeway::{Options, Plan, Scenario, Status};
use serde_json::{Value, json};

use crate::{assert_survives, case, example, largest, scene, series, solve};

fn arrived(scenario: &Scenario) -> Plan {
    let plan = solve(scenario);
    assert!(
        plan.status == Status::Certified && plan.arrived,
        "{:?} {:?}",
        plan.failure,
        plan.goal_misses
    );
    assert_survives(&plan);
    plan
}

fn driven(plan: &Plan, robot: usize) -> f64 {
    let states = &plan.agents[robot].states;
    states
        .windows(2)
        .map(|it| (it[1][0] - it[0][0]).hypot(it[1][1] - it[0][1]))
        .sum()
}

fn block([west, south, east, north]: [f64; 4]) -> Value {
    json!({"shape": "polygon", "points": [[west, south], [east, south], [east, north], [west, north]]})
}

fn ring(radius: f64) -> Vec<[f64; 2]> {
    (0..32)
        .map(|k| f64::from(k) * std::f64::consts::PI / 16.0)
        .map(|it| [radius * it.sin(), radius * (1.0 - it.cos())])
        .collect()
}

#[test]
fn cars_on_lanes_get_going() {
    for (name, metres) in [
        ("oval", 14.0),
        ("figure-eight", 5.0),
        ("highway", 160.0),
        ("dawdling-racers", 70.0),
    ] {
        let plan = arrived(&case(&format!("tasks/{name}")));
        assert!(
            (0..plan.agents.len()).all(|robot| driven(&plan, robot) > metres),
            "{name}"
        );
    }
}

#[test]
fn the_hard_tasks_arrive() {
    for name in [
        "overtake-to-goal",
        "time-and-waypoint",
        "must-turn-round",
        "veering-drive",
        "dead-end-swap",
        "trailers-and-lane",
        "dumbbell-door",
        "region-behind-wall",
    ] {
        println!("{name}");
        arrived(&case(&format!("tasks/{name}")));
    }
}

#[test]
fn a_patrol_never_backs_up() {
    let plan = arrived(&case("tasks/patrol"));
    assert!(largest(series(&plan, 0, 3).map(|speed| -speed)) < 0.05);
}

#[test]
fn a_model_with_no_position_keeps_its_horizon_and_a_start_that_touches_is_refused() {
    let mut scenario = case("tasks/no-position");
    arrived(&scenario);
    scenario.horizon = Some(leeway::scenario::Horizon::Auto);
    assert!((80..=81).contains(&arrived(&scenario).scenario.steps));
    let error = leeway::solve(&case("tasks/start-touching"), &Options::default()).unwrap_err();
    assert!(error.field == "agents[0].start" && error.message.contains("touching"));
}

#[test]
fn waypoints_without_times_are_met_in_order_by_any_vehicle() {
    let corners = [[3.0, 0.0], [3.0, 3.0], [0.0, 3.0], [3.0, 0.0]];
    for fields in [
        json!({"model": "unicycle"}),
        json!({"model": "car"}),
        json!({"model": "integrator"}),
        json!({"model": "dubins", "limits": {"speed": [0.4, 0.6], "turn_rate": [-1, 1]}}),
    ] {
        let mut agent = fields;
        agent["start"] = json!({});
        agent["waypoints"] = corners
            .map(|[x, y]| json!({"state": {"x": x, "y": y}, "within": 0.15}))
            .into_iter()
            .collect();
        let plan = arrived(&scene(
            json!({"dt": 0.2, "horizon": "auto", "agents": [agent], "obstacles": [block([0.8, 0.8, 2.2, 2.2])]}),
        ));
        let waypoints = plan.scenario.agents[0].waypoints.as_ref().unwrap();
        assert!(waypoints.is_sorted_by(|a, b| a.time + 2.0 < b.time));
        for (waypoint, [x, y]) in waypoints.iter().zip(corners) {
            let state = &plan.agents[0].states[(waypoint.time / 0.2).round() as usize];
            assert!((state[0] - x).hypot(state[1] - y) < 0.15);
        }
    }
}

#[test]
fn a_reach_or_a_region_that_the_tube_leaves_is_not_certified() {
    let plan = arrived(&scene(json!({"steps": 40, "agents": [{
        "model": "integrator", "start": {}, "noise": 0.01,
        "waypoints": [{"time": 2, "state": {"x": 0.5, "y": 0}, "within": 0.2}], "goal_region": block([1.0, -0.5, 2.0, 0.5]),
    }]})));
    let states = &plan.agents[0].states;
    let (mut narrow, mut short) = (plan.clone(), plan.clone());
    narrow.scenario.agents[0].waypoints.as_mut().unwrap()[0].within =
        Some((states[20][0] - 0.5).hypot(states[20][1]) + 0.005);
    short.scenario.agents[0].goal_region =
        serde_json::from_value(block([states[40][0] - 0.005, -0.5, 2.0, 0.5])).unwrap();
    for broken in [narrow, short] {
        assert_eq!(
            leeway::certify(&broken)
                .unwrap()
                .failure
                .unwrap()
                .at
                .unwrap()
                .kind,
            ConstraintKind::Goal
        );
        let report = leeway::verify(&broken, &Default::default()).unwrap();
        assert!(!report.passed && report.adversary.failures > 0);
    }
}

#[test]
fn robots_share_a_region_and_take_the_one_that_they_can_reach() {
    let region =
        json!([block([-0.3, 1.2, 0.3, 1.8]), {"shape": "circle", "center": [3, 0], "radius": 0.6}]);
    let agents: Vec<_> = (0..3).map(|k| json!({"model": "unicycle", "start": {"y": -0.4 * f64::from(k)}, "goal_region": region})).collect();
    let plan = arrived(&scene(
        json!({"horizon": "auto", "agents": agents, "obstacles": [block([-0.5, 1.0, 0.5, 2.0])]}),
    ));
    for end in plan.agents.iter().flat_map(|it| it.states.last()) {
        assert!((end[0] - 3.0).hypot(end[1]) < 0.6);
    }
}

#[test]
fn a_region_out_of_reach_says_why() {
    let failure = |steps: usize, obstacles: Value| {
        let agent =
            json!({"model": "unicycle", "start": {}, "goal_region": block([2.0, 0.0, 2.5, 0.5])});
        solve(&scene(
            json!({"steps": steps, "agents": [agent], "obstacles": obstacles}),
        ))
        .failure
        .unwrap()
        .message
    };
    assert!(failure(10, json!([])).contains("top speed"));
    assert!(failure(100, json!([block([1.5, -0.5, 3.0, 1.0])])).contains("No way"));
}

#[test]
fn goals_are_exchanged_within_a_type_and_by_the_way_round_a_wall() {
    let robot = |kind: &str, start: [f64; 2], goal: [f64; 2]| json!({"type": kind, "start": {"x": start[0], "y": start[1]}, "goal": {"x": goal[0], "y": goal[1]}});
    let plan = arrived(&scene(json!({
        "horizon": "auto", "assign_goals": true, "types": {"a": {"model": "dubins"}, "b": {"model": "dubins"}},
        "agents": [robot("a", [-0.3, 0.0], [0.3, 0.0]), robot("a", [0.3, 1.0], [-0.3, 1.0]), robot("b", [2.0, 0.0], [1.0, 0.5])],
        "obstacles": [block([-0.05, -3.0, 0.05, 4.0])],
    })));
    let goals: Vec<_> = plan
        .scenario
        .agents
        .iter()
        .map(|it| it.goal.as_ref().unwrap()["x"])
        .collect();
    assert!(goals == [-0.3, 0.3, 1.0] && !plan.scenario.assign_goals);
}

#[test]
fn the_quicker_car_passes_and_both_drive_their_laps() {
    let plan = arrived(&example("three-laps"));
    let [steady, quick] = [0, 1].map(|k| plan.goal_misses[k].arrival_time.unwrap());
    assert!(quick + 3.0 < steady);
}

#[test]
fn laps_count_from_the_start_and_too_few_steps_do_not_arrive() {
    let mut scenario = json!({"dt": 0.2, "horizon": "auto", "agents": [{
        "model": "unicycle", "start": {"x": 1, "y": 1, "heading": 1.57}, "lane": {"points": ring(1.0), "closed": true, "laps": 1.5, "speed": 0.4},
    }]});
    let plan = arrived(&scene(scenario.clone()));
    let turned = plan.agents[0].states.last().unwrap()[2] - 1.57;
    assert!(
        (3.0..3.5).contains(&(turned / std::f64::consts::PI)),
        "{turned}"
    );
    (scenario["horizon"], scenario["steps"]) = (Value::Null, 60.into());
    let plan = solve(&scene(scenario));
    assert!(!plan.arrived && plan.goal_misses[0].cause == Some(MissCause::Time));
    assert!(
        plan.goal_misses[0]
            .message
            .as_ref()
            .unwrap()
            .contains("laps")
    );
}

#[test]
fn walls_are_left_out_where_a_lane_crosses_itself_and_nowhere_else() {
    let length = |lane: Value| -> f64 {
        let walls = serde_json::from_value::<Lane>(lane).unwrap().walls();
        walls
            .iter()
            .flat_map(|it| it.windows(2))
            .map(|it| (it[1][0] - it[0][0]).hypot(it[1][1] - it[0][1]))
            .sum()
    };
    let square = json!({"points": [[0, 0], [4, 0], [4, 4], [0, 4]], "closed": true, "width": 1});
    assert!((length(square) - 32.0).abs() < 1e-9);
    // Four walls each lose a width at the one crossing.
    let crossing = json!({"points": [[-4, 0], [4, 0], [4, 4], [0, 4], [0, -4]], "width": 1});
    assert!((length(crossing) - (48.0 - 4.0)).abs() < 1e-4);
}

#[test]
fn a_car_takes_a_hairpin_that_is_tighter_than_its_lane_is_wide() {
    let plan = arrived(&scene(json!({"horizon": "auto", "agents": [{
        "model": "car", "start": {"x": 1}, "limits": {"speed": [0, 2], "steering": [-0.45, 0.45], "accel": [-3, 3], "steering_rate": [-3, 3]},
        "lane": {"points": [[0, 0], [6, 0], [6, 1.5], [0, 1.5]], "closed": true, "laps": 1, "width": 2, "speed": 1.5},
    }]})));
    assert!(largest(series(&plan, 0, 2)) > 5.0);
}

#[test]
fn the_search_heeds_own_constraints_and_timed_limits_on_the_position() {
    let mut agent = json!({"model": "unicycle", "start": {"x": -2}, "goal": {"x": 2}, "constraints": ["x^2 / 0.09 + y^2 / 4 >= 1"]});
    arrived(&scene(json!({"horizon": "auto", "agents": [agent]})));
    agent = json!({"model": "unicycle", "start": {"x": -1}, "goal": {"x": -1, "y": 1},
        "timed_limits": [{"from": 9, "until": 10, "limits": {"x": [0.5, 1], "y": [-0.3, 0.3]}}]});
    arrived(&scene(
        json!({"steps": 200, "agents": [agent], "obstacles": [block([-0.1, -1.0, 0.1, 1.0])]}),
    ));
}

#[test]
fn a_plan_that_brakes_in_place_of_driving_its_lane_has_not_arrived() {
    let plan = leeway::solve(&case("tasks/oval"), &{
        let mut options = Options::default();
        options.time_limit = Some(1e-9);
        options
    });
    assert!(!plan.unwrap().arrived);
}

#[test]
fn a_wrong_task_names_its_field() {
    let circle = json!({"shape": "circle", "center": [1, 0], "radius": 1});
    for (fields, field) in [
        (
            json!({"lane": {"points": [[0, 0], [1, 0]], "laps": 2}}),
            "lane.laps",
        ),
        (
            json!({"lane": {"points": [[0, 0], [1, 0]], "closed": true}}),
            "lane.points[1]",
        ),
        (
            json!({"waypoints": [{"state": {"speed": 0}, "within": 1}]}),
            "waypoints[0].within",
        ),
        (
            json!({"waypoints": [{"time": 2, "state": {}}, {"state": {}}, {"time": 1, "state": {}}]}),
            "waypoints[2].time",
        ),
        (json!({"goal_region": []}), "goal_region"),
        (
            json!({"goal_region": {"shape": "circle", "center": [1, 0], "radius": 1, "from": 1}}),
            "goal_region",
        ),
        (
            json!({"goal_region": circle, "body_goal": {"point": [0, 0], "region": circle}}),
            "body_goal",
        ),
        (json!({"goal_time": [1, 2]}), "goal_time"),
    ] {
        let mut agent = fields;
        (agent["model"], agent["start"]) = ("unicycle".into(), json!({}));
        let error = Scenario::from_value(json!({"agents": [agent]}))
            .unwrap()
            .resolved()
            .unwrap_err();
        assert_eq!(error.field, format!("agents[0].{field}"));
    }
}

#[test]
fn a_model_with_no_position_is_not_blamed_for_a_body_or_a_tolerance_that_it_lacks() {
    let tank = json!({"states": ["level"], "inputs": ["flow"], "equations": {"level": "flow"}});
    let solved = |noise: f64, most: f64| {
        let agent = json!({"model": "tank", "start": {}, "goal": {"level": 5}, "noise": noise,
            "limits": {"flow": [-1, 1], "level": [-1, most]}});
        let pillar = json!({"shape": "circle", "center": [0, 0], "radius": 1});
        solve(&scene(
            json!({"steps": 10, "models": {"tank": tank}, "agents": [agent], "obstacles": [pillar]}),
        ))
    };
    assert_eq!(
        solved(0.001, 9.0).goal_misses[0].cause,
        Some(MissCause::Time)
    );
    let failure = solved(2.0, 1.0).failure.unwrap();
    assert!(
        failure.message.contains("The tube cannot fit"),
        "{failure:?}"
    );
}
