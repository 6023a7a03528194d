//! The benchmarks, on release builds.

use std::env::consts::EXE_SUFFIX;

use anyhow::{Context, Result, bail};
use xshell::{Shell, cmd};

use crate::wasm::Build;
use crate::{page, python, wheel};

/// The parts of `benches/solver`, then the page's and the companion's own benchmarks.
pub const PARTS: [&str; 21] = [
    "whole",
    "peers",
    "kernel",
    "own-models",
    "real-robots",
    "replanning",
    "real-time",
    "scale",
    "rates",
    "public",
    "size",
    "flight",
    "vehicles",
    "robustness",
    "no-plan",
    "ablation",
    "releases",
    "python",
    "page",
    "lab",
    "shift",
];

/// These judge a change to the solver, and print nothing for the manual.
const ONLY_BY_NAME: [&str; 2] = ["ablation", "releases"];

/// Runs the parts that are named, or those of docs/performance.md. `--data FOLDER` says where the
/// public problems are, and each `--against BINARY` names a release to compare with.
pub fn run(sh: &Shell, arguments: &[&str]) -> Result<()> {
    let mut wanted = arguments.to_vec();
    for (flag, variable) in [("--data", "LEEWAY_DATA"), ("--against", "LEEWAY_AGAINST")] {
        let mut paths = Vec::new();
        while let Some(at) = wanted.iter().position(|&word| word == flag) {
            let path = wanted
                .get(at + 1)
                .with_context(|| format!("`{flag}` needs a path"))?;
            paths.push(std::fs::canonicalize(path).with_context(|| format!("there is no {path}"))?);
            wanted.drain(at..=at + 1);
        }
        if !paths.is_empty() {
            sh.set_var(variable, std::env::join_paths(paths)?);
        }
    }
    if let Some(unknown) = wanted.iter().find(|name| !PARTS.contains(name)) {
        bail!("no part `{unknown}`; the parts are {}", PARTS.join(", "));
    }
    if wanted.is_empty() {
        wanted.extend(PARTS.iter().filter(|it| !ONLY_BY_NAME.contains(it)));
    }
    sh.set_var("LEEWAY_PYTHON", python::tools(sh)?.join("python"));
    if wanted
        .iter()
        .any(|part| ["whole", "releases", "python", "page"].contains(part))
    {
        build_product(sh)?;
    }
    for part in wanted {
        let folder = sh.create_temp_dir()?;
        match part {
            "python" => {
                let (tools, site) = (
                    python::tools(sh)?,
                    wheel::install(sh, "release", folder.path())?,
                );
                cmd!(sh, "{tools}/python native/python/benches/overhead.py").env("PYTHONPATH", site)
            }
            "page" => page::npm(sh).args(["run", "bench", "--", "playground"]),
            "shift" => cmd!(sh, "cargo test --locked --release --no-default-features --package leeway-cli --bins -- --ignored --nocapture an_hour"),
            "lab" => cmd!(
                sh,
                "cargo bench --locked --package leeway-cli --bench latency"
            ),
            _ => cmd!(
                sh,
                "cargo bench --locked --quiet --features probe --bench solver -- {part}"
            ),
        }
        .run()?;
    }
    Ok(())
}

fn build_product(sh: &Shell) -> Result<()> {
    page::require_browser(sh)?;
    page::build(sh, Build::Release)?;
    sh.set_var("LEEWAY_PAGE", page::DIST);
    cmd!(sh, "cargo build --locked --release --package leeway-cli").run()?;
    sh.set_var(
        "LEEWAY_BINARY",
        crate::target().join(format!("release/leeway{EXE_SUFFIX}")),
    );
    Ok(())
}
