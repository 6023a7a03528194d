//! Small scenes of the kinds that break planners.

use leeway::Status;
use leeway::plan::ConstraintKind;
use serde_json::json;

use crate::scenes::louder;
use crate::{case, certified, example, largest, scene, series, solve};

#[test]
fn local_minima_and_symmetries_do_not_keep_robots_from_their_goals() {
    for name in [
        "head-on",
        "through-obstacle",
        "sideways-goal",
        "parked",
        "huge-limits",
        "dead-end",
    ] {
        let plan = certified(&case(name));
        assert!(
            largest(plan.goal_misses.iter().map(|miss| miss.distance)) < 0.15,
            "{name}"
        );
    }
}

#[test]
fn robots_that_meet_head_on_pass_on_the_right() {
    let plan = certified(&case("head-on"));
    assert!(plan.agents[0].states[30][1] < -0.05 && plan.agents[1].states[30][1] > 0.05);
}

#[test]
fn a_turn_goes_the_short_way_round() {
    let plan = certified(&case("heading-wrap"));
    let turn = series(&plan, 0, 2).last().unwrap() + 2.967;
    assert!((turn.to_degrees() + 20.0).abs() < 0.5, "{turn}");
}

#[test]
fn one_step_is_certified_with_its_goal_out_of_reach() {
    assert!(!certified(&case("one-step")).goal_misses[0].reached);
}

#[test]
fn too_much_noise_names_the_limit_and_a_share_of_the_noise_that_works() {
    let mut scenario = case("too-noisy");
    let plan = solve(&scenario);
    assert_eq!(plan.status, Status::Unsafe);
    assert!(
        !serde_json::to_string(&plan.agents)
            .unwrap()
            .contains("null")
    );
    let failure = plan.failure.unwrap();
    assert_eq!(failure.at.unwrap().kind, ConstraintKind::Limit);
    assert!(
        failure.message.contains("cannot fit") && failure.message.contains("limit of solo"),
        "{}",
        failure.message
    );

    let share = failure.noise_fraction.unwrap();
    assert!(share > 0.0 && share < 1.0);
    scenario.agents[0].noise = serde_json::from_value(json!(0.3 * share)).unwrap();
    scenario.agents[0].start_error = serde_json::from_value(json!(0.001 * share)).unwrap();
    assert_eq!(solve(&scenario).status, Status::Certified);
}

#[test]
fn tubes_that_fit_no_limit_do_not_drive_the_robots_off_their_ways() {
    let loud = louder(&example("swap-8"), 100.0);
    let plan = solve(&loud);
    assert!(largest(plan.goal_misses.iter().map(|miss| miss.distance)) < 0.15);
    let failure = plan.failure.unwrap();
    assert!(
        failure.message.contains("cannot fit"),
        "{}",
        failure.message
    );
    let share = failure.noise_fraction.unwrap();
    assert!(share > 0.0);
    assert_eq!(solve(&louder(&loud, share)).status, Status::Certified);
}

#[test]
fn a_tube_that_is_too_wide_for_a_limit_gets_a_gentler_controller() {
    // These weights undo each disturbance in one step, at up to twice the speed that there is.
    for (noise, input) in [(0.045, 1e-4), (0.05, 1e-4), (0.08, 1e-4), (0.05, 1e-7)] {
        let plan = certified(&scene(json!({"dt": 0.1, "steps": 40, "agents": [{
            "model": "integrator", "start": {"x": 0}, "goal": {"x": 0.5}, "noise": noise,
            "limits": {"vx": [-0.4, 0.4], "vy": [-0.4, 0.4]},
            "feedback": {"state": 1, "input": input, "terminal": 1},
        }]})));
        assert!(plan.goal_misses[0].reached, "{noise} and {input}");
    }
}

#[test]
fn robots_that_gain_by_fleeing_each_other_are_told_so() {
    let rover = |k: i32| json!({"model": "unicycle", "limits": {}, "start": {"x": k}, "goal": {"x": k, "y": 2}});
    let agents: Vec<_> = (0..4).map(rover).collect();
    let pair_costs = json!({"spread": 1, "power": 2});
    let plan = solve(&scene(
        json!({"steps": 30, "agents": agents, "pair_costs": pair_costs}),
    ));
    assert_eq!((plan.status, plan.arrived), (Status::Certified, false));
    for miss in plan.goal_misses {
        assert!(miss.cure.unwrap().contains("pair_costs.spread"));
    }
}

#[test]
fn a_conflict_that_no_lower_noise_would_mend_says_so() {
    let plan = solve(&scene(json!({
        "agents": [{"name": "cornered", "model": "dubins", "start": {"x": 0}, "limits": {"speed": [-0.01, 0.01]}}],
        "obstacles": [{"shape": "circle", "center": [-2, 0], "radius": 1, "path": [
            {"time": 0, "offset": [0, 0]}, {"time": 8, "offset": [4, 0]},
        ]}],
    })));
    let failure = plan.failure.unwrap();
    assert_eq!(
        (plan.status, failure.noise_fraction),
        (Status::Unsafe, None)
    );
    assert_eq!(failure.at.unwrap().agents, ["cornered"]);
}

#[test]
fn a_failure_names_the_real_conflict_and_not_a_limit_that_gave_way_to_it() {
    let rover = |name: &str, x: f64| json!({"name": name, "model": "unicycle", "start": {"x": x}, "goal": {"x": -x}});
    let agents = [rover("a", -1.0), rover("b", 1.0)];
    let leash = json!([{"follower": "a", "leader": "b", "max_distance": 1}]);
    let at = solve(&scene(json!({"agents": agents, "follow": leash})))
        .failure
        .unwrap()
        .at
        .unwrap();
    assert_eq!((at.kind, at.step), (ConstraintKind::Proximity, 0));
    assert!((at.margin + 1.0).abs() < 1e-9);
}

#[test]
fn feedback_weights_that_suit_no_plan_do_not_make_a_scene_unsafe() {
    for (id, state, input) in [("lab", 50_000, 500), ("teams", 1, 1000)] {
        let mut scenario = example(id);
        let feedback = json!({"state": state, "input": input, "terminal": state});
        scenario.types["drone"].feedback = serde_json::from_value(feedback).unwrap();
        certified(&scenario);
    }
}

#[test]
fn a_slow_reverse_gear_is_not_chosen_when_the_tube_leaves_too_little_of_it() {
    let plan = certified(&scene(json!({"steps": 50, "agents": [{
        "model": "unicycle", "radius": 0.05, "start": {"x": 0, "heading": 3.0}, "goal": {"x": 2.4},
        "limits": {"speed": [-0.5, 2.5], "turn_rate": [-4, 4], "accel": [-5, 5]},
        "noise": {"x": 0.001, "y": 0.001, "speed": 0.006}, "cost": {"smooth": 2, "terminal": 300},
    }]})));
    assert!(plan.goal_misses[0].reached, "{:?}", plan.goal_misses);
}

#[test]
fn degenerate_robots_get_a_finite_plan() {
    for fields in [
        json!({"cost": {}, "feedback": {}}),
        json!({"noise": 0, "radius": 0}),
        json!({"limits": {}, "cost": {"terminal": 1e9}}),
        json!({"limits": {"speed": [0, 1]}}),
        json!({"start": {"x": 1e6, "y": -1e6, "heading": 1e3}, "goal": {"x": 1e6, "y": -999_999}}),
    ] {
        let mut agent = json!({"model": "unicycle", "start": {"x": 0}, "goal": {"x": 1}});
        agent
            .as_object_mut()
            .unwrap()
            .extend(fields.as_object().unwrap().clone());
        let plan = solve(&scene(json!({"agents": [agent]})));
        assert_eq!(
            plan.status,
            Status::Certified,
            "{fields}: {:?}",
            plan.failure
        );
    }
}
