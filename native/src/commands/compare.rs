use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::ValueEnum;
use leeway::audit::{self, CompareOptions, Comparison};

use crate::error::{CommandError, Result};
use crate::settings::Threads;
use crate::terminal::StatusLine;
use crate::{input, output, summary};

/// Set five methods side by side under the same noise, as a table and a figure
///
/// They are open loop, inflated radii with an LQR, tubes with fixed gains, the paper's linearised
/// method, and Leeway's own.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  leeway compare corridor
  leeway compare my.json -o table.tex --figure figure.svg --rollouts 10000")]
pub struct Arguments {
    /// A scenario file, - for standard input, a share link, or the name of an example
    scenario: PathBuf,
    /// Where the table goes; - is standard output
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// The table's format [default: the ending of FILE, or else markdown]
    #[arg(short, long, ignore_case = true)]
    format: Option<Format>,
    /// Also draw every method's plan and rollouts
    #[arg(long, value_name = "FILE.svg")]
    figure: Option<PathBuf>,
    /// Rollouts of each method under random noise
    #[arg(long, value_name = "N", default_value_t = CompareOptions::default().rollouts)]
    rollouts: usize,
    /// The seed of that noise
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Inflate the radii by this [default: the furthest that the LQR strays in 100 other rollouts]
    #[arg(long, value_name = "METRES", value_parser = super::between(0.0, 1e6))]
    inflate: Option<f64>,
    /// Multiply all noise, start errors and measurement errors by this
    #[arg(long, value_name = "FACTOR", value_parser = super::between(0.0, 1e6))]
    noise: Option<f64>,
    /// End each solve after this long
    #[arg(long, value_name = "SECONDS", value_parser = super::between(1e-3, 1e9))]
    time_limit: Option<f64>,
    #[command(flatten)]
    threads: Threads,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    #[value(alias = "md")]
    Markdown,
    Csv,
    #[value(alias = "tex")]
    Latex,
    Json,
}

pub fn run(arguments: Arguments) -> Result {
    let (scenario, solver) = input::scenario(&arguments.scenario)?;
    let scenario = input::with_noise_times(scenario, arguments.noise);
    let (table, figure) = (arguments.output.as_path(), arguments.figure.as_deref());
    check_names(table, figure)?;
    for path in figure.into_iter().chain([table]) {
        output::check(path, &arguments.scenario)?;
    }
    arguments.threads.start()?;
    let mut options = CompareOptions::default();
    (options.rollouts, options.seed) = (arguments.rollouts, arguments.seed);
    (options.inflate, options.solver) = (arguments.inflate, solver);
    options.solver.time_limit = arguments.time_limit.or(options.solver.time_limit);

    let mut line = StatusLine::after(Duration::from_millis(500));
    let comparison = audit::compare(&scenario, &options, move |method| {
        line.update(|| format!("Planning and running: {}", summary::word(&method)));
        Ok(())
    })?;
    let named = || Format::from_str(&ending(table)?, true).ok();
    let format = arguments.format.or_else(named).unwrap_or(Format::Markdown);
    output::save(table, written(&comparison, format).as_bytes())?;
    match figure {
        Some(path) => output::save(path, comparison.svg()?.as_bytes()),
        None => Ok(()),
    }
}

fn check_names(table: &Path, figure: Option<&Path>) -> Result {
    let message = match figure {
        _ if ending(table).is_some_and(|it| it == "svg") => {
            "-o is for the table. Give the figure's name to --figure."
        }
        Some(path) if path == table => "the table and the figure need a file each.",
        Some(path) if ending(path).is_some_and(|it| it != "svg") => {
            "the figure is SVG. Give --figure a name that ends in .svg."
        }
        _ => return Ok(()),
    };
    Err(CommandError::Input(message.into()))
}

fn ending(path: &Path) -> Option<String> {
    Some(path.extension()?.to_str()?.to_lowercase())
}

fn written(comparison: &Comparison, format: Format) -> String {
    match format {
        Format::Markdown => comparison.markdown(),
        Format::Csv => comparison.csv(),
        Format::Latex => comparison.latex(),
        Format::Json => format!("{}\n", serde_json::json!(comparison)),
    }
}
