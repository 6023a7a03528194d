//! Output feedback: measurement errors, states that are not measured, and delay.

use leeway::rollout::Simulator;
use leeway::{Controller, Dynamics, Plan, Status, certify};
use serde_json::{Value, json};

use crate::hand_made::hand_made;
use crate::scenes::realistic;
use crate::{assert_survives, case, certified, example, largest, scene, solve};

const STEPS: usize = 40;

/// A flyer at rest whose feedback takes away `share` of its estimated error in each step, and whose
/// observer takes `trust` of each innovation.
fn hovering(fields: Value, share: f64, trust: f64) -> Plan {
    let mut agent = json!({"model": "integrator", "start": {}, "limits": {}});
    agent
        .as_object_mut()
        .unwrap()
        .extend(fields.as_object().unwrap().clone());
    let mut plan = hand_made(
        json!({"steps": STEPS, "noise_set": "box", "agents": [agent]}),
        &[0.0; 3],
    );
    let diagonal = |value: f64| {
        Some(vec![
            (0..9).map(|k| value * f64::from(k % 4 == 0)).collect();
            STEPS
        ])
    };
    (plan.agents[0].gains, plan.agents[0].observer) = (diagonal(-share / 0.1), diagonal(trust));
    plan.agents[0].tube = certify(&plan).unwrap().tubes.pop();
    plan
}

fn tube(plan: &Plan, t: usize) -> f64 {
    plan.agents[0].tube.as_ref().unwrap().states[t][0]
}

#[test]
fn tubes_equal_the_closed_form() {
    let (w, v) = (0.01, 0.03);
    for (delay, share, trust) in [(0, 0.3, 1.0), (1, 0.5, 1.0), (3, 0.2, 0.4), (9, 1.0, 0.25)] {
        let fields = json!({"noise": w, "start_error": w, "measurement_error": v, "delay": delay});
        let plan = hovering(fields, share, trust);
        // What has been corrected of a lasting error, so many steps after its first measurement
        // could act: two first-order lags in series.
        let lag = |rate: f64, i: usize| rate * (1.0 - rate).powi(i as i32);
        let impulse = |age: usize| {
            (0..age)
                .map(|i| lag(trust, i) * lag(share, age - 1 - i))
                .sum::<f64>()
        };
        for t in 0..=STEPS {
            let corrected = |age: usize| (0..=age.saturating_sub(delay)).map(impulse).sum::<f64>();
            let exact: f64 = (0..=t)
                .map(|age| w * (1.0 - corrected(age)) + v * impulse(age.saturating_sub(delay)))
                .sum();
            let excess = tube(&plan, t) / exact - 1.0;
            assert!(
                (0.0..1e-7).contains(&excess),
                "delay {delay}, step {t}: {excess}"
            );
        }
        assert_survives(&plan);
    }
}

#[test]
fn measurement_error_does_not_add_up() {
    let plan = hovering(json!({"noise": 0, "measurement_error": 0.01}), 0.1, 0.5);
    assert!((0.009..0.010_000_1).contains(&tube(&plan, STEPS)));
}

#[test]
fn huge_gains_that_cancel_hide_no_rounding() {
    let mut plan = hovering(
        json!({"noise": 0.01, "measurement_error": {"z": 0.01}}),
        0.5,
        1.0,
    );
    let honest = tube(&plan, STEPS);
    // The estimate of x is thrown far off and straight back by two errors that are always equal.
    plan.scenario.agents[0].noise = serde_json::from_value(json!(0)).unwrap();
    plan.scenario.agents[0].noise_matrix =
        serde_json::from_value(json!({"x": [0.01], "y": [0.01]})).unwrap();
    for observer in plan.agents[0].observer.iter_mut().flatten() {
        observer[6..8].copy_from_slice(&[1e15, -1e15]);
    }
    assert!(certify(&plan).unwrap().tubes[0].states[STEPS][2] > 10.0 * honest);
}

#[test]
fn the_hard_cases_with_sensors_are_certified_and_arrive() {
    for name in ["corridor", "roundabout", "swap-8"] {
        let plan = certified(&case(&format!("sensors/{name}")));
        assert!(
            plan.arrived && plan.agents.iter().all(|agent| agent.observer.is_some()),
            "{name}"
        );
        assert_eq!(
            Plan::read(json!(plan).to_string().as_bytes()).unwrap(),
            plan
        );
    }
    assert!(certified(&realistic(&example("doorway"))).arrived);
}

#[test]
fn a_controller_fed_late_and_biased_poses_stays_in_its_tube() {
    let plan = certified(&example("real-sensors"));
    let (agent, dynamics) = (&plan.agents[1], Dynamics::new(&plan.scenario, 1).unwrap());
    let (mut controller, mut states) = (
        Controller::new(&plan, 1).unwrap(),
        vec![agent.states[0].clone()],
    );
    let mut used: f64 = 0.0;
    for t in 0..plan.scenario.steps {
        let pose = t.checked_sub(2).map_or(Vec::new(), |seen: usize| {
            vec![
                states[seen][0],
                states[seen][1] + 0.03,
                states[seen][2] - std::f64::consts::TAU,
            ]
        });
        let input = controller.step(&pose).unwrap();
        states.push(dynamics.step(t, &states[t], &input).unwrap());
        let bounds = &agent.tube.as_ref().unwrap().states[t + 1];
        used =
            used.max(largest((0..4).map(|k| {
                (states[t + 1][k] - agent.states[t + 1][k]).abs() / bounds[k]
            })));
    }
    assert!((0.2..1.0).contains(&used), "{used}");

    let mut controller = Controller::new(&plan, 1).unwrap();
    let error = (0..3)
        .find_map(|_| controller.step(&states[0]).err())
        .unwrap();
    assert!(error.cure.ends_with("each of x, y, heading."), "{error}");
}

#[test]
fn a_plan_for_perfect_sensors_fails_with_real_ones_and_is_never_certified_for_them() {
    let real = example("real-sensors").resolved().unwrap();
    let mut ideal = real.clone();
    for agent in &mut ideal.agents {
        (agent.measured, agent.measurement_error, agent.delay) = (None, None, None);
    }
    let mut plan = certified(&ideal);
    plan.scenario = real;
    let survey = Simulator::new(&plan).unwrap().survey(0, 200).unwrap();
    assert!(survey.failures > 100, "{survey:?}");
    assert!(certify(&plan).unwrap_err().message.contains("observer"));
}

#[test]
fn an_active_constraint_thins_the_tube() {
    let width = |lane: f64| {
        let plan = solve(&scene(json!({"steps": 40, "agents": [{
            "model": "integrator", "start": {}, "goal": {"x": 1}, "noise": 0.004, "measurement_error": 0.002, "delay": 1,
            "timed_limits": [{"from": 2, "until": 2.2, "limits": {"y": [-lane, lane]}}],
        }]})));
        assert_eq!(plan.status, Status::Certified);
        let states = &plan.agents[0].tube.as_ref().unwrap().states;
        [states[21][1], states[40][1]]
    };
    let (free, pressed) = (width(1.0), width(0.025));
    assert!(
        free[0] > 0.035 && pressed[0] < 0.025,
        "{free:?} {pressed:?}"
    );
    assert!(
        pressed[1] > 0.8 * free[1],
        "it is thinned only where it matters"
    );
}

#[test]
fn wrong_sensors_name_their_field() {
    for (fields, field) in [
        (json!({"measured": []}), "measured"),
        (json!({"measured": ["x", "sped"]}), "measured[1]"),
        (json!({"measured": ["x", "x"]}), "measured[1]"),
        (
            json!({"measured": ["x"], "measurement_error": {"y": 0.1}}),
            "measurement_error.y",
        ),
        (json!({"measurement_error": -1}), "measurement_error"),
        (json!({"delay": 0.5}), "delay"),
        (json!({"delay": -1}), "delay"),
        (json!({"delay": 1000}), "delay"),
        (json!({"stop_time": -1}), "stop_time"),
        (json!({"slip": {"along": -1}}), "slip.along"),
        (json!({"model": "integrator", "slip": {}}), "slip"),
    ] {
        let mut agent = json!({"model": "unicycle", "start": {}});
        agent
            .as_object_mut()
            .unwrap()
            .extend(fields.as_object().unwrap().clone());
        let error =
            leeway::Scenario::read(json!({"agents": [agent]}).to_string().as_bytes()).unwrap_err();
        assert_eq!(error.field, format!("agents[0].{field}"));
    }
}
