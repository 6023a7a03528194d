//! The playground in `www/`.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use xshell::{Cmd, Shell, cmd};

use crate::wasm::{self, Build};
use crate::{debian, reference};

pub const NPM: &str = if cfg!(windows) { "npm.cmd" } else { "npm" };
pub const DIST: &str = "www/dist";

/// `npm`, run on the page's package.
pub fn npm(sh: &Shell) -> Cmd<'_> {
    cmd!(sh, "{NPM} --prefix www")
}

/// Installs the page's packages, unless they are newer than the lock file.
pub fn install_packages(sh: &Shell) -> Result<()> {
    let _alone = crate::cache::lock("npm")?;
    let changed = |file| fs::metadata(crate::root().join(file))?.modified();
    let wanted = changed("www/package-lock.json")?;
    if changed("www/node_modules/.package-lock.json").is_ok_and(|installed| installed >= wanted) {
        return Ok(());
    }
    eprintln!("Installing the page's npm packages into www/node_modules");
    npm(sh)
        .args(["ci", "--no-audit", "--no-fund", "--include=dev"])
        .run()
        .context("the page needs Node.js 20.19 or later, with npm")
}

/// Builds the solver for the page, and installs the page's packages meanwhile.
pub fn build_solver(sh: &Shell, build: Build) -> Result<()> {
    crate::both(sh, install_packages, |sh| wasm::build(sh, build))
}

/// Builds the solver and the page into [`DIST`].
pub fn build(sh: &Shell, build: Build) -> Result<()> {
    build_solver(sh, build)?;
    Ok(npm(sh).args(["run", "build"]).run()?)
}

/// Builds the page for a release, and adds the references.
pub fn build_site(sh: &Shell) -> Result<()> {
    build(sh, Build::Release)?;
    reference::build(sh, Path::new(DIST))
}

/// Installs Chromium, unless there is a browser for Playwright to drive.
pub fn require_browser(sh: &Shell) -> Result<()> {
    let has_browser = ["chromium-browser", "google-chrome"]
        .into_iter()
        .any(debian::on_path);
    if has_browser || sh.var_os("CHROMIUM").is_some() {
        return Ok(());
    }
    debian::require(sh, "chromium")
}

/// Installs Firefox, unless there is one.
pub fn require_firefox(sh: &Shell) -> Result<()> {
    match debian::on_path("firefox") {
        true => Ok(()),
        false => debian::require(sh, "firefox-esr"),
    }
}
