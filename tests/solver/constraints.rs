//! Each kind of constraint and cost changes the plan as it should.

use leeway::plan::ConstraintKind;
use serde_json::{Value, json};

use crate::{certified, largest, scene, series};

fn robot(name: &str, model: &str, [x, y]: [f64; 2], goal: [f64; 2]) -> Value {
    json!({"name": name, "model": model, "start": {"x": x, "y": y}, "goal": {"x": goal[0], "y": goal[1]}})
}

fn flyer(name: &str, x: f64, z: f64) -> Value {
    json!({"name": name, "model": "integrator", "start": {"x": x, "z": z}, "goal": {"x": -x}})
}

fn widest_detour(plan: &leeway::Plan, robot: usize) -> f64 {
    largest(series(plan, robot, 1).map(f64::abs))
}

#[test]
fn flyers_pass_above_ground_robots_but_above_each_other_only_if_stacked() {
    let detour = |stacked: bool, other: Value| {
        widest_detour(
            &certified(&scene(
                json!({"stacked_flight": stacked, "agents": [flyer("high", 1.0, 1.0), other]}),
            )),
            0,
        )
    };
    assert!(detour(false, flyer("low", -1.0, 0.4)) > 0.09);
    assert!(detour(true, flyer("low", -1.0, 0.4)) < 0.01);
    assert!(detour(false, robot("rover", "unicycle", [-1.0, 0.0], [1.0, 0.0])) < 0.01);
}

#[test]
fn a_robot_goes_round_a_noisy_area_only_when_that_pays() {
    let detour = |peak: f64, exposure: f64| {
        let mut agent = robot("rover", "unicycle", [-1.0, 0.0], [1.0, 0.0]);
        agent["cost"] = json!({"smooth": 2, "terminal": 50, "noise_exposure": exposure});
        let zones = json!([{"center": [0, 0], "sigma": 0.15, "peak": peak}]);
        widest_detour(
            &certified(&scene(json!({"agents": [agent], "noise_zones": zones}))),
            0,
        )
    };
    assert!(detour(0.004, 0.0) < 0.02);
    assert!(detour(0.004, 5000.0) > 0.2);
    // With no price on exposure, only the room that the tube takes from the limits is at stake.
    assert!(detour(0.08, 0.0) > 0.1);
}

#[test]
fn a_follow_link_binds_the_leader_too() {
    let mut follower = json!({"name": "slow", "model": "dubins", "start": {"x": -0.4}});
    follower["limits"] = json!({"speed": [-0.1, 0.1], "turn_rate": [-2, 2]});
    let plan = certified(&scene(json!({
        "agents": [robot("leader", "dubins", [0.0, 0.0], [2.0, 0.0]), follower],
        "follow": [{"follower": "slow", "leader": "leader", "max_distance": 0.6}],
    })));
    let end = series(&plan, 0, 0).last().unwrap();
    assert!((0.8..1.0).contains(&end), "{end}");
}

#[test]
fn the_leader_stays_in_view_at_any_half_angle() {
    for half_angle in [0.3, 1.2, std::f64::consts::FRAC_PI_2, 2.2, 3.0_f64] {
        let mut leader = robot("leader", "integrator", [0.6, 0.0], [-0.8, -0.05]);
        leader["waypoints"] = json!([{"time": 4, "state": {"x": 0, "y": 0.7}}]);
        let plan = certified(&scene(json!({
            "agents": [leader, {"name": "watcher", "model": "dubins", "start": {"x": 0}}],
            "follow": [{"follower": "watcher", "leader": "leader", "half_angle": half_angle}],
        })));
        let off_centre = |(ahead, own): (&Vec<f64>, &Vec<f64>)| {
            let angle = (ahead[1] - own[1]).atan2(ahead[0] - own[0]) - own[2];
            angle.sin().atan2(angle.cos()).abs()
        };
        let widest = largest(
            plan.agents[0]
                .states
                .iter()
                .zip(&plan.agents[1].states)
                .map(off_centre),
        );
        assert!(widest < half_angle, "{widest} of {half_angle}");
        let sight = plan
            .tightest
            .iter()
            .find(|margin| margin.kind == ConstraintKind::Sight)
            .unwrap();
        assert!(sight.margin < 0.005, "{half_angle}: {sight:?}");
        assert!(plan.goal_misses[0].reached);
    }
}

#[test]
fn a_robot_drives_into_the_hollow_of_an_outline_that_is_not_convex() {
    let cup = [
        [-0.6, 0.6],
        [0.6, 0.6],
        [0.6, -0.6],
        [-0.6, -0.6],
        [-0.6, -0.4],
        [0.4, -0.4],
        [0.4, 0.4],
        [-0.6, 0.4],
    ];
    let mut agent = robot("rover", "unicycle", [1.2, 0.0], [0.0, 0.0]);
    agent["limits"] = json!({"speed": [-1, 1], "turn_rate": [-2, 2], "accel": [-1, 1]});
    let plan = certified(&scene(
        json!({"agents": [agent], "obstacles": [{"shape": "polygon", "points": cup}]}),
    ));
    assert!(plan.goal_misses[0].reached && widest_detour(&plan, 0) > 0.7);
}

#[test]
fn waypoints_and_timed_limits_hold_at_their_times() {
    let mut agent = robot("rover", "dubins", [0.0, 0.0], [2.0, 0.0]);
    agent["waypoints"] = json!([{"time": 5, "state": {"y": 0.5}}]);
    agent["timed_limits"] = json!([{"until": 3, "limits": {"x": [null, 0.3]}}]);
    let plan = certified(&scene(json!({"agents": [agent]})));
    let states = &plan.agents[0].states;
    assert!(
        (0.25..0.3).contains(&states[30][0])
            && (states[50][1] - 0.5).abs() < 0.03
            && plan.goal_misses[0].reached
    );
}

#[test]
fn a_lone_linear_robot_takes_the_closed_form_optimum() {
    let mut agent = flyer("solo", 1.0, 1.0);
    agent["cost"] = json!({"smooth": 20, "terminal": 1});
    let plan = certified(&scene(json!({"steps": 40, "agents": [agent]})));
    // Equal steps over a distance d cost 20 d² / 40 + (2 − d)², which is least at d = 4/3.
    assert!(
        (plan.potential - 4.0 / 3.0).abs() < 1e-6,
        "{}",
        plan.potential
    );
}
