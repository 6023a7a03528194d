use std::path::PathBuf;

use leeway::export;
use leeway::study::Headroom;

use crate::error::{CommandError, Result};
use crate::settings::{SolverFlags, Threads};
use crate::summary::{self, rounded, titled};
use crate::{input, output, terminal};

/// Find the most noise at which a scenario has a safe plan
///
/// Noise, slip, noise zones, start errors and measurement errors are all scaled by one factor, and
/// `leeway solve --noise FACTOR` gives the plan at any of them. The exit code is 3 if none has one.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  leeway headroom corridor
  leeway headroom my.json -o headroom.svg --time-limit 60")]
pub struct Arguments {
    /// A scenario file, - for standard input, a share link, or the name of an example
    scenario: PathBuf,
    /// Write a figure of cost against noise here, as SVG
    #[arg(short, long, value_name = "FIGURE")]
    output: Option<PathBuf>,
    /// Print the findings as one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    flags: SolverFlags,
}

pub fn run(arguments: Arguments) -> Result {
    let (scenario, options) = input::scenario(&arguments.scenario)?;
    let (options, figure) = (arguments.flags.over(options)?, arguments.output.as_deref());
    if let Some(path) = figure {
        output::check(path, &arguments.scenario)?;
    }
    arguments.threads.start()?;
    let headroom = leeway::headroom(&scenario, &options)?;
    if let Some(path) = figure {
        output::save(path, export::headroom_svg(&headroom).as_bytes())?;
    }
    let findings = match arguments.json {
        true => serde_json::json!(headroom).to_string(),
        false => text(&headroom),
    };
    match figure.is_some_and(output::is_dash) {
        true => terminal::note(&findings),
        false => terminal::print(&findings)?,
    }
    let none = || {
        CommandError::Unsafe("no safe plan was found at any level of noise that was tried.".into())
    };
    headroom.factor.map(drop).ok_or_else(none)
}

fn text(headroom: &Headroom) -> String {
    let limit = match (headroom.factor, headroom.fails_at) {
        (Some(low), Some(high)) => {
            format!("{low} times the noise has a safe plan; none was found at {high}")
        }
        (Some(low), None) => {
            format!("at least {low} times the noise; the search ended before any failure")
        }
        (None, _) => "none".into(),
    };
    let mut rows = vec![("Headroom", limit)];
    rows.extend(
        headroom
            .failure
            .iter()
            .map(|it| ("Beyond it", it.message.clone())),
    );
    rows.extend(titled(
        "Tightest",
        headroom
            .tightest
            .iter()
            .take(3)
            .map(summary::margin)
            .collect(),
    ));
    let mut table =
        vec![["Noise", "Cost", "Widest tube, m", "Arrives", "Controller"].map(String::from)];
    table.extend(headroom.levels.iter().map(|level| {
        let controller = if level.optimised {
            "optimised"
        } else {
            "as weighted"
        };
        let arrives = if level.arrived { "yes" } else { "no" };
        [
            level.factor.to_string(),
            rounded(level.potential, 5),
            rounded(level.widest_tube, 3),
            arrives.into(),
            controller.into(),
        ]
    }));
    format!("{}\n\n{}", summary::table(rows), terminal::columns(&table))
}
