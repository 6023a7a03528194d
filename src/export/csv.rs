//! One table of all paths, inputs and tubes.

use std::fmt::Write;

use indexmap::IndexSet;

use super::{Robot, printable, robots, tidy};
use crate::{Error, Plan};

/// The plan as CSV, with a row for each robot and step.
///
/// The columns are `robot`, `step` and `time`, every state and input by name, and then the tube
/// of each, as in `tube_x`. A cell is empty where the robot's model has no such component, and
/// for inputs at the last step. A nominal plan has no tube columns.
pub fn csv(plan: &Plan) -> Result<String, Error> {
    let robots = robots(plan)?;
    let states = robots.iter().flat_map(|robot| &robot.model.states);
    let inputs = robots.iter().flat_map(|robot| &robot.model.inputs);
    let names: IndexSet<&String> = states.chain(inputs).collect();
    let has_tubes = robots.iter().any(|robot| robot.plan.tube.is_some());

    let mut table = header(&names, has_tubes);
    for robot in &robots {
        let name = text_cell(&robot.plan.name);
        let tube = robot.plan.tube.as_ref();
        for step in 0..=plan.scenario.steps {
            let time = tidy(step as f64 * plan.scenario.dt);
            let _ = write!(table, "{name},{step},{time:?}");
            let mut add_cells = |tables: Option<[&[Vec<f64>]; 2]>| {
                for name in &names {
                    table.push(',');
                    if let Some(value) = tables.and_then(|it| value(robot, it, step, name)) {
                        let _ = write!(table, "{value:?}");
                    }
                }
            };
            add_cells(Some([&robot.plan.states, &robot.plan.inputs]));
            if has_tubes {
                add_cells(tube.map(|tube| [&tube.states[..], &tube.inputs]));
            }
            table.push('\n');
        }
    }
    Ok(table)
}

fn value(
    robot: &Robot,
    [states, inputs]: [&[Vec<f64>]; 2],
    step: usize,
    name: &str,
) -> Option<f64> {
    let look_up = |names: &[String], table: &[Vec<f64>]| {
        Some(table.get(step)?[names.iter().position(|it| it == name)?])
    };
    look_up(&robot.model.states, states).or_else(|| look_up(&robot.model.inputs, inputs))
}

fn header(names: &IndexSet<&String>, has_tubes: bool) -> String {
    let mut columns = IndexSet::from(["robot", "step", "time"].map(String::from));
    let tubes = names.iter().filter(|_| has_tubes);
    let values = names.iter().map(|name| name.to_string());
    for mut column in values.chain(tubes.map(|name| format!("tube_{name}"))) {
        // An own model may call a state `time`.
        while !columns.insert(column.clone()) {
            column.push('_');
        }
    }
    let cells: Vec<String> = columns.iter().map(|column| text_cell(column)).collect();
    cells.join(",") + "\n"
}

/// A cell that a spreadsheet shows as text, and never runs as a formula.
pub(super) fn text_cell(text: &str) -> String {
    let mut text = printable(text);
    if text.trim_start().starts_with(['=', '+', '-', '@']) {
        text.insert(0, '\'');
    }
    // Where the list separator is a semicolon, it would start a new cell.
    match text.contains([',', ';', '"']) {
        true => format!("\"{}\"", text.replace('"', "\"\"")),
        false => text,
    }
}
