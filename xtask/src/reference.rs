//! The references of the Rust crate and the Python package, made from their doc comments.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use xshell::{Shell, cmd};

use crate::{VERSION, python, wheel};

const PDOC: &str = "pdoc==16.0.0";

/// The pages that www/build/manual.ts links to, each with a name that it must describe.
const FRONT_PAGES: [(&str, &str); 2] = [
    ("rust/leeway/index.html", "struct.Solver.html"),
    ("python/leeway.html", "Mpc.step"),
];

pub fn fetch(sh: &Shell) -> Result<()> {
    environment(sh).map(drop)
}

fn environment(sh: &Shell) -> Result<PathBuf> {
    let imported = |pin: &&str| pin.starts_with("matplotlib==") || pin.starts_with("numpy==");
    let pins = python::REQUIREMENTS.lines().filter(imported).chain([PDOC]);
    python::environment(sh, "pdoc", &pins.collect::<Vec<_>>().join("\n"))
}

/// Writes both into `site`, in place of the stand-ins that the page's build left there.
pub fn build(sh: &Shell, site: &Path) -> Result<()> {
    let folder = site.join("reference");
    sh.remove_path(&folder)?;
    let folder = sh.create_dir(folder)?;
    of_the_crate(sh, &folder.join("rust"))?;
    of_the_package(sh, &folder.join("python"))?;
    for (page, name) in FRONT_PAGES {
        let text = sh.read_file(folder.join(page))?;
        ensure!(text.contains(name), "reference/{page} lacks {name}");
    }
    Ok(())
}

fn of_the_crate(sh: &Shell, folder: &Path) -> Result<()> {
    // Clippy's folder, which has the dependencies checked already.
    let target = crate::target().join("lint");
    let pages = target.join("doc");
    // Rustdoc never removes the page of an item that is gone.
    sh.remove_path(&pages)?;
    cmd!(sh, "cargo doc --locked --no-deps --package leeway")
        .env("CARGO_TARGET_DIR", target)
        .env("RUSTDOCFLAGS", "-D warnings")
        .run()?;
    sh.remove_path(pages.join(".lock"))?;
    Ok(cmd!(sh, "cp -R {pages} {folder}").run()?)
}

/// pdoc imports the package. The type stubs stand in for its compiled core, which saves a build.
fn of_the_package(sh: &Shell, folder: &Path) -> Result<()> {
    let (tools, copy) = (environment(sh)?, sh.create_temp_dir()?);
    let (source, copy) = (Path::new(wheel::HOME).join("leeway"), copy.path());
    cmd!(sh, "cp -R {source} {copy}").quiet().run()?;
    let stubs = sh.read_file(source.join("_core.pyi"))?;
    sh.write_file(
        copy.join("leeway/_core.py"),
        format!("from __future__ import annotations\n{stubs}"),
    )?;
    sh.write_file(
        copy.join(format!("leeway-{VERSION}.dist-info/METADATA")),
        format!("Name: leeway\nVersion: {VERSION}\n"),
    )?;
    let pdoc = cmd!(
        sh,
        "{tools}/bin/python -m pdoc leeway --no-show-source --output-directory {folder}"
    );
    Ok(pdoc.env("PYTHONPATH", copy).run()?)
}
