//! New goals under way. Each plan is certified from wherever the one before may put the robots.

use leeway::relay::Relay;
use leeway::scenario::{Agent, Obstacle};
use leeway::{Dynamics, Error, Options, Scenario};

const NOISE: f64 = 0.001;
/// The steps that the robots drive on while the next plan is sought.
const AHEAD: usize = 3;

fn scene(goals: [[f64; 2]; 2]) -> Scenario {
    let rover = |name: &str, start: [(&'static str, f64); 3], [x, y]: [f64; 2]| {
        Agent::new(name, "dubins")
            .with_start(start)
            .with_goal([("x", x), ("y", y)])
            .with_noise(NOISE)
    };
    let mut scenario = Scenario::new(0.1, 80)
        .with_agent(rover(
            "east",
            [("x", -1.0), ("y", 0.0), ("heading", 0.0)],
            goals[0],
        ))
        .with_agent(rover(
            "north",
            [("x", 0.0), ("y", -1.0), ("heading", 1.5)],
            goals[1],
        ))
        .with_obstacle(Obstacle::circle([0.5, -0.2], 0.15));
    scenario.end_at_rest = true;
    scenario
}

pub(crate) fn main() -> Result<(), Error> {
    let (first, second) = ([[1.0, 0.0], [0.0, 1.0]], [[1.0, 1.0], [-1.0, 0.5]]);
    let options = Options::default();
    let plan = leeway::solve(&scene(first), &options)?;
    let mut relay = Relay::new(&plan)?;

    // These stand in for the robots, here in a steady wind from the west.
    let robots = [
        Dynamics::new(&plan.scenario, 0)?,
        Dynamics::new(&plan.scenario, 1)?,
    ];
    let mut states = [0, 1].map(|index| plan.agents[index].states[0].clone());
    let mut step = 0;
    while step < relay.end() {
        if step == 30 {
            // A real loop solves on another thread, and goes on stepping meanwhile.
            let successor = relay.request(&scene(second), AHEAD)?.solve(&options);
            match successor.and_then(|successor| relay.hand_over(successor)) {
                Ok(()) => println!("New goals from step {}.", step + AHEAD),
                Err(error) => println!("The old plan runs on to its rest: {error}"),
            }
        }
        for (index, state) in states.iter_mut().enumerate() {
            *state = robots[index].step(step, state, &relay.step(index, state)?)?;
            state[0] += NOISE;
        }
        step += 1;
    }

    for (state, [x, y]) in states.iter().zip(second) {
        println!("At {state:.3?} after {step} steps.");
        assert!((state[0] - x).hypot(state[1] - y) < 0.1);
    }
    Ok(())
}
