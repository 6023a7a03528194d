//! Whole solves of the paper's scenarios: the command, the library on one thread, and Chromium.

use std::collections::HashMap;
use std::path::Path;
use std::process::{Command, Stdio};

use leeway::{Scenario, Timings};
use serde::Deserialize;

use crate::clock::{isolated, median, ms, timed};
use crate::{example, table};

const RUNS: usize = 11;

/// The paper's seconds, where it gives them.
const PUBLISHED: [(&str, Option<f64>); 9] = [
    ("corridor", Some(32.2)),
    ("intersection", Some(60.0)),
    ("intersection-mild", None),
    ("swap-4", Some(68.3)),
    ("swap-8", Some(153.4)),
    ("swap-16", Some(462.9)),
    ("swap-24", Some(891.1)),
    ("teams", Some(323.0)),
    ("lab", Some(38.3)),
];

#[derive(Deserialize)]
struct InBrowser {
    seconds: f64,
    timings: Timings,
    megabytes: f64,
}

pub fn report() {
    let binary = std::env::var_os("LEEWAY_BINARY").expect("`cargo xtask bench` names the binary");
    let file = std::env::temp_dir().join(format!("leeway-bench-{}.json", std::process::id()));
    table(
        "`leeway solve SCENARIO -o PLAN`, from the start of the process to its end, on all cores",
        "Scenario | Published, s | Leeway, ms | Times faster | Peak MB",
    );
    for (id, published) in PUBLISHED {
        let mut command = Command::new(&binary);
        command
            .args(["solve", id, "-o"])
            .arg(&file)
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        let (seconds, status) = median(RUNS, || timed(|| command.status().expect("it starts")));
        assert!(status.success());
        let [theirs, ratio] = [
            published.map(|s| s.to_string()),
            published.map(|s| format!("{:.0}", s / seconds)),
        ]
        .map(Option::unwrap_or_default);
        println!(
            "| {id} | {theirs} | {} | {ratio} | {:.0} |",
            ms(seconds),
            isolated(&example(id), 0, 1).1.megabytes
        );
    }

    let scenarios: HashMap<_, _> = PUBLISHED.iter().map(|&(id, _)| (id, example(id))).collect();
    let browser = in_browser(&scenarios, &file).expect("the browser solves them");
    std::fs::remove_file(file).expect("it was written");
    table(
        "The solve on one thread, in ms: native / Chromium",
        "Scenario | Whole | Ratio | First guess | Paths | Tubes | Best responses | Proof | Peak MB",
    );
    for (id, _) in PUBLISHED {
        let ((seconds, native), wasm) = (isolated(&scenarios[id], 1, RUNS), &browser[id]);
        let phases = |t: &Timings| [t.guess, t.trajectories, t.tubes, t.responses, t.certificate];
        let pair = |(a, b)| format!("{} / {}", ms(a), ms(b));
        let phases: Vec<_> = phases(&native.timings)
            .into_iter()
            .zip(phases(&wasm.timings))
            .map(pair)
            .collect();
        println!(
            "| {id} | {} | {:.2} | {} | {:.0} / {:.0} |",
            pair((seconds, wasm.seconds)),
            wasm.seconds / seconds,
            phases.join(" | "),
            native.megabytes,
            wasm.megabytes,
        );
    }
}

/// Has `www/bench/solves.spec.ts` solve the scenarios, by way of `file`.
fn in_browser(
    scenarios: &HashMap<&str, Scenario>,
    file: &Path,
) -> std::io::Result<HashMap<String, InBrowser>> {
    std::fs::write(file, serde_json::to_vec(scenarios)?)?;
    let mut npm = Command::new("npm");
    npm.args(["--prefix", "www", "run", "bench", "--", "solves"])
        .env("LEEWAY_SOLVES", file);
    assert!(npm.stdout(std::io::stderr()).status()?.success());
    Ok(serde_json::from_slice(&std::fs::read(file)?)?)
}
