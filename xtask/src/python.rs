//! Python environments in the tool cache.

use std::path::PathBuf;

use anyhow::{Context, Result};
use xshell::{Shell, cmd};

use crate::{cache, debian};

pub const REQUIREMENTS: &str = include_str!("../requirements.txt");

/// The folder of programs, Python among them, that the linters and the tests use.
pub fn tools(sh: &Shell) -> Result<PathBuf> {
    Ok(environment(sh, "python", REQUIREMENTS)?.join("bin"))
}

/// The virtual environment `name`, holding the `requirements`, one a line.
pub fn environment(sh: &Shell, name: &str, requirements: &str) -> Result<PathBuf> {
    cache::provide(name, requirements, |home| {
        let create = || cmd!(sh, "python3 -m venv {home}").run();
        if create().is_err() {
            debian::install(sh, &["python3-venv"]).context("Python 3.11 or later is needed")?;
            create()?;
        }
        let packages = requirements.lines();
        Ok(cmd!(sh, "{home}/bin/python -m pip install --quiet {packages...}").run()?)
    })
}
