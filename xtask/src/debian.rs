//! Debian's packages.

use std::env;
use std::path::Path;

use anyhow::{Context, Result};
use xshell::{Shell, cmd};

/// Installs `packages` on the system, through `sudo` for anyone but root.
pub fn install(sh: &Shell, packages: &[&str]) -> Result<()> {
    let _alone = crate::cache::lock("apt")?;
    let names = packages.join(", ");
    eprintln!("Installing on this system, with apt-get: {names}");
    let sudo = (cmd!(sh, "id -u").read()? != "0").then_some("sudo");
    let apt = || {
        cmd!(
            sh,
            "env {sudo...} env DEBIAN_FRONTEND=noninteractive apt-get -qq"
        )
        .quiet()
    };
    let install = apt().args(["install", "--yes", "--no-install-recommends"]);
    (apt().arg("update").run())
        .and_then(|()| install.args(packages).ignore_stdout().run())
        .with_context(|| format!("install {names} yourself, and try again"))
}

/// Installs the package of the same name unless `program` is on the PATH.
pub fn require(sh: &Shell, program: &str) -> Result<()> {
    match on_path(program) {
        true => Ok(()),
        false => install(sh, &[program]),
    }
}

pub fn on_path(program: &str) -> bool {
    let path = env::var_os("PATH").unwrap_or_default();
    env::split_paths(&path).any(|folder| folder.join(program).is_file())
}

/// Unpacks `packages`, and what they need that the system lacks, under `root`. This needs no
/// privileges and leaves the system as it is.
pub fn unpack(sh: &Shell, packages: &[&str], root: &Path) -> Result<()> {
    let scratch = sh.create_temp_dir()?;
    let _back = sh.push_dir(scratch.path());
    let lists = sh.create_dir("lists")?;
    let options = &[
        "-qq".to_owned(),
        format!("-oDir::State::Lists={}", lists.display()),
        "-oDir::Cache::pkgcache=".to_owned(),
        "-oDir::Cache::srcpkgcache=".to_owned(),
        "-oAPT::Sandbox::User=root".to_owned(),
    ];
    cmd!(sh, "apt-get {options...} update").quiet().run()?;
    let simulation = cmd!(
        sh,
        "apt-get {options...} install --simulate --reinstall --no-install-recommends {packages...}"
    )
    .read()?;
    let needed: &Vec<&str> = &simulation
        .lines()
        .filter_map(|line| line.strip_prefix("Inst ")?.split(' ').next())
        .collect();
    eprintln!("Fetching from Debian: {}", needed.join(", "));
    cmd!(sh, "apt-get {options...} download {needed...}")
        .quiet()
        .run()?;
    for file in sh.read_dir(".")? {
        if file.extension().is_some_and(|ending| ending == "deb") {
            cmd!(sh, "dpkg -x {file} {root}").quiet().run()?;
        }
    }
    Ok(())
}
