mod published;
mod report;

use std::fs;
use std::path::PathBuf;
use std::time::Instant;

use clap::builder::PossibleValuesParser;
use leeway::{Mode, Options, Report, Scenario, Status, VerifyOptions, export};

use crate::error::{CommandError, Result};
use crate::settings::Threads;
use crate::{output, summary, terminal};
use published::{EXPERIMENTS, Published};

/// Rollouts drawn in each figure.
const DRAWN: usize = 30;

/// Run the paper's experiments, and set the results beside the published ones
///
/// Each experiment is solved in all three modes and run under noise. The tables are printed, and
/// saved with their figures as results.md in FOLDER.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  leeway reproduce
  leeway reproduce corridor intersection --rollouts 500 -o results")]
pub struct Arguments {
    /// The experiments [default: all]
    #[arg(value_parser = PossibleValuesParser::new(EXPERIMENTS.map(|it| it.example)))]
    experiments: Vec<String>,
    /// Where the tables and figures go
    #[arg(short, long, value_name = "FOLDER", default_value = "reproduction")]
    output: PathBuf,
    /// Rollouts of each plan under random noise
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    rollouts: usize,
    /// The seed of that noise
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    threads: Threads,
}

/// One experiment, solved in one mode.
struct Run {
    status: Status,
    nash_gap: Option<f64>,
    potential: f64,
    seconds: f64,
    report: Report,
    figure: String,
}

struct Outcome {
    published: &'static Published,
    scenario: Scenario,
    certified: Run,
    linearized: Run,
    nominal: Run,
}

pub fn run(arguments: Arguments) -> Result {
    arguments.threads.start()?;
    let folder = &arguments.output;
    fs::create_dir_all(folder)
        .map_err(CommandError::cannot(format!("create {}", folder.display())))?;

    let mut outcomes = Vec::new();
    for published in &EXPERIMENTS {
        let (name, wanted) = (published.example, &arguments.experiments);
        if wanted.is_empty() || wanted.iter().any(|it| it == name) {
            terminal::note(&format!("Running {name}"));
            let scenario = Scenario::read(leeway::scenario::example(name)?.text.as_bytes())?;
            outcomes.push(Outcome {
                published,
                certified: run_one(name, &scenario, Mode::Certified, &arguments)?,
                linearized: run_one(name, &scenario, Mode::Linearized, &arguments)?,
                nominal: run_one(name, &scenario, Mode::Nominal, &arguments)?,
                scenario,
            });
        }
    }

    let tables = report::tables(&outcomes);
    let page = folder.join("results.md");
    output::save(&page, report::page(&tables, &outcomes).as_bytes())?;
    terminal::print(&tables)?;
    terminal::note(&format!("The tables and figures are in {}", page.display()));

    let problems = outcomes.iter().flat_map(|outcome| {
        let problems = outcome.certified.report.problems.iter();
        problems.map(|problem| format!("{}: {problem}", outcome.published.example))
    });
    match problems.collect::<Vec<_>>().join("\n") {
        problems if problems.is_empty() => Ok(()),
        problems => Err(CommandError::Unsafe(problems)),
    }
}

fn run_one(name: &str, scenario: &Scenario, mode: Mode, arguments: &Arguments) -> Result<Run> {
    let mut options = Options::default();
    options.mode = mode;
    let start = Instant::now();
    let plan = leeway::solve(scenario, &options)?;
    let seconds = start.elapsed().as_secs_f64();

    let mut noise = VerifyOptions::default();
    (noise.rollouts, noise.seed) = (arguments.rollouts, arguments.seed);
    let report = leeway::verify(&plan, &noise)?;
    let figure = format!("{name}-{}.svg", summary::word(&mode));
    let drawing = export::svg_with_rollouts(&plan, DRAWN, arguments.seed)?;
    output::save(&arguments.output.join(&figure), drawing.as_bytes())?;
    Ok(Run {
        status: plan.status,
        nash_gap: plan.nash_gap,
        potential: plan.potential,
        seconds,
        report,
        figure,
    })
}
