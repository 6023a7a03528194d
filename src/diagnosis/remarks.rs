//! Warnings about what the solver had to do to find a plan.

use crate::Warning;
use crate::game::Outcome;
use crate::problem::Problem;

/// Robots that are named in one warning.
const MOST_NAMED: usize = 3;

/// For a plan whose automatic horizon was cut short.
pub(crate) fn cramped(problem: &Problem) -> Warning {
    let message = format!(
        "the robots need more steps, but there is memory for only {}. Use a longer dt, fewer robots or a larger machine.",
        problem.steps
    );
    Warning::new("horizon", message)
}

/// For a plan that stands still, of robots that were to end at their goals.
pub(crate) fn waived_tolerances() -> Warning {
    Warning::new(
        "agents",
        "the robots stay where they are, so this plan and its proof leave out goal_tolerance, goal regions and the waypoints' within.",
    )
}

/// For a plan in which robots turn to and fro where they stand.
pub(crate) fn swaying(problem: &Problem, outcome: &Outcome) -> Option<Warning> {
    let pairs = problem.robots.iter().zip(&outcome.swings);
    let robots: Vec<_> = pairs
        .filter(|pair| *pair.1 > 0.0)
        .map(|pair| pair.0)
        .collect();
    let mut names: Vec<_> = robots
        .iter()
        .take(MOST_NAMED)
        .map(|it| it.name.clone())
        .collect();
    names
        .extend((robots.len() > MOST_NAMED).then(|| format!("{} more", robots.len() - MOST_NAMED)));
    let last = names.pop()?;
    let subject = match names.is_empty() {
        true => format!("{last} sways"),
        false => format!("{} and {last} sway", names.join(", ")),
    };
    let degrees = outcome
        .swings
        .iter()
        .copied()
        .fold(0.0, f64::max)
        .to_degrees()
        .ceil();
    Some(Warning {
        field: format!("agents[{}].noise", robots[0].index),
        message: format!(
            "{subject} by up to {degrees}° while standing. Wheels at rest cannot correct sideways noise, and there is \
             no room for it to add up. If that noise comes from driving, give it as slip, which is zero at rest."
        ),
    })
}
