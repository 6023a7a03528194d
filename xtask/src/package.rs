//! What a release consists of: the binary's archive, the static site, the npm package and the wheel.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::path::{Path, PathBuf};

use anyhow::Result;
use xshell::{Shell, cmd};

use crate::{VERSION, npm, page, wheel};

const BESIDE_THE_BINARY: [&str; 5] = ["README.md", "LICENSE", "docs", "labs", "scenarios"];

pub fn run(sh: &Shell) -> Result<()> {
    let folder = crate::target().join("dist");
    sh.remove_path(&folder)?;
    sh.create_dir(&folder)?;

    page::build_site(sh)?;
    let build = cmd!(sh, "cargo build --locked --release --package leeway-cli");
    build.env("LEEWAY_PAGE", page::DIST).run()?;

    let binary = crate::target().join(format!("release/leeway{EXE_SUFFIX}"));
    let mut contents = BESIDE_THE_BINARY.map(PathBuf::from).to_vec();
    contents.push(binary);
    let name = format!("leeway-{VERSION}-{ARCH}-{OS}");
    let release = archive(sh, &folder, &name, &contents)?;
    try_away_from_the_checkout(sh, &release, &name)?;

    let site = format!("leeway-{VERSION}-site");
    let site = archive(sh, &folder, &site, &sh.read_dir(page::DIST)?)?;
    let wheel = wheel::build(sh, "release", &folder)?;
    wheel::try_in_a_fresh_environment(sh, &wheel.to_string_lossy())?;
    for product in [release, site, npm::pack(sh, &folder)?, wheel] {
        println!("{}", product.display());
    }
    Ok(())
}

/// Makes an archive in `folder` that unpacks into one folder, `name`.
fn archive(sh: &Shell, folder: &Path, name: &str, contents: &[PathBuf]) -> Result<PathBuf> {
    let staging = sh.create_temp_dir()?;
    let staging = staging.path();
    let top = sh.create_dir(staging.join(name))?;
    let archive = folder.join(format!("{name}.tar.gz"));
    cmd!(sh, "cp -R {contents...} {top}").quiet().run()?;
    cmd!(sh, "tar -czf {archive} -C {staging} {name}").run()?;
    Ok(archive)
}

fn try_away_from_the_checkout(sh: &Shell, archive: &Path, name: &str) -> Result<()> {
    let elsewhere = sh.create_temp_dir()?;
    let _back = sh.push_dir(elsewhere.path());
    cmd!(sh, "tar -xzf {archive}").quiet().run()?;
    let leeway = elsewhere.path().join(name).join("leeway");
    cmd!(sh, "{leeway} solve corridor -o plan.json").run()?;
    Ok(cmd!(sh, "{leeway} verify plan.json").run()?)
}
