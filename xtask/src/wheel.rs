//! The Python package.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use xshell::{Shell, cmd};

use crate::{page, python};

pub const HOME: &str = "native/python";
const FIRST_LINES: &str = "import leeway; print(leeway.solve(leeway.example('corridor')).status)";

/// Builds a wheel in the Cargo `profile`, with the playground that was last built, into `folder`.
pub fn build(sh: &Shell, profile: &str, folder: &Path) -> Result<PathBuf> {
    let tools = python::tools(sh)?;
    let playground = Path::new(HOME).join("leeway/playground.html");
    sh.copy_file(Path::new(page::DIST).join("standalone.html"), &playground)?;
    let build = cmd!(
        sh,
        "{tools}/maturin build --locked --quiet --profile {profile} --manifest-path {HOME}/Cargo.toml --out {folder}"
    );
    let built = build.run();
    sh.remove_path(playground)?;
    built?;
    let mut files = sh.read_dir(folder)?.into_iter();
    files
        .find(|it| it.extension().is_some_and(|it| it == "whl"))
        .context("maturin made no wheel")
}

/// Installs a wheel in a folder of its own, from which the tools' Python then imports it.
pub fn install(sh: &Shell, profile: &str, folder: &Path) -> Result<PathBuf> {
    let (tools, wheel) = (python::tools(sh)?, build(sh, profile, folder)?);
    let site = folder.join("site");
    cmd!(
        sh,
        "{tools}/python -m pip install --quiet --no-deps --target {site} {wheel}"
    )
    .run()?;
    Ok(site)
}

/// Lays the package out as a wheel would, round the library that the tests' own build has made. Maturin's
/// build would compile the solver once more.
fn lay_out(sh: &Shell, folder: &Path) -> Result<PathBuf> {
    let (tools, site) = (python::tools(sh)?, sh.create_dir(folder.join("site"))?);
    cmd!(sh, "cp -R {HOME}/leeway {site}").run()?;
    let library = crate::target().join(format!("debug/{DLL_PREFIX}leeway_python{DLL_SUFFIX}"));
    let module = if cfg!(windows) {
        "_core.pyd"
    } else {
        "_core.abi3.so"
    };
    sh.copy_file(library, site.join("leeway").join(module))?;
    sh.copy_file(
        Path::new(page::DIST).join("standalone.html"),
        site.join("leeway/playground.html"),
    )?;
    cmd!(sh, "{tools}/maturin pep517 write-dist-info --manifest-path {HOME}/Cargo.toml --metadata-directory {site}").run()?;
    Ok(site)
}

pub fn test(sh: &Shell) -> Result<()> {
    let (tools, folder) = (python::tools(sh)?, sh.create_temp_dir()?);
    let site = lay_out(sh, folder.path())?;
    let (_path, _plots) = (
        sh.push_env("PYTHONPATH", site),
        sh.push_env("MUJOCO_GL", "disable"),
    );
    let (tests, _back) = (
        crate::root().join(HOME).join("tests"),
        sh.push_dir(folder.path()),
    );
    let stubs = cmd!(sh, "{tools}/python -m mypy.stubtest leeway._core").run();
    cmd!(
        sh,
        "{tools}/python -m pytest -q -p no:cacheprovider --import-mode=importlib {tests}"
    )
    .run()?;
    Ok(stubs?)
}

/// Has `pip` install a wheel or an address in a fresh environment, which must then solve the corridor.
pub fn try_in_a_fresh_environment(sh: &Shell, source: &str) -> Result<()> {
    let elsewhere = sh.create_temp_dir()?;
    let _back = sh.push_dir(elsewhere.path());
    let python = elsewhere.path().join("environment/bin/python");
    cmd!(sh, "python3 -m venv environment").run()?;
    cmd!(sh, "{python} -m pip install --quiet {source}").run()?;
    let printed = cmd!(sh, "{python} -c {FIRST_LINES}").read()?;
    ensure!(printed == "certified", "the package printed {printed}");
    Ok(())
}
