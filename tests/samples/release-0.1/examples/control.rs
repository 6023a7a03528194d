//! Runs a plan's controller on a robot that the noise pushes sideways at every step.

use leeway::scenario::Agent;
use leeway::{Controller, Dynamics, Error, Options, Scenario};

const NOISE: f64 = 0.003;

pub(crate) fn main() -> Result<(), Error> {
    let rover = Agent::new("rover", "unicycle")
        .with_goal([("x", 2.0)])
        .with_noise(NOISE);
    let scenario = Scenario::new(0.1, 60).with_agent(rover);
    let plan = leeway::solve(&scenario, &Options::default())?;
    let planned = &plan.agents[0];
    let tube = planned.tube.as_ref().expect("a certified plan has tubes");

    let mut controller = Controller::new(&plan, 0)?;
    // Stands in for the robot: a real loop sends the input, waits, and measures the state.
    let robot = Dynamics::new(&scenario, 0)?;
    let north = robot.position()[1];
    let mut state = planned.states[0].clone();
    for step in 0..scenario.steps {
        let input = controller.step(&state)?;
        state = robot.step(step, &state, &input)?;
        state[north] += NOISE;

        let drift = (state[north] - planned.states[step + 1][north]).abs();
        let bound = tube.states[step + 1][north];
        println!("step {step}: {drift:.4} m off the path, of at most {bound:.4} m");
        assert!(drift <= bound + 1e-9, "the robot left its tube");
    }
    Ok(())
}
