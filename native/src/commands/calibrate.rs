use std::path::PathBuf;

use super::between;
use crate::error::{CommandError, Result};
use crate::lab::calibration::{DEFAULT_MARGIN, Estimate, calibrate};
use crate::lab::log::RunLog;
use crate::{input, output, terminal};

/// Estimate each robot's noise bounds from the logs of runs
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  leeway calibrate runs/*.mcap
  leeway calibrate runs/*.mcap --scenario my.json -o calibrated.json")]
pub struct Arguments {
    /// Run logs
    #[arg(required = true, value_name = "LOG")]
    logs: Vec<PathBuf>,
    /// The scenario to put the bounds in [default: that of the last log]
    #[arg(long)]
    scenario: Option<PathBuf>,
    /// Where to write that scenario; - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The bounds are this many times those that just hold the disturbances seen
    #[arg(long, default_value_t = DEFAULT_MARGIN, value_parser = between(1.0, 100.0))]
    margin: f64,
    /// Print the bounds as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: Arguments) -> Result {
    let mut logs = Vec::new();
    for path in &arguments.logs {
        arguments
            .output
            .iter()
            .try_for_each(|output| output::check(output, path))?;
        let bytes = input::read(path, RunLog::MOST_BYTES)?;
        logs.push(RunLog::read(&bytes).map_err(|error| input::located(path, &[], &error))?);
    }
    let mut scenario = match &arguments.scenario {
        Some(path) => input::scenario(path)?.0,
        None => logs[logs.len() - 1].plan.scenario.clone(),
    };
    let estimates = calibrate(&mut scenario, &logs, arguments.margin)?;
    let summary = match arguments.json {
        true => {
            serde_json::to_string(&estimates).map_err(CommandError::cannot("write the bounds"))?
        }
        false => estimates.iter().map(line).collect::<Vec<_>>().join("\n"),
    };
    let Some(path) = &arguments.output else {
        terminal::print(&summary)?;
        terminal::note("Give -o FILE to write a scenario with these bounds.");
        return Ok(());
    };
    let text = serde_json::to_string_pretty(&scenario)
        .map_err(CommandError::cannot("write the scenario"))?;
    output::save(path, (text + "\n").as_bytes())?;
    if output::is_dash(path) {
        terminal::note(&summary);
        return Ok(());
    }
    terminal::print(&summary)
}

fn line(estimate: &Estimate) -> String {
    let bounds = estimate
        .noise
        .iter()
        .map(|(state, bound)| format!("{state} {bound}"));
    format!(
        "{}, from {} steps: {}",
        estimate.robot,
        estimate.steps,
        bounds.collect::<Vec<_>>().join(", ")
    )
}
