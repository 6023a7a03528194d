use std::path::PathBuf;

use leeway::Scenario;
use leeway::import;
use serde_json::{Value, json};

use crate::error::Result;
use crate::{input, output, terminal};

/// Make a scenario from a map, or from another planner's problem
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  leeway import depot.yaml -o depot.json
  leeway import maze-random-1.scen --robots 25 -o maze.json
  leeway import mission.json --world forest.bt -o forest.json
  leeway import office.png --scale 0.02 -o office.json")]
pub struct Arguments {
    /// A ROS map's YAML, a MovingAI .map or .scen, an OctoMap .bt, an LSC mission, a db-CBS, db-ECBS or
    /// dynobench YAML, a CommonRoad XML, a race track's centre line as CSV, or a floor plan as PNG or PGM
    file: PathBuf,
    /// For an LSC mission or another problem in space: the OctoMap .bt to fly in
    #[arg(long, value_name = "FILE")]
    world: Option<PathBuf>,
    /// Where to write; - is standard output
    #[arg(short, long, value_name = "SCENARIO", default_value = "-")]
    output: PathBuf,
    /// Take only the file's first N robots [default: all]; on a race track, the number of cars [default: 1]
    #[arg(long, value_name = "N")]
    robots: Option<usize>,
    /// For a floor plan: the metres to a pixel
    #[arg(long, value_name = "METRES")]
    scale: Option<f64>,
    /// For an image or OctoMap: how far walls may grow, to need fewer obstacles [default: at most 0.1]
    #[arg(long, value_name = "METRES")]
    simplify: Option<f64>,
    /// For an image: remove specks that stand free and are no longer than this [default with no value: 0.1]
    #[arg(long, value_name = "METRES", num_args = 0..=1, default_missing_value = "0.1")]
    despeckle: Option<f64>,
    /// For a race track: the laps to drive [default: 1]
    #[arg(long, value_name = "N")]
    laps: Option<f64>,
}

pub fn run(arguments: Arguments) -> Result {
    let mut options = import::Options::default();
    options.robots = arguments.robots;
    options.scale = arguments.scale;
    options.simplify = arguments.simplify;
    options.despeckle = arguments.despeckle;
    options.laps = arguments.laps;
    let scenario = input::imported_in(
        &arguments.file,
        arguments.world.as_deref(),
        &options,
        |path| output::check(&arguments.output, path),
    )?;
    output::save(&arguments.output, entry_a_line(&scenario).as_bytes())?;
    let (robots, obstacles) = (scenario.agents.len(), scenario.obstacles.len());
    terminal::note(&match robots {
        0 => format!("Obstacles: {obstacles}. Add robots under \"agents\", or in the playground."),
        _ => format!("Obstacles: {obstacles}. Robots: {robots}."),
    });
    Ok(())
}

/// JSON with a line for each robot, type and obstacle, rather than for each number.
fn entry_a_line(scenario: &Scenario) -> String {
    let block = |[open, close]: [char; 2], indent: &str, lines: Vec<String>| {
        let lines = lines.join(&format!(",\n{indent}  "));
        format!("{open}\n{indent}  {lines}\n{indent}{close}")
    };
    let entry = |key: &String, text: String| format!("{}: {text}", json!(key));
    let field = |value: &Value| match value {
        Value::Array(items) if !items.is_empty() => block(
            ['[', ']'],
            "  ",
            items.iter().map(Value::to_string).collect(),
        ),
        Value::Object(entries) if !entries.is_empty() => {
            let lines = entries.iter().map(|(key, it)| entry(key, it.to_string()));
            block(['{', '}'], "  ", lines.collect())
        }
        _ => value.to_string(),
    };
    let scenario = json!(scenario);
    let fields = scenario.as_object().into_iter().flatten();
    let lines = fields.map(|(key, value)| entry(key, field(value)));
    block(['{', '}'], "", lines.collect()) + "\n"
}
