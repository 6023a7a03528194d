//! The solver as an npm package.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use xshell::{Shell, cmd};

use crate::page::NPM;
use crate::{VERSION, wasm};

/// Today's README, and the released one, whose code has to keep working.
const READMES: [&str; 2] = [
    include_str!("../../www/npm/README.md"),
    include_str!("../../tests/samples/release-0.1/npm-readme.md"),
];

/// Packs the solver that was last built into `folder`, and tries the tarball.
pub fn pack(sh: &Shell, folder: &Path) -> Result<PathBuf> {
    let staging = sh.create_temp_dir()?;
    let files = [sh.read_dir("www/npm")?, sh.read_dir(wasm::GENERATED)?].concat();
    let files = files.into_iter().filter(|it| it.is_file());
    for file in files.chain(["LICENSE".into()]) {
        sh.copy_file(file, staging.path())?;
    }
    let _back = sh.push_dir(staging.path());
    cmd!(sh, "{NPM} pkg set version={VERSION}").quiet().run()?;
    let name = cmd!(sh, "{NPM} pack --silent --pack-destination {folder}").read()?;
    let tarball = folder.join(name);
    for readme in READMES {
        try_from_a_fresh_project(sh, &tarball, readme)?;
    }
    Ok(tarball)
}

/// Compiles each example of a README against the package's types, and runs it. It must print what its last comment says.
fn try_from_a_fresh_project(sh: &Shell, tarball: &Path, readme: &str) -> Result<()> {
    let blocks = readme.split("```").filter_map(|it| it.strip_prefix("ts"));
    let blocks: Vec<_> = blocks.collect();
    ensure!(!blocks.is_empty(), "the README has no example");
    let compiler = crate::root().join("www/node_modules/typescript/bin/tsc");

    let project = sh.create_temp_dir()?;
    let _back = sh.push_dir(project.path());
    sh.write_file("package.json", r#"{"type": "module"}"#)?;
    cmd!(sh, "{NPM} install --offline --no-audit --no-fund {tarball}").run()?;
    for block in blocks {
        let (_, promised) = block.rsplit_once("// ").context("it promises nothing")?;
        sh.write_file("main.ts", block)?;
        cmd!(
            sh,
            "node {compiler} --strict --module nodenext --target esnext main.ts"
        )
        .run()?;
        let printed = cmd!(sh, "node main.js").env("FORCE_COLOR", "0").read()?;
        ensure!(printed == promised.trim(), "the example printed {printed}");
    }
    Ok(())
}
