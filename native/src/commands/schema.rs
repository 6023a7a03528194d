use std::path::PathBuf;

use crate::error::Result;
use crate::{lab, output};

/// Print the JSON Schema of a file format
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  leeway schema scenario -o scenario.schema.json")]
pub struct Arguments {
    /// The format
    format: Format,
    /// Where to write; - is standard output
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Scenario,
    Plan,
    Lab,
    RobotMessages,
    ApiMessages,
    /// Between the page and the companion, which are released together
    #[value(hide = true)]
    PageMessages,
}

pub fn run(arguments: Arguments) -> Result {
    let schema = match arguments.format {
        Format::Scenario => leeway::schema::scenario(),
        Format::Plan => leeway::schema::plan(),
        Format::Lab => lab::schema::lab(),
        Format::RobotMessages => lab::schema::robot_messages(),
        Format::ApiMessages => lab::schema::api_messages(),
        Format::PageMessages => lab::schema::page_messages(),
    };
    output::save(&arguments.output, format!("{schema:#}\n").as_bytes())
}
