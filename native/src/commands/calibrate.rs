use std::path::{Path, PathBuf};

use super::between;
use crate::error::{CommandError, Result};
use crate::lab::calibration::{DEFAULT_MARGIN, Estimate, calibrate};
use crate::lab::identification::refine;
use crate::lab::log::RunLog;
use crate::{input, output, terminal};

/// Refine a lab's models, or a scenario's noise bounds, from the logs of runs
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  leeway calibrate runs/*.mcap --lab identified.toml -o refined.toml
  leeway calibrate runs/*.mcap --scenario my.json -o calibrated.json")]
pub struct Arguments {
    /// Run logs
    #[arg(required = true, value_name = "LOG")]
    logs: Vec<PathBuf>,
    /// The scenario to put the bounds in [default: that of the last log]
    #[arg(long)]
    scenario: Option<PathBuf>,
    /// The lab file whose models to refine, in place of a scenario
    #[arg(long, value_name = "FILE", conflicts_with_all = ["scenario", "margin"])]
    lab: Option<PathBuf>,
    /// Where to write that scenario or lab file; - is standard output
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
        if bytes.is_empty() && arguments.logs.len() > 1 {
            terminal::note(&format!(
                "warning: {} is empty, and is left out.",
                path.display()
            ));
            continue;
        }
        logs.push(RunLog::read(&bytes).map_err(|error| input::located(path, &[], &error))?);
    }
    if let Some(path) = &arguments.lab {
        return refine_lab(path, &logs, &arguments);
    }
    let mut scenario = match (
        &arguments.scenario,
        logs.iter().rev().find_map(|log| log.plan.as_ref()),
    ) {
        (Some(path), _) => input::scenario(path)?.0,
        (None, Some(plan)) => plan.scenario.clone(),
        (None, None) => {
            return Err(CommandError::Input(
                "these logs hold no plan. Give --lab, to refine its models.".into(),
            ));
        }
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

fn refine_lab(path: &Path, logs: &[RunLog], arguments: &Arguments) -> Result {
    let (mut lab, original) = input::lab_and_text(path)?;
    let findings = refine(&mut lab, logs).map_err(CommandError::Input)?;
    super::identify::save(
        &original,
        &lab,
        &findings,
        arguments.output.as_deref(),
        arguments.json,
    )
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
