use std::path::{Path, PathBuf};

use clap::ValueEnum;
use leeway::export;

use crate::error::{CommandError, Result};
use crate::{input, lab, output, terminal};

/// Write a plan in another tool's format
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  leeway export plan.json -o figure.svg
  leeway export plan.json -o plan.npz
  leeway export plan.json --format csv | head")]
pub struct Arguments {
    /// A plan file, or - for standard input
    plan: PathBuf,
    /// Where to write; - is standard output
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// The format [default: the ending of FILE]
    #[arg(short, long, ignore_case = true)]
    format: Option<Format>,
    /// For crazyswarm: the flyer to write, if there are several
    #[arg(long, value_name = "NAME")]
    robot: Option<String>,
    /// In a figure, also draw this many rollouts under random noise
    #[arg(long, value_name = "N")]
    rollouts: Option<usize>,
    /// The seed of that noise
    #[arg(long, value_name = "S", default_value_t = 0, requires = "rollouts")]
    seed: u64,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// A table of paths, inputs and tubes
    Csv,
    /// The same and the controller, as NumPy arrays
    Npz,
    /// A figure from above
    Svg,
    /// One flyer's nominal path, as a Crazyswarm trajectory CSV
    Crazyswarm,
    /// A Python script for the Robotarium, with the controller
    #[value(alias = "py")]
    Robotarium,
    /// A solution to the CommonRoad scene that it was imported from
    #[value(alias = "xml")]
    Commonroad,
}

pub fn run(arguments: Arguments) -> Result {
    let path = &arguments.output;
    let format = arguments
        .format
        .or_else(|| format_of(path))
        .ok_or_else(|| {
            let message =
                "which format? Give --format, or -o a name that ends in .csv, .npz or .svg.";
            CommandError::Input(message.into())
        })?;
    output::check(path, &arguments.plan)?;
    let plan = input::plan(&arguments.plan)?;
    match format {
        Format::Csv => output::save(path, export::csv(&plan)?.as_bytes()),
        Format::Robotarium => {
            let (script, note) = lab::export::robotarium(plan)?;
            note.inspect(|note| terminal::note(note));
            output::save(path, script.as_bytes())
        }
        Format::Crazyswarm => {
            let (csv, deviation) = lab::export::crazyswarm(&plan, arguments.robot.as_deref())?;
            terminal::note(&format!(
                "This is the nominal path, smoothed by about {deviation:.4} m. Without the controller, it is not certified."
            ));
            output::save(path, csv.as_bytes())
        }
        Format::Commonroad => output::save(path, export::commonroad(&plan)?.as_bytes()),
        Format::Npz => output::save_binary(path, &export::npz(&plan)?),
        Format::Svg => {
            let figure = match arguments.rollouts {
                Some(count) => export::svg_with_rollouts(&plan, count, arguments.seed)?,
                None => export::svg(&plan)?,
            };
            output::save(path, figure.as_bytes())
        }
    }
}

fn format_of(path: &Path) -> Option<Format> {
    Format::from_str(path.extension()?.to_str()?, true).ok()
}
