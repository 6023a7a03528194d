//! The built-in models against closed forms, finite differences and sampled remainders.

use fastrand::Rng;
use serde_json::json;

use super::{Dynamics, Jacobians, Path, System};
use crate::Scenario;

fn scenario(model: &str, params: serde_json::Value) -> Scenario {
    let agent = json!({"model": model, "params": params, "start": {"x": 0}});
    serde_json::from_value(json!({"dt": 0.2, "agents": [agent]})).unwrap()
}

fn systems() -> impl Iterator<Item = System> {
    let compile = |model| System::of_agent(&scenario(model, json!({})), 0).unwrap();
    ["unicycle", "dubins", "integrator", "quadrotor"]
        .into_iter()
        .map(compile)
}

fn next(system: &System, stage: &[f64], parameters: &[f64]) -> Vec<f64> {
    let mut runner = system.step.runner();
    for (parameter, &value) in system.uncertain.iter().zip(parameters) {
        *runner.variable(parameter.slot) = value;
    }
    system.run(&mut runner, 0, stage);
    (0..system.n).map(|k| *runner.output(k)).collect()
}

/// A random stage, and [A B] there.
fn random_stage(system: &System, rng: &mut Rng) -> (Vec<f64>, Jacobians) {
    let (mut path, mut jacobians) = (Path::zeros(system.n, system.m, 1), Jacobians::default());
    path.values.fill_with(|| rng.f64() - 0.5);
    system.linearize(&path, &mut jacobians);
    (path.stage(0).to_vec(), jacobians)
}

#[test]
fn a_car_drives_a_circle_and_a_quadrotor_falls_freely() {
    let car = Dynamics::new(&scenario("dubins", json!({})), 0).unwrap();
    let [x, y, heading] = car.step(0, &[0.0; 3], &[0.5, 1.0]).unwrap()[..] else {
        panic!()
    };
    assert!(
        (x - 2.0 * 0.1_f64.sin()).abs() < 1e-7 && (y - 2.0 * (1.0 - 0.1_f64.cos())).abs() < 1e-7
    );
    assert!((heading - 0.1).abs() < 1e-15);

    let quadrotor = Dynamics::new(&scenario("quadrotor", json!({"mass": 2})), 0).unwrap();
    let fallen = quadrotor
        .step(0, &[0.0; 12], &[9.81, 0.0, 0.0, 0.0])
        .unwrap();
    assert!((fallen[2] + 0.25 * 9.81 * 0.04).abs() < 1e-14 && (fallen[8] + 0.981).abs() < 1e-14);
    assert_eq!(
        quadrotor.step(0, &[0.0; 3], &[0.0; 4]).unwrap_err().field,
        "state"
    );
}

#[test]
fn jacobians_agree_with_finite_differences() {
    let mut rng = Rng::with_seed(3);
    for system in systems() {
        let (stage, jacobians) = random_stage(&system, &mut rng);
        for column in 0..system.width() {
            let unit: Vec<f64> = (0..system.width())
                .map(|k| f64::from(k == column))
                .collect();
            let nudged = |h: f64| {
                next(
                    &system,
                    &stage
                        .iter()
                        .zip(&unit)
                        .map(|(v, e)| v + h * e)
                        .collect::<Vec<_>>(),
                    &[],
                )
            };
            let mut slopes = vec![0.0; system.n];
            jacobians.at(&system.pattern, 0).apply(&unit, &mut slopes);
            for ((above, below), slope) in nudged(1e-6).iter().zip(nudged(-1e-6)).zip(slopes) {
                assert!(
                    ((above - below) / 2e-6 - slope).abs() < 1e-8,
                    "{}",
                    system.names[column]
                );
            }
        }
    }
}

#[test]
fn true_remainders_of_a_step_lie_inside_their_bounds() {
    let mut rng = Rng::with_seed(4);
    let loaded = scenario("quadrotor", json!({"mass": [0.8, 1.2], "iy": [0.09, 0.12]}));
    for system in systems().chain([System::of_agent(&loaded, 0).unwrap()]) {
        for size in [1e-3, 0.03, 0.3].repeat(10) {
            let (stage, jacobians) = random_stage(&system, &mut rng);
            let bounds: Vec<f64> = stage.iter().map(|_| size * rng.f64()).collect();
            let mut enclosure = system.step.runner();
            system.enclose(&mut enclosure, 0, &stage, &bounds);
            for _ in 0..50 {
                let mut sign = || if rng.bool() { 1.0 } else { -1.0 };
                let error: Vec<f64> = bounds.iter().map(|bound| sign() * bound).collect();
                let parameters: Vec<f64> = system
                    .uncertain
                    .iter()
                    .map(|p| p.centre + sign() * p.radius)
                    .collect();
                let moved: Vec<f64> = stage.iter().zip(&error).map(|(v, e)| v + e).collect();
                let mut linear = vec![0.0; system.n];
                jacobians.at(&system.pattern, 0).apply(&error, &mut linear);
                let results =
                    next(&system, &moved, &parameters)
                        .into_iter()
                        .zip(next(&system, &stage, &[]));
                for (k, (actual, nominal)) in results.enumerate() {
                    let bound = enclosure.output(k).remainder;
                    assert!(
                        (actual - nominal - linear[k]).abs() <= bound && bound < 10.0,
                        "{}",
                        system.names[k]
                    );
                }
            }
        }
    }
}
