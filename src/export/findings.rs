//! Tables of what was found out about a plan.

use std::fmt::Write;

use super::csv::text_cell;
use super::{robots, tidy};
use crate::rollout::Counterexample;
use crate::{Error, Plan, study};

/// The plan's [multipliers](study::multipliers) as CSV, with a row for each that is not zero.
///
/// # Errors
///
/// If the plan is not safe.
pub fn multipliers_csv(plan: &Plan) -> Result<String, Error> {
    let mut table = String::from("robot,constraint,step,time,multiplier,converged\n");
    for it in study::multipliers(plan)? {
        let [robot, label] = [&it.agent, &it.label].map(|text| text_cell(text));
        for (step, value) in it.values.iter().enumerate().filter(|it| *it.1 > 0.0) {
            let time = tidy(step as f64 * plan.scenario.dt);
            let _ = writeln!(
                table,
                "{robot},{label},{step},{time:?},{value:?},{}",
                it.converged
            );
        }
    }
    Ok(table)
}

/// A counterexample to a plan as CSV, with a row for each number. The column `what` says whether that is
/// a `parameter`, `start_error`, `state`, `sensor_error`, `input` or `noise`.
///
/// # Errors
///
/// If the plan does not fit its scenario.
pub fn counterexample_csv(plan: &Plan, found: &Counterexample) -> Result<String, Error> {
    let mut table = String::from("robot,step,time,what,name,value\n");
    for ((robot, noise), trace) in robots(plan)?
        .iter()
        .zip(&found.disturbances)
        .zip(&found.agents)
    {
        let (states, robot_name) = (&robot.model.states, text_cell(&robot.plan.name));
        let mut add = |step: usize, what: &str, names: &[String], values: Option<&Vec<f64>>| {
            let time = tidy(step as f64 * plan.scenario.dt);
            for (name, value) in names.iter().zip(values.into_iter().flatten()) {
                let _ = writeln!(
                    table,
                    "{robot_name},{step},{time:?},{what},{name},{value:?}"
                );
            }
        };
        let (params, values): (Vec<_>, Vec<_>) = noise.params.clone().into_iter().unzip();
        add(0, "parameter", &params, Some(&values));
        add(0, "start_error", states, Some(&noise.start));
        for (step, state) in trace.states.iter().enumerate() {
            let measured = robot.agent.measured_of(states);
            add(step, "state", states, Some(state));
            add(step, "sensor_error", measured, noise.measurements.get(step));
            add(step, "input", &robot.model.inputs, trace.inputs.get(step));
            add(step, "noise", states, noise.states.get(step));
        }
    }
    Ok(table)
}
