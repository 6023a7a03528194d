//! A long mission on a simulated floor: robots with motor lag and sensors get one random goal after
//! another. The benchmark uses this too.

use std::collections::VecDeque;

use fastrand::Rng;
use leeway::relay::{Relay, Request, Successor};
use leeway::{Dynamics, Error, Options, Plan, Scenario};
use serde_json::json;

pub const RADIUS: f64 = 0.11;
const DT: f64 = 0.25;
const HALF_FLOOR: f64 = 2.5;
const SENSOR: [f64; 3] = [0.0035, 0.0035, 0.009];
/// Steps from a request to its hand-over.
const AHEAD: usize = 2;

/// Differential drives, much as `leeway identify` describes them.
pub fn floor(starts: &[[f64; 2]], goals: &[[f64; 2]]) -> Scenario {
    let error = json!({"x": SENSOR[0], "y": SENSOR[1], "heading": SENSOR[2]});
    let weights = json!({"x": 100, "y": 100, "heading": 9});
    let agents = starts.iter().zip(goals).enumerate().map(|(k, (start, goal))| {
        json!({"type": "burger", "params": {"gain": 0.94 + 0.002 * k as f64},
            "start": {"x": start[0], "y": start[1], "heading": k}, "goal": {"x": goal[0], "y": goal[1]}})
    });
    let scene = json!({
        "dt": DT, "horizon": "auto", "noise_set": "box", "continuous": true, "end_at_rest": true,
        "arena": {"x": [-HALF_FLOOR, HALF_FLOOR], "y": [-HALF_FLOOR, HALF_FLOOR]},
        "models": {"lagging": {
            "states": ["x", "y", "heading", "v", "w"], "inputs": ["speed", "turn_rate"],
            "params": {"gain": 0.95, "lag": 0.167}, "position": ["x", "y"], "heading": "heading",
            "equations": {"x": "v * cos(heading)", "y": "v * sin(heading)", "heading": "w",
                "v": "(gain * speed - v) / lag", "w": "(gain * turn_rate - w) / lag"}}},
        "types": {"burger": {
            "model": "lagging", "radius": RADIUS, "stop_time": 0.8,
            "limits": {"speed": [-0.22, 0.22], "turn_rate": [-1.1, 1.1]},
            "constraints": [
                "speed + 0.08 * turn_rate <= 0.22", "speed - 0.08 * turn_rate <= 0.22",
                "speed + 0.08 * turn_rate >= -0.22", "speed - 0.08 * turn_rate >= -0.22",
                "gain * speed - v <= 0.167", "gain * speed - v >= -0.167",
                "gain * turn_rate - w <= 0.53", "gain * turn_rate - w >= -0.53"],
            "noise": {"heading": 0.002},
            "noise_matrix": {
                "x": ["0.0005 * cos(heading)", "-0.00125 * v * sin(heading)"],
                "y": ["0.0005 * sin(heading)", "0.00125 * v * cos(heading)"],
                "heading": [0, 0, 0, 0, "0.012 * (gain * turn_rate - w)"]},
            "measured": ["x", "y", "heading"], "measurement_error": error, "start_error": error, "delay": 1,
            "feedback": {"state": weights, "terminal": weights, "input": {"speed": 900, "turn_rate": 1.5}}}},
        "agents": agents.collect::<Vec<_>>(),
    });
    Scenario::read(scene.to_string().as_bytes()).unwrap()
}

pub fn free_place(taken: &[[f64; 2]], rng: &mut Rng) -> [f64; 2] {
    loop {
        let place = [(); 2].map(|()| (HALF_FLOOR - 0.4) * (2.0 * rng.f64() - 1.0));
        if taken
            .iter()
            .all(|other| apart(other, &place) > 5.0 * RADIUS)
        {
            return place;
        }
    }
}

fn apart(a: &[f64], b: &[f64]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// Panics unless a state is within the tube of a plan's robot at step `t`.
fn assert_in_tube(plan: &Plan, robot: usize, t: usize, state: &[f64]) {
    let agent = &plan.agents[robot];
    let bounds = &agent.tube.as_ref().unwrap().states[t];
    for (k, (value, planned)) in state.iter().zip(&agent.states[t]).enumerate() {
        assert!(
            (value - planned).abs() <= bounds[k],
            "robot {robot}, step {t}, state {k}: {value} is not {planned} ± {}",
            bounds[k]
        );
    }
}

#[derive(Debug, Default)]
pub struct Tally {
    pub goals_reached: usize,
    pub hand_overs: usize,
    pub refusals: usize,
    /// The least room between two bodies.
    pub least_gap: f64,
    pub widest_tube: f64,
}

/// Runs a mission under noise from the corners of its set, and checks at every step that each robot is
/// in the tube of the plan that it follows. `solve` answers each request.
pub fn run(
    count: usize,
    seconds: f64,
    seed: u64,
    mut solve: impl FnMut(Request) -> Result<Successor, Error>,
) -> Tally {
    let mut rng = Rng::with_seed(seed);
    let mut scatter = || {
        (0..count).fold(Vec::new(), |taken, _| {
            [taken.clone(), vec![free_place(&taken, &mut rng)]].concat()
        })
    };
    let (starts, mut goals) = (scatter(), scatter());
    let plan = leeway::solve(&floor(&starts, &goals), &Options::default()).unwrap();
    let mut relay = Relay::new(&plan).unwrap();
    let robots: Vec<_> = (0..count)
        .map(|k| Dynamics::new(&plan.scenario, k).unwrap())
        .collect();
    let mut states: Vec<_> = plan.agents.iter().map(|it| it.states[0].clone()).collect();
    // The signs of each robot's noise and sensor error. They last, which is worse than jitter.
    let mut signs = vec![[1.0; 8]; count];
    let mut seen = vec![Vec::new(); count];
    let mut plans = VecDeque::from([(0, plan)]);
    let (mut tally, mut wanted) = (
        Tally {
            least_gap: f64::MAX,
            ..Tally::default()
        },
        false,
    );

    for step in 0..(seconds / DT) as usize {
        for robot in 0..count {
            if apart(&states[robot], &goals[robot]) < 0.05 {
                goals[robot] = free_place(&goals, &mut rng);
                (tally.goals_reached, wanted) = (tally.goals_reached + 1, true);
            }
        }
        if (wanted || step + AHEAD >= relay.end()) && plans.len() == 1 {
            match solve(relay.request(&floor(&starts, &goals), AHEAD).unwrap()) {
                Ok(successor) if successor.continues() => relay.hand_over(successor).unwrap(),
                Ok(successor) => {
                    plans.push_back((successor.step(), successor.plan().clone()));
                    (tally.hand_overs, wanted) = (tally.hand_overs + 1, !successor.plan().arrived);
                    relay.hand_over(successor).unwrap();
                }
                Err(_) => tally.refusals += 1,
            }
        }
        for (first, plan) in plans.iter().filter(|(first, _)| *first <= step) {
            states
                .iter()
                .enumerate()
                .for_each(|(robot, state)| assert_in_tube(plan, robot, step - first, state));
            let tubes = plan
                .agents
                .iter()
                .map(|it| &it.tube.as_ref().unwrap().states[step - first]);
            tally.widest_tube = tubes.fold(tally.widest_tube, |widest, tube| {
                widest.max(tube[0]).max(tube[1])
            });
        }
        if plans.get(1).is_some_and(|(first, _)| *first == step) {
            plans.pop_front();
        }
        for (robot, state) in states.iter_mut().enumerate() {
            let signs = &mut signs[robot];
            signs
                .iter_mut()
                .filter(|_| rng.f64() < 0.1)
                .for_each(|sign| *sign = -*sign);
            let input = relay.step(robot, &seen[robot]).unwrap();
            seen[robot] = (0..3)
                .map(|k| state[k] + 0.999 * SENSOR[k] * signs[5 + k])
                .collect();
            let noise = robots[robot].noise_under(step, state, &input).unwrap();
            *state = robots[robot].step(step, state, &input).unwrap();
            for (value, row) in state.iter_mut().zip(noise.chunks(5)) {
                *value += 0.999 * row.iter().zip(&*signs).map(|(e, w)| e * w).sum::<f64>();
            }
        }
        for (k, a) in states.iter().enumerate() {
            tally.least_gap = states[..k].iter().fold(tally.least_gap, |least, b| {
                least.min(apart(a, b) - 2.0 * RADIUS)
            });
        }
    }
    tally
}
