use std::path::PathBuf;

use super::serve::DEFAULT_PORT;
use crate::error::Result;
use crate::settings::SolverFlags;
use crate::{input, terminal};

/// Print a link that holds a scenario and its options
///
/// The link opens in the playground, and every command takes it in place of a scenario file.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  leeway link my.json
  leeway link my.json --mode nominal --base https://example.org/leeway/")]
pub struct Arguments {
    /// A scenario file, - for standard input, a share link, or the name of an example
    scenario: PathBuf,
    /// The playground's address
    #[arg(long, value_name = "URL", default_value_t = format!("http://127.0.0.1:{DEFAULT_PORT}/"))]
    base: String,
    #[command(flatten)]
    flags: SolverFlags,
}

pub fn run(arguments: Arguments) -> Result {
    let (scenario, options) = input::scenario(&arguments.scenario)?;
    let fragment = leeway::link::encode(&scenario, &arguments.flags.over(options)?);
    // An address copied from the browser may hold another scene, or the lab's token.
    let page = arguments.base.split(['?', '#']).next().unwrap_or_default();
    terminal::print(&format!("{page}#{fragment}"))
}
