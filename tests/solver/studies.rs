//! More noise than the user's weights bear, headroom, and other equilibria.

use leeway::relay::Relay;
use leeway::{Options, Plan, Status};
use serde_json::json;

use crate::scenes::roomy;
use crate::{assert_survives, case, example, scene, solve};

#[test]
fn the_corridor_bears_twenty_times_its_noise_and_says_how() {
    let plan = solve(&example("corridor").with_noise_times(20.0).unwrap());
    assert_eq!(plan.status, Status::Certified, "{:?}", plan.failure);
    assert!(
        plan.warnings
            .iter()
            .any(|it| it.message.contains("optimised for feasibility"))
    );
    assert_survives(&Plan::read(&serde_json::to_vec(&plan).unwrap()).unwrap());
}

#[test]
fn headroom_comes_near_the_noise_that_no_controller_could_bear() {
    // The last disturbance meets no feedback, so 0.01 of noise fits the tolerance 5 times.
    let scenario = scene(json!({"steps": 10, "noise_set": "box", "agents": [{
        "model": "integrator", "start": {"x": 0}, "goal": {"x": 0.2}, "limits": {},
        "noise": 0.01, "goal_tolerance": {"x": 0.05},
    }]}));
    let headroom = leeway::headroom(&scenario, &Options::default()).unwrap();
    let (factor, fails_at) = (headroom.factor.unwrap(), headroom.fails_at.unwrap());
    assert!(
        (4.5..=5.0).contains(&factor) && fails_at < 1.04 * factor,
        "{headroom:?}"
    );
    assert!(headroom.levels.len() > 4 && headroom.levels.is_sorted_by_key(|it| it.factor));
    assert_eq!(
        solve(&scenario.with_noise_times(factor).unwrap()).status,
        Status::Certified
    );
}

#[test]
fn two_who_meet_head_on_can_pass_on_either_side() {
    let scenario = case("head-on");
    let found = leeway::equilibria(&scenario, &Options::default(), 4).unwrap();
    assert_eq!(found[0].plan.agents, solve(&scenario).agents);
    let side = |plan: &Plan| plan.agents[0].states[30][1] > plan.agents[1].states[30][1];
    assert!(
        found
            .iter()
            .any(|it| side(&it.plan) != side(&found[0].plan))
    );
    for it in &found {
        assert!(it.plan.status == Status::Certified && it.plan.converged);
        assert_eq!((it.costs.len(), it.route_gaps.len()), (2, 2));
        assert_survives(&it.plan);
    }
}

#[test]
fn a_noise_factor_scales_the_scene_but_not_the_doubt_at_a_hand_over() {
    let rover = |noise: f64| json!({"model": "dubins", "start": {"x": 0}, "goal": {"x": 1}, "noise": noise});
    let plain = scene(json!({"end_at_rest": true, "agents": [rover(0.001)]}));
    let scaled =
        scene(json!({"end_at_rest": true, "noise_factor": 0.25, "agents": [rover(0.004)]}));
    let plan = solve(&scaled);
    assert_eq!(plan, solve(&plain));

    let start_error = |scenario| {
        let request = Relay::new(&plan).unwrap().request(scenario, 5).unwrap();
        let successor = request.solve(&Options::default()).unwrap();
        successor.plan().scenario.agents[0].start_error.clone()
    };
    assert_eq!(start_error(&scaled), start_error(&plain));
}

#[test]
fn a_stored_plan_with_correlated_remainders_still_verifies() {
    let plan = Plan::read(include_bytes!("../samples/correlated-plan.json")).unwrap();
    assert!(plan.correlated && plan.status == Status::Certified);
    assert_survives(&plan);
}

/// Its game leaves the paths that the weights were found on, and on the new ones their tube swells.
#[test]
fn weights_are_found_again_on_the_paths_of_a_game_that_failed() {
    let plan = solve(
        &roomy(200_107)
            .with_noise_times(2.0 * 1.6_f64.powi(5))
            .unwrap(),
    );
    assert_eq!(plan.status, Status::Certified, "{:?}", plan.failure);
}
