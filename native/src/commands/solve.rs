use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use leeway::{Options, Plan, Scenario, Solver, Status};
use rayon::prelude::*;
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::error::{CommandError, Result};
use crate::settings::{SolverFlags, Threads};
use crate::terminal::StatusLine;
use crate::{input, output, summary, terminal};

/// Plan for a scenario, and prove the plan safe
///
/// Ctrl-C ends the search with the best plan so far. If no safe plan is found, the best attempt
/// is still written, marked `unsafe`, and the exit code is 3.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  leeway solve corridor
  leeway solve my.json -o plan.json --time-limit 5
  leeway solve my.json --mode nominal -o - | leeway verify -")]
pub struct Arguments {
    /// A scenario file, - for standard input, a share link, or the name of an example
    scenario: PathBuf,
    /// Write the plan here; with -, the summary goes to standard error
    #[arg(short, long, value_name = "PLAN")]
    output: Option<PathBuf>,
    /// Multiply all noise, start errors and measurement errors by this
    #[arg(long, value_name = "FACTOR", value_parser = super::between(0.0, 1e6))]
    noise: Option<f64>,
    /// Start from the paths of an earlier plan, which is quicker after a small change
    #[arg(long, value_name = "PLAN")]
    from: Option<PathBuf>,
    /// Print the summary as one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    flags: SolverFlags,
}

pub fn run(arguments: Arguments) -> Result {
    let (scenario, options) = input::scenario(&arguments.scenario)?;
    let scenario = input::with_noise_times(scenario, arguments.noise);
    let options = arguments.flags.over(options)?;
    let earlier = arguments.from.as_deref().map(input::plan).transpose()?;
    let destination = arguments.output.as_deref();
    if let Some(path) = destination {
        output::check(path, &arguments.scenario)?;
    }
    arguments.threads.start()?;

    let start = Instant::now();
    // Inside the pool, a round does not have to wake it first.
    let mut plan =
        rayon::scope(|_| solve_until_interrupted(&scenario, &options, earlier.as_ref()))?;
    let seconds = start.elapsed().as_secs_f64();

    let summary = match arguments.json {
        true => summary::json(&plan, seconds),
        false => summary::text(&plan, seconds, destination),
    };
    if let Some(path) = destination {
        output::save_with(path, |out| write_plan(&mut plan, out))?;
    }
    terminal::summarise(&summary, destination.is_some_and(output::is_dash))?;
    match plan.status {
        Status::Unsafe => Err(CommandError::Unsafe(summary::failure(&plan))),
        _ => Ok(()),
    }
}

fn solve_until_interrupted(
    scenario: &Scenario,
    options: &Options,
    earlier: Option<&Plan>,
) -> Result<Plan> {
    let interrupted = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        // The first signal sets the flag; a second finds it set and ends the process.
        signal_hook::flag::register_conditional_shutdown(signal, 1, Arc::clone(&interrupted))
            .and_then(|_| signal_hook::flag::register(signal, Arc::clone(&interrupted)))
            .map_err(CommandError::cannot("watch for Ctrl-C"))?;
    }
    let mut solver = match earlier {
        Some(earlier) => Solver::warm(scenario, options, earlier)?,
        None => Solver::new(scenario, options)?,
    };
    let flag = Arc::clone(&interrupted);
    solver.stop_when(move || flag.load(Ordering::Relaxed));
    let mut line = StatusLine::after(Duration::from_millis(200));
    while solver.step() {
        line.update(|| summary::progress(&solver.progress()));
    }
    drop(line);
    if interrupted.load(Ordering::Relaxed) {
        terminal::note("Interrupted: finishing with the best plan so far.");
    }
    Ok(solver.finish())
}

/// Writes the plan as JSON. Printing its numbers takes long enough to be worth all cores.
pub(super) fn write_plan(plan: &mut Plan, out: &mut dyn Write) -> io::Result<()> {
    let own = std::mem::take(&mut plan.agents);
    let rest = serde_json::to_value(&plan);
    plan.agents = own;
    let mut rest: serde_json::Map<_, _> = serde_json::from_value(rest?)?;
    rest.shift_remove("agents");
    let mut head = serde_json::to_vec(&rest)?;
    // The object stays open for the agents.
    head.pop();
    out.write_all(&head)?;
    out.write_all(b",\"agents\":[")?;
    // A few at a time, since the text of them all can be larger than the plan.
    for (batch, agents) in plan.agents.chunks(64).enumerate() {
        let texts: serde_json::Result<Vec<_>> = agents.par_iter().map(serde_json::to_vec).collect();
        for (index, text) in texts?.iter().enumerate() {
            out.write_all(if batch + index == 0 { b"" } else { b"," })?;
            out.write_all(text)?;
        }
    }
    out.write_all(b"]}\n")
}
