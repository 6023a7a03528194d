use std::io;
use std::path::PathBuf;

use leeway::Scenario;

use crate::error::{CommandError, Result};
use crate::input;
use crate::lab::TOKEN_VARIABLE;
use crate::lab::sim::{Conditions, simulate};

/// Simulate a scenario's robots, for a companion to drive
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  export LEEWAY_ROBOT_TOKEN=a-long-secret-of-yours
  leeway serve --lab labs/sim.toml &
  leeway sim lab --url ws://127.0.0.1:8470 --noise 0.8 --dropouts 0.1")]
pub struct Arguments {
    /// A scenario file, a link, an example's name, or - for standard input
    scenario: PathBuf,
    /// The companion's address, as it prints it
    #[arg(long)]
    url: String,
    /// The robots' token [default: $LEEWAY_ROBOT_TOKEN]
    #[arg(long)]
    token: Option<String>,
    #[command(flatten)]
    conditions: Conditions,
    /// Take the scenario from the first line of standard input, and end when that closes
    #[arg(long, hide = true)]
    attached: bool,
}

pub fn run(arguments: Arguments) -> Result {
    let token = arguments
        .token
        .or_else(|| std::env::var(TOKEN_VARIABLE).ok());
    let token = token.ok_or_else(|| {
        CommandError::Input(format!(
            "the token is missing. Give --token, or set {TOKEN_VARIABLE}."
        ))
    })?;
    let scenario = match arguments.attached {
        true => attach()?,
        false => input::scenario(&arguments.scenario)?.0,
    };
    let Err(refusal) = super::block_on(simulate(
        &scenario,
        &arguments.url,
        &token,
        arguments.conditions,
    ));
    Err(refusal)
}

fn attach() -> Result<Scenario> {
    let mut line = String::new();
    io::stdin()
        .read_line(&mut line)
        .map_err(CommandError::cannot("read the scenario"))?;
    std::thread::spawn(|| {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        std::process::exit(0);
    });
    Ok(Scenario::read(line.as_bytes())?)
}
