//! Builds a scenario, and solves it round by round.

use leeway::scenario::{Agent, Obstacle};
use leeway::{Error, Options, Scenario, Solver, Status};

pub(crate) fn main() -> Result<(), Error> {
    let rover = |name: &str, x: f64, heading: f64| {
        Agent::new(name, "unicycle")
            .with_start([("x", x), ("heading", heading)])
            .with_goal([("x", -x)])
            .with_noise(0.002)
    };
    let scenario = Scenario::new(0.1, 80)
        .with_agent(rover("east", -1.0, 0.0))
        .with_agent(rover("west", 1.0, std::f64::consts::PI))
        .with_obstacle(Obstacle::circle([0.0, 0.4], 0.2));

    // To cancel, stop stepping: `finish` returns the best plan so far.
    let mut solver = Solver::new(&scenario, &Options::default())?;
    while solver.step() {
        let progress = solver.progress();
        println!(
            "round {}: potential {:.4}",
            progress.round, progress.potential
        );
    }
    let plan = solver.finish();

    // Finding no safe plan is not an `Err`: always look at the status.
    assert_eq!(plan.status, Status::Certified, "{:?}", plan.failure);
    for margin in plan.tightest.iter().take(3) {
        println!(
            "{}: {:.4} to spare at {:.1} s",
            margin.label, margin.margin, margin.time
        );
    }
    Ok(())
}
