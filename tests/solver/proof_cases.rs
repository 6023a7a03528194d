//! Scenes whose certificates were once untrue of the real robot.

use leeway::{Plan, Status};
use serde_json::json;

use crate::{assert_survives, case, certified, largest, scene, series, solve};

fn proved(name: &str) -> Plan {
    certified(&case(&format!("proof/{name}")))
}

fn last(plan: &Plan, state: usize) -> (f64, f64) {
    let agent = &plan.agents[0];
    let tube = &agent.tube.as_ref().unwrap().states;
    (
        agent.states.last().unwrap()[state],
        tube.last().unwrap()[state],
    )
}

#[test]
fn a_speed_that_is_an_input_has_room_to_last_for_the_stop_time() {
    for (model, speed) in [
        ("dubins", 1),
        ("omni", 0),
        ("integrator", 0),
        ("car_with_trailer", 0),
    ] {
        let mut scenario = case("proof/stop-speed-is-input");
        scenario.agents[0].model = Some(model.into());
        let plan = solve(&scenario);
        assert_survives(&plan);
        let (agent, (x, tube)) = (&plan.agents[0], last(&plan, 0));
        let way = agent.inputs[19][speed].abs() + agent.tube.as_ref().unwrap().inputs[19][speed];
        assert!(
            way <= tube && x > 0.5 && x + tube <= 1.05,
            "{model}: {x} {tube} {way}"
        );
    }
}

#[test]
fn brakes_that_noise_or_wind_can_overpower_prove_no_stop() {
    for name in ["stop-unknown-grip", "stop-in-wind"] {
        let plan = solve(&case(&format!("proof/{name}")));
        assert_eq!(plan.status, Status::Unsafe);
        assert!(
            plan.failure
                .unwrap()
                .message
                .contains("can ask more of its inputs")
        );
    }
}

#[test]
fn a_boat_with_no_brakes_has_room_to_coast() {
    let plan = proved("stop-no-brakes");
    let ((x, tube), (speed, _)) = (last(&plan, 0), last(&plan, 2));
    assert!(speed / 0.1 <= tube + 1e-5 && x + tube <= 0.5);
}

#[test]
fn the_final_tube_holds_the_way_from_the_fastest_true_end() {
    for (name, speed, brakes) in [("stop-own-constraint", 2, 0.1), ("rest-speed", 3, 1.0)] {
        let plan = proved(name);
        let (planned, spread) = last(&plan, speed);
        let before = plan.agents[0]
            .tube
            .as_ref()
            .unwrap()
            .states
            .iter()
            .rev()
            .nth(1);
        let way = (planned.abs() + spread).powi(2) / (2.0 * brakes);
        assert!(last(&plan, 0).1 - before.unwrap()[0] >= way, "{name}");
    }
}

#[test]
fn slip_and_a_steady_push_do_not_take_a_robot_through_a_wall() {
    assert!(proved("slip-all-at-once").arrived);
    // In the first step, a push of 0.02 m/s on the speed has moved it by half of that times dt.
    let plan = proved("steady-push");
    let moved = plan.agents[0].tube.as_ref().unwrap().states[1][0];
    assert!((0.001..0.0012).contains(&moved), "{moved}");
}

/// Where the inputs take x' = v, v' = (u − v) / `lag`, in closed form.
fn true_end(plan: &Plan, lag: f64) -> f64 {
    let (start, left) = (&plan.agents[0].states[0], (-0.1 / lag).exp());
    let step = |(x, v): (f64, f64), u: &Vec<f64>| {
        (
            x + 0.1 * u[0] + lag * (1.0 - left) * (v - u[0]),
            u[0] + left * (v - u[0]),
        )
    };
    plan.agents[0]
        .inputs
        .iter()
        .fold((start[0], start[2]), step)
        .0
}

#[test]
fn quick_motors_get_substeps_and_truly_arrive() {
    for (name, lag, goal, within) in [
        ("stiff", 0.03, 1.0, 0.01),
        ("quick-motor", 0.04, 0.1, 0.003),
    ] {
        let plan = proved(name);
        assert!(plan.arrived && plan.scenario.substeps > Some(1) && plan.warnings.is_empty());
        assert!((true_end(&plan, lag) - goal).abs() < within, "{name}");
    }
}

#[test]
fn substeps_that_are_too_few_are_kept_with_a_warning() {
    let mut scenario = case("proof/quick-motor");
    (scenario.continuous, scenario.substeps) = (false, Some(1));
    let plan = solve(&scenario);
    assert_eq!(plan.scenario.substeps, Some(1));
    assert!(plan.warnings.iter().any(|it| it.field == "substeps"));
}

#[test]
fn a_robot_that_is_not_quick_keeps_one_substep() {
    let plan = solve(&scene(
        json!({"agents": [{"model": "unicycle", "start": {}, "goal": {"x": 1}}]}),
    ));
    assert!(plan.scenario.substeps == Some(1) && plan.warnings.is_empty());
}

#[test]
fn drag_and_lag_do_not_keep_a_continuous_robot_from_driving() {
    assert!(proved("drag-from-rest").arrived);
    // Three seconds at its limit would be 1.5 m.
    assert!(largest(series(&proved("lag-with-speed-limit"), 0, 0)) > 1.4);
}

#[test]
fn the_summary_says_when_bounds_are_joint_and_what_the_stop_assumes() {
    let mut scenario = case("proof/slip-all-at-once");
    let [against, _, until] = scenario.coverage().unwrap();
    assert!(against.contains("joint bound") && until.contains("assumed"));
    scenario.noise_set = leeway::scenario::NoiseSet::Box;
    assert!(!scenario.coverage().unwrap()[0].contains("joint bound"));
    let flyer = json!({"end_at_rest": true, "agents": [{"model": "quadrotor", "start": {}}]});
    let [.., until] = scene(flyer).coverage().unwrap();
    assert!(until.contains("hovers") && !until.contains("assumed"));
}
