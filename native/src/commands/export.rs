use std::path::{Path, PathBuf};

use clap::ValueEnum;
use leeway::plan::AgentPlan;
use leeway::{Plan, Status, export};

use crate::error::{CommandError, Result};
use crate::{input, lab, output, summary, terminal};

/// Write a plan in another tool's format
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  leeway export plan.json -o figure.svg
  leeway export plan.json --view 3d -o figure.svg
  leeway export plan.json -o plan.npz
  leeway export plan.json -o controller.c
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
    /// For c and crazyswarm: the one robot to write. Without it, crazyswarm writes all, if FILE is a folder or has no ending
    #[arg(long, value_name = "NAME")]
    robot: Option<String>,
    /// From where a figure sees the scene: top, side (x and z), front (y and z) or 3d
    #[arg(long, value_name = "VIEW", default_value = "top")]
    view: export::View,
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
    /// The controllers and estimators as C99, with a header beside it
    C,
    /// The Lagrange multipliers, as CSV
    Multipliers,
    /// A figure
    Svg,
    /// Nominal paths as Crazyswarm trajectories: one CSV, or a folder for the whole swarm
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
                "which format? Give --format, or -o a name that ends in .csv, .npz, .c or .svg.";
            CommandError::Input(message.into())
        })?;
    let is_folder =
        path.is_dir() || !(output::is_dash(path) || path.extension().is_some() || path.exists());
    if matches!(format, Format::Crazyswarm) && is_folder && arguments.robot.is_none() {
        return super::swarm::export(&arguments.plan, path);
    }
    output::check(path, &arguments.plan)?;
    let plan = input::plan(&arguments.plan)?;
    match format {
        Format::Csv => output::save(path, export::csv(&plan)?.as_bytes()),
        Format::C => save_c(&plan, arguments.robot.as_deref(), path, &arguments.plan),
        Format::Multipliers => output::save(path, export::multipliers_csv(&plan)?.as_bytes()),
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
            let count = arguments.rollouts.unwrap_or(0);
            let figure = export::svg_from(&plan, arguments.view, count, arguments.seed)?;
            output::save(path, figure.as_bytes())
        }
    }
}

/// Standard output gets one file, with the header in it.
fn save_c(plan: &Plan, robot: Option<&str>, path: &Path, source: &Path) -> Result {
    let stem = path.file_stem().filter(|_| !output::is_dash(path));
    let name = stem.map_or("controller".into(), |it| it.to_string_lossy());
    let files = export::c(plan, &name, robot).map_err(|mut error| {
        match error.field.as_str() {
            "status" => return CommandError::Unsafe(format!("{}. {}", error.message, error.cure)),
            "robot" => error.field = "--robot".into(),
            "name" => error.field = "--output".into(),
            _ => {}
        }
        error.into()
    })?;
    if output::is_dash(path) {
        let include = format!("#include \"{name}.h\"\n");
        output::save(
            path,
            files.source.replacen(&include, &files.header, 1).as_bytes(),
        )?;
    } else {
        let header = path.with_extension("h");
        if header == path {
            let message = "that is the header's name. Give -o one that ends in .c.";
            return Err(CommandError::Input(message.into()));
        }
        output::check(&header, source)?;
        output::save(&header, files.header.as_bytes())?;
        output::save(path, files.source.as_bytes())?;
    }
    if plan.status != Status::Certified {
        terminal::note(&format!("The plan is {}.", summary::promise(plan.status)));
    }
    note_flash_size(plan, &files.sizes);
    Ok(())
}

/// `sizes` are each robot's name and bytes.
fn note_flash_size(plan: &Plan, sizes: &[(String, usize)]) {
    /// Half of a Crazyflie's flash, which leaves room for its firmware.
    const SMALL: usize = 512 << 10;
    let Some((name, bytes)) = sizes.iter().max_by_key(|it| it.1) else {
        return;
    };
    let size = format!("{} KiB", bytes.div_ceil(1 << 10));
    terminal::note(&match sizes.len() {
        1 => format!("Its tables take {size} of flash."),
        _ => format!(
            "The largest tables, those of {name}, take {size} of flash. --robot writes one robot alone."
        ),
    });
    let has_response = |it: &AgentPlan| it.name == *name && it.response.is_some();
    if *bytes > SMALL && plan.agents.iter().any(has_response) {
        terminal::note(
            "That is too much for a Crazyflie. Solve with --fixed-gains for tables that are far smaller.",
        );
    }
}

fn format_of(path: &Path) -> Option<Format> {
    Format::from_str(path.extension()?.to_str()?, true).ok()
}
