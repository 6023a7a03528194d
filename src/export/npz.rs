//! NumPy's archive of arrays.

use std::io::Write;

use rawzip::ZipArchiveWriter;

use super::{Robot, robots, tidy};
use crate::dynamics::System;
use crate::plan::AgentPlan;
use crate::problem::Problem;
use crate::{Controller, Error, Mode, Plan, memory};

/// The version of the format of archives, which [`certify`](crate::audit::certify) also reads.
pub(crate) const NPZ_VERSION: u32 = 1;

/// The plan as an `.npz` file, for `numpy.load`.
///
/// It holds `version`, `time`, `names`, `status` and `scenario` (as JSON). For robot `i` it holds `states_i`,
/// `inputs_i`, `state_names_i` and `input_names_i`, and where the plan has them `tube_states_i`,
/// `tube_inputs_i`, `gains_i` (T × m × n) and `response_i` (T × T × m × n, zero for j > t).
/// `A_i` (T × n × n) and `B_i` (T × n × m) are the Jacobians of each step along the path.
/// A robot with sensors has `observer_i` (T × n × p) and its whole controller as `law_i`
/// (T × T × m × p), the answer of input t to the deviation measured at step j.
pub fn npz(plan: &Plan) -> Result<Vec<u8>, Error> {
    let robots = robots(plan)?;
    let steps = plan.scenario.steps;
    let times = (0..=steps).map(|step| tidy(step as f64 * plan.scenario.dt));
    let names: Vec<&str> = plan.agents.iter().map(|it| it.name.as_str()).collect();
    let status = serde_json::json!(plan.status);
    let scenario = serde_json::json!(plan.scenario).to_string();
    let common = [
        ("version", numbers(&[], [f64::from(NPZ_VERSION)])),
        ("time", numbers(&[steps + 1], times)),
        ("names", texts(&[names.len()], &names)),
        ("status", texts(&[], status.as_str().as_slice())),
        ("scenario", texts(&[], &[scenario])),
    ];
    let common = common.map(|(key, array)| (key.to_owned(), array));
    let cure = "Export CSV, and read the controllers from the plan file.";
    memory::require(
        robots.iter().map(|robot| peak_memory(robot, steps)).sum(),
        "the NumPy archive",
        "scenario.steps",
        cure,
    )?;
    let problem = Problem::new(&plan.scenario.resolved()?, Mode::Nominal)?;
    let mut own = Vec::new();
    for (index, robot) in robots.iter().enumerate() {
        let (mut arrays, agent) = (arrays_of(robot, steps), robot.agent);
        arrays.extend(jacobians(&problem.robots[index].system, robot.plan));
        if has_law(robot) {
            let measured = agent.measured_of(&robot.model.states);
            let shape = [steps, steps, robot.model.inputs.len(), measured.len()];
            arrays.push(("measured_names", texts(&[measured.len()], measured)));
            arrays.push((
                "law",
                numbers(&shape, Controller::new(plan, index)?.impulse_responses()),
            ));
        }
        own.extend(
            arrays
                .into_iter()
                .map(|(key, array)| (format!("{key}_{index}"), array)),
        );
    }
    Ok(zip(common.into_iter().chain(own)).expect("writing to memory cannot fail"))
}

fn jacobians(system: &System, plan: &AgentPlan) -> [(&'static str, Vec<u8>); 2] {
    let ((n, m), steps) = (system.shape(), plan.inputs.len());
    let stages = plan.states.iter().zip(&plan.inputs).enumerate();
    let (mut by_states, mut by_inputs) = (Vec::new(), Vec::new());
    for (t, (state, input)) in stages {
        let both = system.jacobian_at(t, &[&state[..], input].concat());
        for row in 0..n {
            by_states.extend((0..n).map(|column| both[(row, column)]));
            by_inputs.extend((n..n + m).map(|column| both[(row, column)]));
        }
    }
    [
        ("A", numbers(&[steps, n, n], by_states)),
        ("B", numbers(&[steps, n, m], by_inputs)),
    ]
}

fn has_law(Robot { agent, .. }: &Robot) -> bool {
    agent.measured.is_some() || agent.measurement_error.is_some() || agent.delay.is_some()
}

/// Of its arrays of T × T and its Jacobians, each of which is held up to three times.
fn peak_memory(robot: &Robot, steps: usize) -> f64 {
    let squares = usize::from(has_law(robot)) + usize::from(robot.plan.response.is_some());
    let entries = squares * robot.model.inputs.len() * robot.model.states.len();
    let (n, steps) = (robot.model.states.len(), steps as f64);
    let slopes = n * (n + robot.model.inputs.len());
    (3 * size_of::<f64>()) as f64 * steps * (entries as f64 * steps + slopes as f64)
}

fn arrays_of(robot: &Robot, steps: usize) -> Vec<(&'static str, Vec<u8>)> {
    let (model, plan) = (robot.model, robot.plan);
    let (n, m) = (model.states.len(), model.inputs.len());
    let table = |shape: &[usize], rows: &[Vec<f64>]| numbers(shape, rows.concat());
    let mut arrays = vec![
        ("state_names", texts(&[n], &model.states)),
        ("input_names", texts(&[m], &model.inputs)),
        ("states", table(&[steps + 1, n], &plan.states)),
        ("inputs", table(&[steps, m], &plan.inputs)),
    ];
    if let Some(tube) = &plan.tube {
        arrays.push(("tube_states", table(&[steps + 1, n], &tube.states)));
        arrays.push(("tube_inputs", table(&[steps, m], &tube.inputs)));
    }
    if let Some(gains) = &plan.gains {
        arrays.push(("gains", table(&[steps, m, n], gains)));
    }
    if let Some(observer) = &plan.observer {
        let p = robot.agent.measured_of(&model.states).len();
        arrays.push(("observer", table(&[steps, n, p], observer)));
    }
    if let Some(response) = &plan.response {
        let padded = response.iter().flat_map(|row| {
            let values = row.iter().flatten().copied();
            values.chain(std::iter::repeat(0.0)).take(steps * m * n)
        });
        arrays.push(("response", numbers(&[steps, steps, m, n], padded)));
    }
    arrays
}

fn numbers(shape: &[usize], values: impl IntoIterator<Item = f64>) -> Vec<u8> {
    let mut file = npy_header("<f8", shape);
    file.extend(values.into_iter().flat_map(f64::to_le_bytes));
    file
}

/// Strings of one fixed width, which load without `allow_pickle`.
fn texts(shape: &[usize], values: &[impl AsRef<str>]) -> Vec<u8> {
    let lengths = values.iter().map(|text| text.as_ref().chars().count());
    let width = lengths.fold(1, usize::max);
    let mut file = npy_header(&format!("<U{width}"), shape);
    for text in values {
        let padded = text.as_ref().chars().chain(std::iter::repeat('\0'));
        file.extend(padded.take(width).flat_map(|c| u32::from(c).to_le_bytes()));
    }
    file
}

/// Version 1.0 of the `.npy` header, padded so that the data start at a multiple of 64 bytes.
fn npy_header(kind: &str, shape: &[usize]) -> Vec<u8> {
    const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
    const PREAMBLE: usize = MAGIC.len() + size_of::<u16>();
    let shape: String = shape.iter().map(|length| format!("{length},")).collect();
    let fields = format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': ({shape})}}");
    let length = (PREAMBLE + fields.len() + 1).next_multiple_of(64) - PREAMBLE;
    let line = format!("{fields:<0$}\n", length - 1);
    [MAGIC, &(length as u16).to_le_bytes(), line.as_bytes()].concat()
}

fn zip(arrays: impl Iterator<Item = (String, Vec<u8>)>) -> Result<Vec<u8>, rawzip::Error> {
    let mut archive = ZipArchiveWriter::new(Vec::new());
    for (key, array) in arrays {
        let name = format!("{key}.npy");
        let (mut entry, checksum) = archive.new_file(name.as_str()).start()?;
        let mut writer = checksum.wrap(&mut entry);
        writer.write_all(&array)?;
        let (_, descriptor) = writer.finish()?;
        entry.finish(descriptor)?;
    }
    archive.finish()
}
