use std::num::NonZeroUsize;
use std::path::PathBuf;

use leeway::study::Equilibrium;
use serde_json::json;

use crate::error::{CommandError, Result};
use crate::settings::{SolverFlags, Threads};
use crate::summary::rounded;
use crate::{input, output, terminal};

/// List distinct safe equilibria, with what each robot pays
///
/// The first is that of `leeway solve`, if that converges. A robot's route gap is the share of its
/// cost that it would save on another route, while the others keep to theirs. The exit code is 3 if
/// none is found.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  leeway equilibria corridor
  leeway equilibria my.json --most 3 -o plans")]
pub struct Arguments {
    /// A scenario file, - for standard input, a share link, or the name of an example
    scenario: PathBuf,
    /// The most to list
    #[arg(long, value_name = "N", default_value = "8")]
    most: NonZeroUsize,
    /// Write their plans into this folder, as equilibrium-1.json and so on
    #[arg(short, long, value_name = "FOLDER")]
    output: Option<PathBuf>,
    /// Print the list as one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    flags: SolverFlags,
}

pub fn run(arguments: Arguments) -> Result {
    let (scenario, options) = input::scenario(&arguments.scenario)?;
    let options = arguments.flags.over(options)?;
    if let Some(folder) = &arguments.output {
        std::fs::create_dir_all(folder)
            .map_err(CommandError::cannot("make the folder for the plans"))?;
    }
    arguments.threads.start()?;
    let found = leeway::equilibria(&scenario, &options, arguments.most.get())?;
    if let Some(folder) = &arguments.output {
        for (number, it) in (1..).zip(&found) {
            let path = folder.join(format!("equilibrium-{number}.json"));
            output::save_with(&path, |out| Ok(serde_json::to_writer(out, &it.plan)?))?;
        }
    }
    match arguments.json {
        true => terminal::print(&json!(found.iter().map(summary).collect::<Vec<_>>()).to_string())?,
        false if found.is_empty() => {}
        false => terminal::print(&text(&found))?,
    }
    let none = || {
        CommandError::Unsafe(
            "no safe plan was found that converges; `leeway solve` says more.".into(),
        )
    };
    found.first().map(drop).ok_or_else(none)
}

fn summary(
    Equilibrium {
        plan,
        costs,
        route_gaps,
        ..
    }: &Equilibrium,
) -> serde_json::Value {
    let names: Vec<_> = plan.agents.iter().map(|agent| &agent.name).collect();
    json!({
        "status": plan.status, "arrived": plan.arrived, "potential": plan.potential, "nash_gap": plan.nash_gap,
        "agents": names, "costs": costs, "route_gaps": route_gaps,
    })
}

fn text(found: &[Equilibrium]) -> String {
    let mut table = vec![
        [
            "Equilibrium",
            "Potential",
            "Robot",
            "Pays",
            "Route gap",
            "Arrives",
        ]
        .map(String::from),
    ];
    for (
        number,
        Equilibrium {
            plan,
            costs,
            route_gaps,
            ..
        },
    ) in (1..).zip(found)
    {
        for (index, (agent, &cost)) in plan.agents.iter().zip(costs).enumerate() {
            let [number, potential] = [number.to_string(), rounded(plan.potential, 5)]
                .map(|it| if index == 0 { it } else { String::new() });
            let gap = route_gaps
                .get(index)
                .map_or("not measured".into(), |gap| format!("{:.1}%", 100.0 * gap));
            let arrival = plan.goal_misses.iter().find(|it| it.agent == agent.name);
            let arrives = arrival.map_or("has no goal", |it| if it.reached { "yes" } else { "no" });
            table.push([
                number,
                potential,
                agent.name.clone(),
                rounded(cost, 5),
                gap,
                arrives.into(),
            ]);
        }
    }
    terminal::columns(&table)
}
