//! Every linter and test, in stages.

use std::env::consts::EXE_SUFFIX;
use std::time::Instant;

use anyhow::{Result, bail};
use xshell::{Cmd, Shell, cmd};

use crate::wasm::Build;
use crate::{debian, npm, page, physics, python, ros, toolchain, wheel};

struct Stage {
    name: &'static str,
    /// Whether it needs the built page and `leeway` binary.
    needs_product: bool,
    run: fn(&Shell) -> Result<()>,
}

const fn stage(name: &'static str, needs_product: bool, run: fn(&Shell) -> Result<()>) -> Stage {
    Stage {
        name,
        needs_product,
        run,
    }
}

const STAGES: &[Stage] = &[
    stage("lint-rust", false, lint_rust),
    stage("lint-scripts", false, lint_scripts),
    stage("lint-page", true, lint_page),
    stage("rust", true, test_rust),
    stage("peers", true, test_against_ipopt),
    stage("ros", true, ros::test),
    stage("ros1", true, ros::test_version_1),
    stage("physics", true, physics::test),
    stage("page", true, test_page),
    stage("npm", true, test_npm_package),
    stage("python", true, wheel::test),
    stage("browser", true, test_in_browser),
];

pub fn names() -> Vec<&'static str> {
    STAGES.iter().map(|stage| stage.name).collect()
}

/// Runs the stages `wanted`, or all if none is named. A failure does not stop the later stages.
pub fn run(sh: &Shell, wanted: &[&str]) -> Result<()> {
    let names = names();
    if let Some(unknown) = wanted.iter().find(|name| !names.contains(name)) {
        bail!("no stage `{unknown}`; the stages are {}", names.join(", "));
    }
    let stages: Vec<_> = STAGES
        .iter()
        .filter(|stage| wanted.is_empty() || wanted.contains(&stage.name))
        .collect();

    sh.set_var("LEEWAY_PYTHON", python::tools(sh)?.join("python"));
    if stages.iter().any(|stage| stage.needs_product) {
        page::build(sh, Build::Quick)?;
        // The binary under test holds the page, as a released one does.
        sh.set_var("LEEWAY_PAGE", page::DIST);
        cargo_test(sh).arg("--no-run").run()?;
        let binary = crate::target().join(format!("debug/leeway{EXE_SUFFIX}"));
        sh.set_var("LEEWAY_BINARY", binary);
    }

    let mut summary = String::new();
    let mut failed = Vec::new();
    for stage in stages {
        eprintln!("\n== {} ==", stage.name);
        let start = Instant::now();
        let mut verdict = "ok";
        if let Err(error) = (stage.run)(sh) {
            eprintln!("{error:#}");
            failed.push(stage.name);
            verdict = "FAILED";
        }
        let seconds = start.elapsed().as_secs();
        summary += &format!("{:<14}{verdict:<7}{seconds:>4} s\n", stage.name);
    }
    print!("\n{summary}");
    if !failed.is_empty() {
        bail!(
            "failed; try again with `cargo xtask test {}`",
            failed.join(" ")
        );
    }
    Ok(())
}

fn lint_rust(sh: &Shell) -> Result<()> {
    toolchain::require_component(sh, "fmt", "rustfmt")?;
    toolchain::require_component(sh, "clippy", "clippy")?;
    cmd!(sh, "cargo fmt --all --check").run()?;
    cmd!(
        sh,
        "cargo clippy --locked --workspace --all-targets --features leeway/probe -- -D warnings"
    )
    .run()?;
    let docs = cmd!(sh, "cargo doc --locked --no-deps --package leeway");
    Ok(docs.env("RUSTDOCFLAGS", "-D warnings").run()?)
}

fn lint_scripts(sh: &Shell) -> Result<()> {
    let tools = python::tools(sh)?;
    cmd!(sh, "{tools}/ruff check").run()?;
    cmd!(sh, "{tools}/ruff format --check").run()?;
    let package = ["leeway", "examples", "benches"].map(|it| format!("native/python/{it}"));
    cmd!(
        sh,
        "{tools}/mypy --strict --cache-dir target/mypy {package...}"
    )
    .run()?;
    for source in files(sh, &["*.py", ":!*tests/*", ":!native/python"])? {
        cmd!(sh, "{tools}/mypy --strict --cache-dir target/mypy {source}").run()?;
    }
    let scripts = files(sh, &["*.sh", ".ci/run"])?;
    Ok(cmd!(sh, "{tools}/shellcheck {scripts...}").run()?)
}

/// The project's files that match Git's `patterns`, committed or not.
fn files(sh: &Shell, patterns: &[&str]) -> Result<Vec<String>> {
    let list = cmd!(
        sh,
        "git ls-files --cached --others --exclude-standard -- {patterns...}"
    );
    Ok(list.read()?.lines().map(String::from).collect())
}

fn lint_page(sh: &Shell) -> Result<()> {
    page::npm(sh).args(["run", "typecheck"]).run()?;
    Ok(page::npm(sh).args(["run", "lint"]).run()?)
}

fn test_rust(sh: &Shell) -> Result<()> {
    // For the sweep in the manual.
    debian::require(sh, "parallel")?;
    Ok(cargo_test(sh).arg("--no-fail-fast").run()?)
}

/// It builds the binary too. Any other choice of packages would compile the solver once more.
fn cargo_test(sh: &Shell) -> Cmd<'_> {
    cmd!(
        sh,
        "cargo test --locked --workspace --exclude xtask --exclude leeway-python"
    )
}

fn test_against_ipopt(sh: &Shell) -> Result<()> {
    let tests = cmd!(
        sh,
        "cargo test --locked --workspace --exclude xtask --exclude leeway-python --lib"
    );
    Ok(tests
        .args(["--", "--ignored", "--nocapture", "ipopt"])
        .run()?)
}

fn test_page(sh: &Shell) -> Result<()> {
    Ok(page::npm(sh).args(["run", "test"]).run()?)
}

fn test_npm_package(sh: &Shell) -> Result<()> {
    npm::pack(sh, sh.create_temp_dir()?.path()).map(drop)
}

fn test_in_browser(sh: &Shell) -> Result<()> {
    page::require_browser(sh)?;
    page::require_firefox(sh)?;
    Ok(page::npm(sh).args(["run", "e2e"]).run()?)
}
