//! Whole solves of the paper's scenarios: the command, the library on one thread, and Chromium.

use std::collections::HashMap;
use std::path::Path;
use std::process::{Command, Stdio};

use leeway::Timings;
use serde::Deserialize;
use serde_json::json;

use crate::clock::{CHILD, Solve, isolated, middle, ms, timed};
use crate::published::EXPERIMENTS;
use crate::{example, table};

const RUNS: usize = 21;

#[derive(Deserialize)]
struct InBrowser {
    seconds: f64,
    timings: Timings,
    megabytes: f64,
}

/// A native solve's seconds and details, and the solve in Chromium that followed it.
type Pair = ((f64, Solve), InBrowser);

pub fn report() {
    let file = std::env::temp_dir().join(format!("leeway-bench-{}.json", std::process::id()));
    commands(&file);
    one_thread(&file);
    std::fs::remove_file(file).expect("it was written");
}

fn commands(file: &Path) {
    let binary = std::env::var_os("LEEWAY_BINARY").expect("`cargo xtask bench` names the binary");
    let run = |id: &str| {
        let mut command = Command::new(&binary);
        command.args(["solve", id, "-o"]).arg(file);
        command.stdout(Stdio::null()).stderr(Stdio::null());
        let (seconds, status) = timed(|| command.status().expect("it starts"));
        assert!(status.success());
        seconds
    };
    // In rounds, so that a busy moment of the machine does not fall on one scenario.
    let round = |_| EXPERIMENTS.each_ref().map(|paper| run(paper.example));
    let rounds: Vec<_> = (0..RUNS).map(round).collect();
    table(
        "`leeway solve SCENARIO -o PLAN`, from the start of the process to its end, on all cores",
        "Scenario | Published, s | Leeway, ms | Times faster | Peak MB",
    );
    for (k, paper) in EXPERIMENTS.iter().enumerate() {
        let seconds = middle(&rounds, |round| round[k])[k];
        let theirs = paper.seconds.map(|s| s.to_string()).unwrap_or_default();
        let ratio = paper.seconds.map(|s| format!("{:.0}", s / seconds));
        println!(
            "| {} | {theirs} | {} | {} | {:.0} |",
            paper.example,
            ms(seconds),
            ratio.unwrap_or_default(),
            isolated(&example(paper.example), 0, 1).1.megabytes
        );
    }
}

fn one_thread(file: &Path) {
    let pairs = in_turns(file).expect("the browser solves them");
    table(
        "The solve on one thread, in ms: native / Chromium",
        "Scenario | Whole | Ratio | First guess | Paths | Tubes | Best responses | Proof | Peak MB",
    );
    for id in EXPERIMENTS.map(|paper| paper.example) {
        let ratio = |((seconds, _), wasm): &Pair| wasm.seconds / seconds;
        let typical @ ((seconds, native), wasm) = middle(&pairs[id], |pair| ratio(pair));
        let phases = |t: &Timings| [t.guess, t.trajectories, t.tubes, t.responses, t.certificate];
        let both = |(a, b)| format!("{} / {}", ms(a), ms(b));
        let phases: Vec<_> = phases(&native.timings)
            .into_iter()
            .zip(phases(&wasm.timings))
            .map(both)
            .collect();
        println!(
            "| {id} | {} | {:.2} | {} | {:.0} / {:.0} |",
            both((*seconds, wasm.seconds)),
            ratio(typical),
            phases.join(" | "),
            native.megabytes,
            wasm.megabytes,
        );
    }
}

/// Has `www/bench/solves.spec.ts` solve the scenarios, by way of `file`.
fn in_turns(file: &Path) -> std::io::Result<HashMap<String, Vec<Pair>>> {
    let scenarios = HashMap::from(EXPERIMENTS.map(|paper| (paper.example, example(paper.example))));
    let native = json!([std::env::current_exe()?, CHILD]);
    let job = json!({"scenarios": scenarios, "runs": RUNS, "native": native});
    std::fs::write(file, job.to_string())?;
    let mut npm = Command::new("npm");
    npm.args(["--prefix", "www", "run", "bench", "--", "solves"])
        .env("LEEWAY_SOLVES", file);
    assert!(npm.stdout(std::io::stderr()).status()?.success());
    Ok(serde_json::from_slice(&std::fs::read(file)?)?)
}
