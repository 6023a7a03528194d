//! What the solver's steps count as on its [`Meter`](crate::work::Meter).

use crate::problem::{Problem, Robot};
use crate::tuning::work::{COLUMNS, CORRELATIONS, FLOW, HURRY, ROW, SHAPED, STOP};

/// One sweep over a robot's horizon, such as a Riccati recursion.
pub(crate) fn of_sweep(problem: &Problem, robot: &Robot) -> u64 {
    (problem.steps * robot.system.width().pow(2)) as u64
}

pub(crate) fn of_newton_step(problem: &Problem, robot: &Robot, rows: usize) -> u64 {
    let sweeps = if robot.cost.time.is_some() { HURRY } else { 1 };
    let row = if robot.shaped { SHAPED * ROW } else { ROW };
    sweeps * of_sweep(problem, robot) + row * rows as u64
}

pub(crate) fn of_tube(problem: &Problem, robot: &Robot) -> u64 {
    let sweep = of_sweep(problem, robot);
    let columns = if problem.is_windowed() {
        COLUMNS
    } else {
        problem.steps as u64
    };
    let remainders = if problem.flows(&robot.system) {
        FLOW
    } else {
        1
    };
    let remainders = remainders + CORRELATIONS * u64::from(problem.is_correlated());
    let stop = if robot.rest.is_some() { STOP } else { 0 };
    sweep * columns / COLUMNS + sweep * remainders + stop * robot.system.width().pow(2) as u64
}
