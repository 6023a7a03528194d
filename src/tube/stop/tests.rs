//! The proved law is run on the equations, under noise from the corners of its box.

use nalgebra::DVector;
use rand::rngs::Xoshiro256PlusPlus as Rng;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use super::*;
use crate::Scenario;
use crate::dynamics::Integrator;

const STEP: usize = 7;
/// No case has a faster crawl.
const CRAWL: f64 = 0.05;

struct Case {
    problem: Problem,
    stage: Vec<f64>,
    bounds: Vec<f64>,
}

impl Case {
    /// A stop at [`STEP`] from the agent's start, to within its start error.
    fn new(agent: Value) -> Self {
        let cart = json!({"states": ["x", "y", "v", "force"], "inputs": ["u"], "position": ["x", "y"],
            "params": {"grip": [0.8, 1.2]},
            "equations": {"x": "v", "y": "0", "v": "grip * force - (0.2 + 0.1 * sin(t)) * v", "force": "(u - force) / 0.2"}});
        let scene = json!({"steps": 20, "noise_set": "box", "end_at_rest": true, "models": {"cart": cart}, "agents": [agent]});
        let scene = Scenario::from_value(scene).unwrap().resolved().unwrap();
        let problem = Problem::new(&scene, Mode::Certified).unwrap();
        let robot = &problem.robots[0];
        let [stage, bounds] = [&robot.start, &robot.start_error].map(|values| {
            let mut values = values.clone();
            values.resize(robot.system.width(), 0.0);
            values
        });
        Self {
            problem,
            stage,
            bounds,
        }
    }

    fn prove(&self) -> Result<Stop, NoStop> {
        let robot = &self.problem.robots[0];
        let rest = robot.rest.as_ref().unwrap();
        Stop::prove(
            &self.problem,
            (robot, rest),
            STEP,
            &self.stage,
            &self.bounds,
        )
    }

    /// The furthest that each state gets beyond its bounds. Each source keeps its sign for a while.
    fn run(&self, law: &BrakingLaw, rng: &mut Rng) -> Vec<f64> {
        let (robot, mut sign) = (&self.problem.robots[0], || {
            f64::from(rng.random::<bool>()) * 2.0 - 1.0
        });
        let (system, rest, (n, m)) = (
            &*robot.system,
            robot.rest.as_ref().unwrap(),
            robot.system.shape(),
        );
        let mut aim = rest.standing(robot, STEP, &self.stage).stage;
        let slopes = system.jacobian_at(STEP, &aim);
        let onward =
            |e: DVector<f64>, u: &DVector<f64>| slopes.columns(0, n) * e + slopes.columns(n, m) * u;
        let start: Vec<_> = (0..n)
            .map(|k| self.stage[k] + sign() * self.bounds[k])
            .collect();
        let mut estimate = DVector::from_fn(n, |k, _| self.stage[k] - aim[k]);
        let (mut state, mut furthest, mut signs) = (start.clone(), vec![0.0; n], Vec::new());
        let (mut readings, mut inputs, mut noisy) = (Vec::<Vec<f64>>::new(), Vec::new(), true);
        let (mut integrator, spell) =
            (Integrator::new(system), if sign() > 0.0 { 1000 } else { 4 });
        for t in 0..200_usize {
            if t % spell == 0 {
                signs = (0..3 * n).map(|_| sign()).collect();
            }
            noisy &= system.flies() || rest.motion.iter().any(|&k| state[k].abs() > CRAWL);
            let error = |k: usize| {
                robot
                    .sensor
                    .as_ref()
                    .map_or(0.0, |it| it.error_of(k) * f64::from(noisy))
            };
            readings.push((0..n).map(|k| state[k] + signs[n + k] * error(k)).collect());
            for k in
                (0..n).filter(|k| t == 0 && !rest.motion.contains(k) && !law.homing.contains(k))
            {
                aim[k] = readings[0][k];
            }
            let believed = match robot.sensor.as_ref().zip(law.observer.as_ref()) {
                None => DVector::from_fn(n, |k, _| state[k] - aim[k]),
                Some((sensor, observer)) => {
                    let seen = t.saturating_sub(sensor.delay);
                    if seen > 0 {
                        estimate = onward(estimate, &inputs[seen - 1]);
                    }
                    if t >= sensor.delay {
                        let surprises = sensor
                            .measured
                            .iter()
                            .map(|&k| readings[seen][k] - aim[k] - estimate[k]);
                        estimate += observer * DVector::from_vec(surprises.collect());
                    }
                    inputs[seen..].iter().fold(estimate.clone(), onward)
                }
            };
            inputs.push(&law.gain * believed);
            state.extend((0..m).map(|k| aim[n + k] + inputs[t][k]));
            assert!(
                (n..n + m).all(|k| rest.room(k, state[k]) >= 0.0),
                "{state:?}"
            );
            integrator.set_parameters(|k| signs[2 * n + k]);
            let noise = integrator.noise(STEP + t, &state);
            state = integrator.step(STEP + t, &state, 1);
            for k in 0..n {
                state[k] += signs[k] * noise[k] * f64::from(noisy);
                furthest[k] = ((state[k] - self.stage[k]).abs() - self.bounds[k]).max(furthest[k]);
            }
        }
        furthest
    }

    /// Checks many runs, and gives the proved way east over the longest of them.
    fn slack(&self) -> f64 {
        let (stop, rng) = (self.prove().unwrap(), &mut Rng::seed_from_u64(1));
        let mut longest = 0.0;
        for _ in 0..200 {
            let furthest = self.run(&stop.law, rng);
            for &k in &self.problem.robots[0].rest.as_ref().unwrap().pose {
                assert!(
                    furthest[k] <= stop.travel[k],
                    "{k}: {furthest:?} {:?}",
                    stop.travel
                );
            }
            longest = furthest[0].max(longest);
        }
        stop.travel[0] / longest
    }
}

#[test]
fn a_rover_at_full_speed_stops_within_its_proved_way() {
    let mut rover = json!({"model": "unicycle", "start": {"speed": 0.8, "heading": 0.5},
        "start_error": 0.03, "noise": 0.001, "limits": {"accel": [-1, 1], "turn_rate": [-1, 1]}});
    let slack = Case::new(rover.clone()).slack();
    assert!(slack < 1.5, "{slack}");
    for delay in [0, 2] {
        (rover["measured"], rover["delay"]) = (json!(["x", "y", "heading"]), json!(delay));
        rover["measurement_error"] = json!(0.002);
        let slack = Case::new(rover.clone()).slack();
        assert!(slack < 2.0, "{slack}");
    }
}

#[test]
fn so_does_a_cart_with_lag_unknown_grip_and_drag_that_varies() {
    let cart = json!({"model": "cart", "start": {"v": 0.3}, "start_error": 0.01,
        "noise": {"v": 0.001}, "limits": {"u": [-1, 1]}});
    let slack = Case::new(cart).slack();
    assert!(slack < 2.5, "{slack}");
}

#[test]
fn a_hover_holds_under_noise_that_never_ends() {
    for delay in [0, 1] {
        let flyer = json!({"model": "quadrotor", "start": {"z": 1, "vx": 0.05}, "start_error": 0.002,
            "noise": 1e-4, "delay": delay});
        let slack = Case::new(flyer).slack();
        assert!(slack < 3.0, "{slack}");
    }
}

#[test]
fn a_flyer_with_a_poor_sensor_hovers_where_it_was_planned_to() {
    let flyer = json!({"model": "integrator", "start": {"z": 1}, "start_error": 0.06, "noise": 3e-4,
        "measurement_error": 0.035, "delay": 1});
    let case = Case::new(flyer);
    case.slack();
    assert!(case.prove().unwrap().travel[0] < 0.035);
}

#[test]
fn each_way_to_have_no_stop_is_told_apart() {
    let cause = |limits: Value, noise: f64| {
        let start = json!({"speed": 0.3});
        let rover = json!({"model": "unicycle", "start": start, "noise": {"speed": noise}, "limits": limits});
        Case::new(rover).prove().err()
    };
    assert_eq!(cause(json!({"accel": [-1, 1]}), 0.001), None);
    assert_eq!(
        cause(json!({"speed": [0.2, 1]}), 0.001),
        Some(NoStop::NoRest)
    );
    assert_eq!(
        cause(json!({"accel": [-1e-9, 1e-9]}), 0.001),
        Some(NoStop::NoBrakes)
    );
    assert_eq!(
        cause(json!({"accel": [-0.1, 0.1]}), 0.02),
        Some(NoStop::Overpowered)
    );
}
