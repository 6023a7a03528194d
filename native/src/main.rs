//! The `leeway` command.

mod commands;
mod error;
mod input;
mod lab;
mod output;
mod page;
mod settings;
mod summary;
mod terminal;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use commands::{
    calibrate, certify, compare, completions, equilibria, example, export, go, headroom, identify,
    import, link, noise, reproduce, run, schema, serve, sim, solve, verify,
};

/// Plans for teams of robots, proved safe under worst-case noise.
#[derive(Parser)]
#[command(
    name = "leeway",
    version,
    after_help = "\
Examples:
  leeway serve --open                   Open the playground
  leeway example corridor -o my.json    Start from an example
  leeway solve my.json -o plan.json     Plan, and prove the plan safe
  leeway verify plan.json               Prove it again, and try it under noise
  leeway export plan.json -o plan.svg   Draw it
  leeway serve --demo                   Drive simulated robots from the playground

Exit codes: 0 done; 2 wrong input; 3 no safe plan, or verification failed; 1 anything else."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Solve(solve::Arguments),
    Verify(verify::Arguments),
    Certify(certify::Arguments),
    Compare(compare::Arguments),
    Noise(noise::Arguments),
    Headroom(headroom::Arguments),
    Equilibria(equilibria::Arguments),
    Serve(serve::Arguments),
    Identify(identify::Arguments),
    Go(go::Arguments),
    Run(run::Arguments),
    Sim(sim::Arguments),
    Calibrate(calibrate::Arguments),
    Import(import::Arguments),
    Export(export::Arguments),
    Link(link::Arguments),
    Example(example::Arguments),
    Reproduce(reproduce::Arguments),
    Schema(schema::Arguments),
    Completions(completions::Arguments),
}

fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Solve(arguments) => solve::run(arguments),
        Command::Verify(arguments) => verify::run(arguments),
        Command::Certify(arguments) => certify::run(arguments),
        Command::Compare(arguments) => compare::run(arguments),
        Command::Noise(arguments) => noise::run(arguments),
        Command::Headroom(arguments) => headroom::run(arguments),
        Command::Equilibria(arguments) => equilibria::run(arguments),
        Command::Serve(arguments) => serve::run(arguments),
        Command::Identify(arguments) => identify::run(arguments),
        Command::Go(arguments) => go::run(arguments),
        Command::Run(arguments) => run::run(arguments),
        Command::Sim(arguments) => sim::run(arguments),
        Command::Calibrate(arguments) => calibrate::run(arguments),
        Command::Import(arguments) => import::run(arguments),
        Command::Export(arguments) => export::run(arguments),
        Command::Link(arguments) => link::run(arguments),
        Command::Example(arguments) => example::run(arguments),
        Command::Reproduce(arguments) => reproduce::run(arguments),
        Command::Schema(arguments) => schema::run(arguments),
        Command::Completions(arguments) => completions::run(arguments),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            terminal::note(&format!("error: {error}"));
            error.exit_code()
        }
    }
}
