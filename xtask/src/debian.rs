//! Debian's packages.

use std::path::Path;

use anyhow::Result;
use xshell::{Shell, cmd};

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
