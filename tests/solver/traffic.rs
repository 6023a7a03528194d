//! Obstacles that turn, appear and leave.

use leeway::{Plan, Status, VerifyOptions};
use serde_json::{Value, json};

use crate::{assert_survives, scene, solve};

/// A disc of 0.1 m that goes 2 m east in 5 s, in long steps.
fn crossing(end_at_rest: bool) -> Plan {
    solve(&scene(
        json!({"dt": 0.5, "steps": 10, "end_at_rest": end_at_rest, "agents": [{
            "model": "integrator", "start": {}, "goal": {"x": 2}, "noise": 1e-4,
        }]}),
    ))
}

fn with(plan: &Plan, obstacle: Value) -> Plan {
    let mut plan = plan.clone();
    plan.scenario.obstacles = vec![serde_json::from_value(obstacle).unwrap()];
    plan
}

fn is_certified(plan: &Plan) -> bool {
    leeway::certify(plan).is_ok_and(|it| it.status == Status::Certified)
}

#[test]
fn a_swinging_disc_is_certified_only_if_it_never_touches_and_verify_sees_when_it_does() {
    let (plan, mut random) = (crossing(false), fastrand::Rng::with_seed(7));
    let mut within =
        |low: f64, high: f64| low + (high - low) * f64::from(random.u32(..)) / f64::from(u32::MAX);
    let (mut counts, mut options) = ([0; 2], VerifyOptions::default());
    options.rollouts = 1;
    for _ in 0..400 {
        let (arm, from) = (within(0.0, 1.0), within(0.01, 4.0));
        let until = from + within(0.0, 2.0);
        let keys: Vec<_> = [0.0, within(0.1, 4.9), 5.0]
            .map(|time| [time, within(0.0, 2.0), within(-0.7, 0.7), within(-3.0, 3.0)])
            .into();
        let gap = |time: f64| {
            let leg = &keys[usize::from(time > keys[1][0])..];
            let [x, y, turn] = [1, 2, 3].map(|k| {
                leg[0][k] + (leg[1][k] - leg[0][k]) * (time - leg[0][0]) / (leg[1][0] - leg[0][0])
            });
            let (states, t) = (&plan.agents[0].states, ((time / 0.5) as usize).min(9));
            let at = [0, 1].map(|k| {
                states[t][k] + (states[t + 1][k] - states[t][k]) * (time / 0.5 - t as f64)
            });
            (x + arm * turn.cos() - at[0]).hypot(y + arm * turn.sin() - at[1]) - 0.3
        };
        let least = (0..=2000)
            .map(|k| gap(from + (until.min(5.0) - from) * f64::from(k) / 2000.0))
            .fold(f64::MAX, f64::min);
        let path: Vec<_> = keys
            .iter()
            .map(|key| json!({"time": key[0], "offset": [key[1], key[2]], "turn": key[3]}))
            .collect();
        let edited = with(
            &plan,
            json!({"shape": "circle", "center": [arm, 0], "radius": 0.2, "path": path, "from": from, "until": until}),
        );
        let certified = is_certified(&edited);
        assert!(
            !certified || least > 0.0,
            "{least} in {:?}",
            edited.scenario.obstacles
        );
        if least.abs() > 0.1 {
            let report = leeway::verify(&edited, &options).unwrap();
            assert_eq!(
                report.random.failures > 0,
                least < 0.0,
                "{least} in {:?}",
                edited.scenario.obstacles
            );
        }
        counts[usize::from(certified)] += 1;
    }
    assert!(counts[0] > 50 && counts[1] > 100, "{counts:?}");
}

#[test]
fn an_obstacle_counts_only_while_it_exists_and_after_the_plan_only_for_a_robot_that_rests() {
    let at = |x: f64, span: Value| {
        let mut obstacle = span;
        (obstacle["shape"], obstacle["center"], obstacle["radius"]) =
            ("circle".into(), json!([x, 0]), 0.05.into());
        obstacle
    };
    let (passing, resting) = (crossing(false), crossing(true));
    assert!(is_certified(&with(
        &passing,
        at(1.0, json!({"until": 1.5}))
    )));
    assert!(is_certified(&with(&passing, at(0.0, json!({"from": 1})))));
    assert!(!is_certified(&with(
        &passing,
        at(1.0, json!({"from": 2.5, "until": 2.5}))
    )));
    assert!(is_certified(&with(&passing, at(2.0, json!({"from": 60})))));
    assert!(is_certified(&resting) && !is_certified(&with(&resting, at(2.0, json!({"from": 60})))));
    let swing = |turn: f64| {
        at(
            -2.0,
            json!({"path": [{"time": 10}, {"time": 20, "turn": turn}]}),
        )
    };
    assert!(
        is_certified(&with(&resting, swing(2.0))) && !is_certified(&with(&resting, swing(4.0)))
    );
}

#[test]
fn robots_pass_a_revolving_door_and_wait_for_a_gate() {
    for (model, continuous) in [("unicycle", true), ("car", false)] {
        let plan = solve(&scene(json!({
            "dt": 0.2, "horizon": "auto", "continuous": continuous, "end_at_rest": true, "arena": {"x": [-3, 3], "y": [-1.5, 1.5]},
            "agents": [{"model": model, "start": {"x": -2}, "goal": {"x": 2.2}}],
            "obstacles": [
                {"shape": "polygon", "points": [[-1.2, -0.05], [1.2, -0.05], [1.2, 0.05], [-1.2, 0.05]], "path": [{"time": 0}, {"time": 40, "turn": 8}]},
                {"shape": "polygon", "points": [[1.5, -1.5], [1.6, -1.5], [1.6, 1.5], [1.5, 1.5]], "until": 12},
            ],
        })));
        assert!(
            plan.arrived && plan.goal_misses[0].arrival_time > Some(12.0),
            "{model}: {:?}",
            plan.failure
        );
        assert_survives(&plan);
    }
}
