use std::path::PathBuf;

use leeway::Scenario;
use leeway::scenario::examples;

use crate::error::Result;
use crate::{output, terminal};

/// List the examples, or print one as a scenario file
#[derive(clap::Args)]
#[command(
    visible_alias = "examples",
    after_help = "\
Examples:
  leeway examples
  leeway example corridor -o my.json"
)]
pub struct Arguments {
    /// The example; leave it out for the list
    name: Option<String>,
    /// Where to write it; - is standard output
    #[arg(
        short,
        long,
        value_name = "FILE",
        default_value = "-",
        requires = "name"
    )]
    output: PathBuf,
}

pub fn run(arguments: Arguments) -> Result {
    if let Some(name) = &arguments.name {
        return output::save(
            &arguments.output,
            leeway::scenario::example(name)?.text.as_bytes(),
        );
    }
    let mut rows = Vec::new();
    for example in examples() {
        let scenario = Scenario::read(example.text.as_bytes())?;
        rows.push([example.id.to_owned(), scenario.name]);
    }
    terminal::print(&terminal::columns(&rows))
}
