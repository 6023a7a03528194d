//! The benchmarks, on release builds.

use std::env::consts::EXE_SUFFIX;

use anyhow::{Context, Result, bail};
use xshell::{Shell, cmd};

use crate::wasm::Build;
use crate::{page, python, wheel};

/// The parts of `benches/solver`, then the page's and the companion's own benchmarks.
pub const PARTS: [&str; 15] = [
    "whole",
    "peers",
    "kernel",
    "own-models",
    "real-robots",
    "replanning",
    "scale",
    "rates",
    "public",
    "size",
    "robustness",
    "no-plan",
    "python",
    "page",
    "lab",
];

/// Runs the parts that are named, or all. `--data FOLDER` says where the public problems are.
pub fn run(sh: &Shell, arguments: &[&str]) -> Result<()> {
    let mut wanted = arguments.to_vec();
    if let Some(flag) = wanted.iter().position(|&word| word == "--data") {
        let folder = wanted.get(flag + 1).context("`--data` needs a folder")?;
        let found = std::fs::canonicalize(folder).with_context(|| format!("no folder {folder}"))?;
        sh.set_var("LEEWAY_DATA", found);
        wanted.drain(flag..=flag + 1);
    }
    if let Some(unknown) = wanted.iter().find(|name| !PARTS.contains(name)) {
        bail!("no part `{unknown}`; the parts are {}", PARTS.join(", "));
    }
    let parts = if wanted.is_empty() {
        &PARTS[..]
    } else {
        &wanted
    };
    sh.set_var("LEEWAY_PYTHON", python::tools(sh)?.join("python"));
    if parts
        .iter()
        .any(|part| ["whole", "python", "page"].contains(part))
    {
        build_product(sh)?;
    }
    for &part in parts {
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
