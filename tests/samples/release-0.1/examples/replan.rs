//! A receding horizon: follows each plan for a second, then plans again from the measured states.

use leeway::scenario::{Agent, Obstacle};
use leeway::{Controller, Dynamics, Error, Options, Scenario, Solver, Status};

const NOISE: f64 = 0.001;
const STEPS_PER_PLAN: usize = 10;
const GOALS: [[f64; 2]; 2] = [[1.0, 0.0], [0.0, 1.0]];

pub(crate) fn main() -> Result<(), Error> {
    let rover = |name: &str, [x, y]: [f64; 2]| {
        Agent::new(name, "dubins")
            .with_start([("x", -x), ("y", -y), ("heading", y.atan2(x))])
            .with_goal([("x", x), ("y", y)])
            .with_noise(NOISE)
    };
    let mut scenario = Scenario::new(0.1, 40)
        .with_agent(rover("east", GOALS[0]))
        .with_agent(rover("north", GOALS[1]))
        .with_obstacle(Obstacle::circle([0.5, -0.2], 0.15));
    let options = Options::default();

    let mut plan = leeway::solve(&scenario, &options)?;
    for second in 1..=14 {
        // A real loop would keep to the last certified plan, whose proof holds to its end.
        assert_eq!(plan.status, Status::Certified, "{:?}", plan.failure);
        for (index, agent) in scenario.agents.iter_mut().enumerate() {
            let mut controller = Controller::new(&plan, index)?;
            // Stands in for the robot, here in a steady wind from the west.
            let robot = Dynamics::new(&plan.scenario, index)?;
            let mut state = plan.agents[index].states[0].clone();
            for step in 0..STEPS_PER_PLAN {
                state = robot.step(step, &state, &controller.step(&state)?)?;
                state[0] += NOISE;
            }
            println!("{second} s: {} is at {state:.3?}", plan.agents[index].name);
            agent.start = Some(robot.states().iter().cloned().zip(state).collect());
        }
        // Time starts at 0 in every plan: waypoints and keyframes would be moved earlier here.
        let mut solver = Solver::warm(&scenario, &options, &plan)?;
        while solver.step() {}
        plan = solver.finish();
    }

    for (agent, [x, y]) in plan.agents.iter().zip(GOALS) {
        let here = &agent.states[0];
        assert!(
            (here[0] - x).hypot(here[1] - y) < 0.15,
            "{} is not there",
            agent.name
        );
    }
    Ok(())
}
