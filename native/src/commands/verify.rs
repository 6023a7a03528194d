use std::path::PathBuf;
use std::sync::Mutex;
use std::time::Duration;

use leeway::rollout::Survey;
use leeway::{Report, Status, VerifyOptions};

use crate::error::{CommandError, Result};
use crate::settings::Threads;
use crate::summary::{self, rounded, titled};
use crate::terminal::StatusLine;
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
    /// Begin no more rollouts after this long; the proof is always finished
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    time_limit: Option<f64>,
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
    options.time_limit = arguments.time_limit;
    let line = Mutex::new(StatusLine::after(Duration::from_secs(1)));
    let report = leeway::verify_with_progress(&plan, &options, move |done, all| {
        if let Ok(mut line) = line.lock() {
            line.update(|| format!("{done} of {all} rollouts"));
        }
    })?;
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
    let verdict = match (report.passed, report.cut_short) {
        (true, false) => "passed",
        (true, true) => "passed so far: the time limit came before the last rollout",
        (false, _) => "FAILED",
    };
    let claimed = report.claimed.unwrap_or(report.status);
    let mut rows = vec![
        ("Result", verdict.to_owned()),
        ("Claim", summary::promise(claimed).to_owned()),
    ];
    if claimed != report.status {
        rows.push(("Proved", "nothing: the claim does not hold".to_owned()));
    }
    rows.extend(titled("Lapsed", report.lapsed.clone()));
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
