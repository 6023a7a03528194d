//! Today's `leeway` in turns with released ones, which `--against` names.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use leeway::{Scenario, Status};
use serde::Deserialize;

use crate::clock::{middle, ms};
use crate::published::EXPERIMENTS;
use crate::suites::{self, geometric_mean};
use crate::{example, table};

const TURNS: usize = 21;

#[derive(Deserialize)]
struct Summary {
    status: Status,
    potential: f64,
    seconds: f64,
}

pub fn report() {
    let Some(released) = env::var_os("LEEWAY_AGAINST") else {
        return println!("\nThe comparison with releases needs `--against BINARY`.");
    };
    let today = env::var_os("LEEWAY_BINARY").expect("`cargo xtask bench` names the binary");
    let binaries: Vec<PathBuf> = [today.into()]
        .into_iter()
        .chain(env::split_paths(&released))
        .collect();
    times(&binaries);
    costs(&binaries);
}

/// `None` if that release cannot read the scenario.
fn solve(binary: &Path, scenario: &Scenario) -> Option<Summary> {
    let file = env::temp_dir().join(format!("leeway-bench-{}.json", std::process::id()));
    std::fs::write(&file, serde_json::to_vec(scenario).expect("it is JSON"))
        .expect("it can be written");
    let output = Command::new(binary)
        .args(["solve", "--json"])
        .arg(&file)
        .output();
    std::fs::remove_file(file).expect("it was written");
    serde_json::from_slice(&output.expect("it starts").stdout).ok()
}

fn times(binaries: &[PathBuf]) {
    let names = binaries[1..]
        .iter()
        .map(|it| format!(" | Over {}", it.file_name().unwrap_or_default().display()));
    table(
        "The solve's time by its own clock, on all cores",
        &format!("Scenario | ms{}", names.collect::<String>()),
    );
    for name in EXPERIMENTS
        .map(|it| it.example)
        .into_iter()
        .chain(["left-turn"])
    {
        let (scenario, time) = (example(name), |it: Option<Summary>| {
            it.map_or(f64::NAN, |it| it.seconds)
        });
        let turn = |_| {
            binaries
                .iter()
                .map(|it| time(solve(it, &scenario)))
                .collect()
        };
        let turns: Vec<Vec<f64>> = (0..TURNS).map(turn).collect();
        let ratio = |k: usize| match middle(turns.iter().map(|it| it[0] / it[k]), |it| *it) {
            ratio if ratio.is_finite() => format!(" {ratio:.2} |"),
            _ => " |".into(),
        };
        let ratios: String = (1..binaries.len()).map(ratio).collect();
        println!("| {name} | {} |{ratios}", ms(middle(&turns, |it| it[0])[0]));
    }
}

fn costs(binaries: &[PathBuf]) {
    table(
        "Costs, over the least of a plan that some release calls certified",
        "Scenes | Count | No longer certified | Geometric mean | Dearer by 5%",
    );
    for (name, scenes) in suites::ordinary() {
        let (mut lost, mut ratios, mut dearer) = (Vec::new(), Vec::new(), Vec::new());
        for (index, scenario) in scenes.iter().enumerate() {
            let cost = |binary: &PathBuf| {
                solve(binary, scenario)
                    .filter(|it| it.status == Status::Certified)
                    .map(|it| it.potential)
            };
            let Some(least) = binaries[1..].iter().filter_map(cost).reduce(f64::min) else {
                continue;
            };
            let label = Some(scenario.name.clone())
                .filter(|it| !it.is_empty())
                .unwrap_or(format!("number {index}"));
            match cost(&binaries[0]) {
                None => lost.push(label),
                Some(cost) => {
                    ratios.push(cost / least);
                    dearer.extend((cost - least > 0.05 * least.abs()).then_some(label));
                }
            }
        }
        let mean = geometric_mean(ratios.into_iter());
        println!(
            "| {name} | {} | {} | {mean:.3} | {} |",
            scenes.len(),
            lost.join(", "),
            dearer.join(", ")
        );
    }
}
