//! The loop's promise, while movers hunt the robots within their bounds and steps are cut off at random.

use std::sync::Mutex;

use fastrand::Rng;
use leeway::Mpc;
use leeway::mpc::{Changes, Scheduling, State};
use leeway::rollout::SimulatedTeam;
use leeway::scenario::Mover;
use serde_json::{Value, json};

use crate::scene;

type Point = [f64; 2];
type Speedometer = fn(&[f64], &[f64]) -> f64;

const DT: f64 = 0.1;
const RADIUS: f64 = 0.25;
const HALF_FLOOR: f64 = 4.0;
const PILLAR: f64 = 0.5;
const TOP_SPEED: f64 = 1.0;
/// The instants of a step that are looked at.
const PARTS: usize = 10;

fn apart(a: &[f64], b: &[f64]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

fn on_circle(radius: f64, angle: f64) -> Point {
    [radius * angle.cos(), radius * angle.sin()]
}

/// Speeds up at its limit towards where its prey will be.
struct Hunter {
    at: Point,
    velocity: Point,
    accel: f64,
    top_speed: f64,
    /// Whether it reports its top speed alone.
    is_terse: bool,
}

impl Hunter {
    const RADIUS: f64 = 0.2;

    /// Off by all that it owns up to.
    fn report(&self, name: usize, rng: &mut Rng) -> Mover {
        let mut off = |truth: Point, error: f64| {
            let miss = on_circle(error, 7.0 * rng.f64());
            [truth[0] + miss[0], truth[1] + miss[1]]
        };
        let mut mover = Mover::new(off(self.at, 0.03), self.top_speed);
        (mover.name, mover.radius, mover.position_error) =
            (Some(name.to_string()), Self::RADIUS, 0.03);
        if !self.is_terse {
            (mover.velocity, mover.velocity_error, mover.max_accel) =
                (off(self.velocity, 0.1), Some(0.1), Some(self.accel));
        }
        mover
    }

    fn chase(&mut self, prey: Point, seconds: f64) {
        let wanted = on_circle(
            self.top_speed,
            (prey[1] - self.at[1]).atan2(prey[0] - self.at[0]),
        );
        let share = (self.accel * seconds / apart(&wanted, &self.velocity)).min(1.0);
        for (axis, wanted) in wanted.into_iter().enumerate() {
            let change = share * (wanted - self.velocity[axis]);
            self.at[axis] += seconds * (self.velocity[axis] + 0.5 * change);
            self.velocity[axis] += change;
        }
    }
}

/// Its fields, and how fast it is in a state under an input.
fn kind(number: u64) -> (Value, Speedometer) {
    let limits = json!({"speed": [-0.3, TOP_SPEED], "turn_rate": [-2, 2], "accel": [-2, 2]});
    match number % 4 {
        0 => (
            json!({"model": "unicycle", "noise": 0.001, "limits": limits}),
            |state, _| state[3].abs(),
        ),
        1 => (
            json!({"model": "dubins", "noise": 0.001, "limits": {"speed": [-0.3, TOP_SPEED], "turn_rate": [-2, 2]}}),
            |_, input| input[1].abs(),
        ),
        2 => (
            json!({"model": "integrator", "noise": 0.001, "limits": {"vx": [-0.7, 0.7], "vy": [-0.7, 0.7]}}),
            |_, input| input[0].hypot(input[1]),
        ),
        _ => (
            json!({"model": "unicycle", "slip": {"along": 0.02, "across": 0.01, "heading": 0.02}, "limits": limits, "delay": 1,
                "measured": ["x", "y", "heading", "speed"], "measurement_error": 0.002}),
            |state, _| state[3].abs(),
        ),
    }
}

/// The steps in which a robot touched a hunter, and those in which it was fast.
fn hunt(seed: u64) -> [usize; 2] {
    let (mut rng, (mut fields, speed_of)) = (Rng::with_seed(seed), kind(seed));
    fields["radius"] = json!(RADIUS);
    let (is_pushed, mut parked) = (fields.get("noise").is_some(), [0; 3]);
    let place = |angle: f64| json!({"x": 3.0 * angle.cos(), "y": 3.0 * angle.sin()});
    let agents: Vec<_> = (0..3)
        .map(|k| 2.1 * f64::from(k))
        .map(|angle| json!({"type": "prey", "start": place(angle), "goal": place(angle + 3.0)}))
        .collect();
    let scenario = scene(
        json!({"dt": DT, "steps": 20, "noise_set": if seed.is_multiple_of(3) { "box" } else { "ball" },
        "arena": {"x": [-HALF_FLOOR, HALF_FLOOR], "y": [-HALF_FLOOR, HALF_FLOOR]},
        "obstacles": [{"shape": "circle", "center": [0, 0], "radius": PILLAR}], "types": {"prey": fields}, "agents": agents}),
    );
    let mut hunters: Vec<_> = (0..2)
        .map(|_| Hunter {
            at: on_circle(7.0, 7.0 * rng.f64()),
            velocity: [0.0; 2],
            accel: 0.5 + 2.0 * rng.f64(),
            top_speed: 0.6 + rng.f64(),
            is_terse: rng.bool(),
        })
        .collect();
    let (mut mpc, mut team) = (
        Mpc::with_scheduling(&scenario, Scheduling::Inline).unwrap(),
        SimulatedTeam::new(&scenario, seed).unwrap(),
    );
    let clock = Mutex::new(rng.fork());
    mpc.stop_when(move || clock.lock().unwrap().f64() < 0.15);

    let ([mut touched, mut fast], mut was_proved) = ([0; 2], [false; 3]);
    for t in 0..250 {
        let mut changes = Changes::default();
        // Now and then the reports fail to come.
        if t == 0 || rng.f64() < 0.8 {
            changes.movers = Some(
                hunters
                    .iter()
                    .enumerate()
                    .map(|(k, it)| it.report(k, &mut rng))
                    .collect(),
            );
        }
        if t % 40 == 39 {
            let [x, y] = on_circle(1.5 + 1.5 * rng.f64(), 7.0 * rng.f64());
            changes.goals.insert(
                format!("robot{}", 1 + rng.usize(..3)),
                [("x".into(), x), ("y".into(), y)].into(),
            );
        }
        let (step, before) = (
            mpc.step(&team.measurements(), changes).unwrap(),
            team.states(),
        );
        team.drive(&step.inputs).unwrap();
        let (after, at) = (
            team.states(),
            format!("seed {seed}, step {t}: {:?}", step.reason),
        );
        for (k, (proved, &state)) in was_proved.iter_mut().zip(&step.states).enumerate() {
            // Steady noise goes on pushing a robot that has parked, which breaks an assumption.
            let has_drifted = is_pushed && parked[k] >= 2;
            assert!(
                !*proved || has_drifted || state != State::Uncovered,
                "no bound was broken at {at}"
            );
            let stands = state != State::Planned && speed_of(&before[k], &step.inputs[k]) <= 0.05;
            parked[k] = if stands { parked[k] + 1 } else { 0 };
            *proved = state != State::Uncovered;
        }
        for part in 1..=PARTS {
            let share = part as f64 / PARTS as f64;
            let now: Vec<Vec<_>> = before
                .iter()
                .zip(&after)
                .map(|(a, b)| a.iter().zip(b).map(|(a, b)| a + share * (b - a)).collect())
                .collect();
            for (k, hunter) in hunters.iter_mut().enumerate() {
                let prey = (k + t / 60) % 3;
                hunter.chase(
                    [0, 1].map(|axis| {
                        now[prey][axis] + 5.0 * (after[prey][axis] - before[prey][axis])
                    }),
                    DT / PARTS as f64,
                );
            }
            for (k, state) in now.iter().enumerate().filter(|it| was_proved[it.0]) {
                let speed = speed_of(state, &step.inputs[k]);
                let is_touched = hunters
                    .iter()
                    .any(|it| apart(&it.at, state) < RADIUS + Hunter::RADIUS);
                assert!(
                    !is_touched || speed <= 0.05,
                    "robot {k} moves at {speed} at {at}"
                );
                assert!(
                    speed <= TOP_SPEED && apart(state, &[0.0; 2]) >= PILLAR + RADIUS,
                    "{at}"
                );
                assert!(
                    state[0].abs().max(state[1].abs()) <= HALF_FLOOR - RADIUS,
                    "{at}"
                );
                assert!(
                    now[..k]
                        .iter()
                        .all(|other| apart(other, state) >= 2.0 * RADIUS),
                    "{at}"
                );
                (touched, fast) = (
                    touched + usize::from(is_touched),
                    fast + usize::from(speed > 0.5),
                );
            }
        }
    }
    [touched / PARTS, fast / PARTS]
}

#[test]
fn no_robot_moves_when_a_hunter_touches_it_however_its_steps_are_cut_off() {
    // On one thread, the same robots are cut off in every run.
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .unwrap();
    for seed in 0..16 {
        let [touched, fast] = pool.install(|| hunt(seed));
        assert!(
            touched > 0 && fast > 30,
            "seed {seed} tested little: {touched} touched, {fast} fast"
        );
    }
}
