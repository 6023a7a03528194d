//! Public problems for vehicles: dynobench's in the plane, CommonRoad's scenes, and race tracks.

use std::fs;
use std::path::{Path, PathBuf};

use leeway::import::{self, File};
use leeway::{Scenario, VerifyOptions};

use crate::clock::timed;
use crate::{solve, table};

pub fn report() {
    let Some(folder) = std::env::var_os("LEEWAY_DATA").map(PathBuf::from) else {
        return println!("\nThe public problems need `--data FOLDER`.");
    };
    for (family, ending) in [
        ("dynobench/envs", "yaml"),
        ("commonroad", "xml"),
        ("tracks", "csv"),
    ] {
        table(
            family,
            "Problem | Status | Arrives at, s | Refuted by `verify` | Solve, s",
        );
        for path in files(&folder.join(family), ending) {
            let name = path
                .strip_prefix(folder.join(family))
                .unwrap_or(&path)
                .display()
                .to_string();
            match read(&path, import::Options::default()) {
                Ok(scenario) => row(&name, &scenario),
                Err(refusal) => println!("| {name} | {} | | | |", refusal.error.message),
            }
        }
    }
    if let Some(path) = files(&folder.join("tracks"), "csv").first() {
        let mut options = import::Options::default();
        (options.robots, options.laps) = (Some(4), Some(3.0));
        let mut race = read(path, options).expect("it was read before");
        let mut slower = race.types["f1tenth"].limits.clone().unwrap_or_default();
        slower["speed"][1] = Some(5.0);
        race.agents[..3]
            .iter_mut()
            .for_each(|it| it.limits = Some(slower.clone()));
        row("Four cars for three laps, the quickest last", &race);
    }
}

fn files(folder: &Path, ending: &str) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|it| it.path())
        .collect();
    paths.sort();
    let within = |path: PathBuf| match path.extension() {
        Some(it) if it == ending => vec![path],
        _ => files(&path, ending),
    };
    paths.into_iter().flat_map(within).collect()
}

fn read(path: &Path, options: import::Options) -> Result<Scenario, import::Refusal> {
    let bytes = fs::read(path).expect("it was listed");
    import::scenario(&[File::new(&path.to_string_lossy(), &bytes)], &options)
}

fn row(name: &str, scenario: &Scenario) {
    let (seconds, plan) = timed(|| solve(scenario));
    let mut options = VerifyOptions::default();
    options.rollouts = 16;
    let refuted = plan.arrived && !leeway::verify(&plan, &options).expect("it is sound").passed;
    let times: Vec<_> = plan
        .goal_misses
        .iter()
        .filter_map(|it| it.arrival_time)
        .map(|it| format!("{it:.2}"))
        .collect();
    println!(
        "| {name} | {:?} | {} | {refuted} | {seconds:.2} |",
        plan.status,
        times.join(", ")
    );
}
