//! The benchmarks, on release builds.

use std::env::consts::EXE_SUFFIX;

use anyhow::{Result, bail};
use xshell::{Shell, cmd};

use crate::wasm::Build;
use crate::{page, python};

/// The parts of `benches/solver`, then the page's and the companion's own benchmarks.
pub const PARTS: [&str; 9] = [
    "whole",
    "peers",
    "kernel",
    "own-models",
    "scale",
    "rates",
    "no-plan",
    "page",
    "lab",
];

/// Runs the parts `wanted`, or all if none is named.
pub fn run(sh: &Shell, wanted: &[&str]) -> Result<()> {
    if let Some(unknown) = wanted.iter().find(|name| !PARTS.contains(name)) {
        bail!("no part `{unknown}`; the parts are {}", PARTS.join(", "));
    }
    let parts = if wanted.is_empty() { &PARTS } else { wanted };
    sh.set_var("LEEWAY_PYTHON", python::tools(sh)?.join("python"));
    page::require_browser(sh)?;
    page::build(sh, Build::Release)?;
    sh.set_var("LEEWAY_PAGE", page::DIST);
    cmd!(sh, "cargo build --locked --release --package leeway-cli").run()?;
    sh.set_var(
        "LEEWAY_BINARY",
        crate::target().join(format!("release/leeway{EXE_SUFFIX}")),
    );
    for &part in parts {
        match part {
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
