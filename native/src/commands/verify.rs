use std::path::PathBuf;

use leeway::rollout::Survey;
use leeway::{Report, Status, VerifyOptions};

use crate::error::{CommandError, Result};
use crate::settings::Threads;
use crate::summary::{self, rounded, titled};
use crate::{input, terminal};

/// Prove a plan again, and run it under random and worst-case noise
///
/// Nothing in the file is trusted but the scenario, the inputs and the controller. The exit code
/// is 3 if the proof or any rollout fails.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  leeway verify plan.json
  leeway verify plan.json --rollouts 10000 --seed 7 --json")]
pub struct Arguments {
    /// A plan file, or - for standard input
    plan: PathBuf,
    /// Rollouts under random noise
    #[arg(long, value_name = "N", default_value_t = VerifyOptions::default().rollouts)]
    rollouts: usize,
    /// The seed of that noise
    #[arg(long, value_name = "S", default_value_t = VerifyOptions::default().seed)]
    seed: u64,
    /// Print the report as one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    threads: Threads,
}

pub fn run(arguments: Arguments) -> Result {
    arguments.threads.start()?;
    let plan = input::plan(&arguments.plan)?;
    let mut options = VerifyOptions::default();
    (options.rollouts, options.seed) = (arguments.rollouts, arguments.seed);
    let report = leeway::verify(&plan, &options)?;
    terminal::print(&match arguments.json {
        true => serde_json::json!(report).to_string(),
        false => text(&report),
    })?;
    match report.passed {
        true => Ok(()),
        false => Err(CommandError::Unsafe(format!(
            "the plan failed verification.\n{}",
            report.problems.join("\n")
        ))),
    }
}

fn text(report: &Report) -> String {
    let verdict = if report.passed { "passed" } else { "FAILED" };
    let mut rows = vec![
        ("Result", verdict.to_owned()),
        ("Claim", summary::promise(report.status).to_owned()),
    ];
    if report.status != Status::Unsafe {
        rows.extend(titled("Goals", summary::goals(&report.goal_misses)));
    }
    rows.extend(titled("Random noise", findings(&report.random)));
    rows.extend(titled("Adversary", findings(&report.adversary)));
    summary::table(rows)
}

fn findings(survey: &Survey) -> Vec<String> {
    let percent = |share: f64| rounded(100.0 * share, 3);
    let rate = survey.failure_rate.as_ref().map(|rate| {
        let [estimate, low, high] = [rate.estimate, rate.low, rate.high].map(percent);
        format!(": {estimate}% (95% confidence: {low}% to {high}%)")
    });
    let (failures, rollouts) = (survey.failures, survey.rollouts);
    let mut lines = vec![
        format!(
            "{failures} of {rollouts} rollouts fail{}",
            rate.unwrap_or_default()
        ),
        format!("{} leave their tubes", survey.tube_escapes),
    ];
    lines.extend(survey.least_margins.iter().map(summary::margin));
    let furthest = (survey.goal_misses.iter()).max_by(|a, b| a.worst.total_cmp(&b.worst));
    lines.extend(furthest.map(|miss| {
        format!(
            "largest goal miss: {}, by {:.3} m ({:.3} m on average)",
            miss.agent, miss.worst, miss.mean
        )
    }));
    lines
}
