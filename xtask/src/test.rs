//! Every linter and test, in stages.

use std::env::consts::EXE_SUFFIX;

use anyhow::{Context, Result, bail};
use xshell::{Cmd, Shell, cmd};

use crate::stages::Lane::{self, Browser, RealTime, Rest};
use crate::stages::{self, Stage};
use crate::wasm::Build;
use crate::{both, debian, npm, page, physics, python, reference, ros, toolchain, wheel};

type Step = fn(&Shell) -> Result<()>;

const fn stage(name: &'static str, lane: Lane, fetch: Step, run: Step) -> Stage {
    Stage {
        name,
        lane,
        needs_product: true,
        fetch,
        run,
    }
}

const fn linter(name: &'static str, run: Step) -> Stage {
    Stage {
        needs_product: false,
        ..stage(name, RealTime, NOTHING, run)
    }
}

const NOTHING: Step = |_| Ok(());

const STAGES: &[Stage] = &[
    stage("lab", RealTime, NOTHING, test_lab),
    stage("ros", RealTime, ros::fetch, ros::test),
    stage("ros1", RealTime, ros::fetch_version_1, ros::test_version_1),
    stage("physics", RealTime, physics::fetch, physics::test),
    stage("browser", Browser, fetch_browsers, test_in_browser),
    stage("rust", Rest, fetch_programs, test_rust),
    stage("peers", Rest, NOTHING, test_against_ipopt),
    stage("python", Rest, NOTHING, wheel::test),
    stage("page", Rest, NOTHING, test_page),
    stage("npm", Rest, NOTHING, test_npm_package),
    stage("lint-page", Rest, NOTHING, lint_page),
    linter("lint-rust", lint_rust),
    linter("lint-scripts", lint_scripts),
    Stage {
        fetch: reference::fetch,
        ..linter("reference", test_references)
    },
];

/// The companion's tests that run robots by the clock.
const LAB_TESTS: &str = "lab";

pub fn names() -> Vec<&'static str> {
    STAGES.iter().map(|stage| stage.name).collect()
}

/// Runs the stages `wanted`, or all if none is named. A failure does not stop the other stages.
pub fn run(sh: &Shell, wanted: &[&str]) -> Result<()> {
    let names = names();
    if let Some(unknown) = wanted.iter().find(|name| !names.contains(name)) {
        bail!("no stage `{unknown}`; the stages are {}", names.join(", "));
    }
    let is_wanted = |stage: &&Stage| wanted.is_empty() || wanted.contains(&stage.name);
    let stages: Vec<_> = STAGES.iter().filter(is_wanted).collect();

    let mut variables = Vec::new();
    let fetch = |sh: &Shell| {
        python::tools(sh)?;
        stages.iter().try_for_each(|stage| (stage.fetch)(sh))
    };
    if stages.iter().any(|stage| stage.needs_product) {
        both(sh, fetch, build_product)?;
        let binary = crate::target().join(format!("debug/leeway{EXE_SUFFIX}"));
        variables.push(("LEEWAY_BINARY", binary.display().to_string()));
    } else {
        fetch(sh)?;
    }
    let python = python::tools(sh)?.join("python");
    variables.push(("LEEWAY_PYTHON", python.display().to_string()));

    let (endings, mut failed) = (stages::run(&stages, &variables), Vec::new());
    println!();
    for stages::Ending {
        name,
        passed,
        seconds,
    } in endings
    {
        println!(
            "{name:<14}{:<7}{seconds:>4} s",
            if passed { "ok" } else { "FAILED" }
        );
        failed.extend((!passed).then_some(name));
    }
    if !failed.is_empty() {
        bail!(
            "failed; try again with `cargo xtask test {}`",
            failed.join(" ")
        );
    }
    Ok(())
}

pub fn run_stage(sh: &Shell, name: &str) -> Result<()> {
    let stage = STAGES.iter().find(|stage| stage.name == name);
    (stage.context("there is no such stage")?.run)(sh)
}

/// It compiles the core once, and needs neither the page nor any other tool.
pub fn quick(sh: &Shell) -> Result<()> {
    toolchain::require_component(sh, "fmt", "rustfmt")?;
    cmd!(sh, "cargo fmt --all --check").run()?;
    Ok(cmd!(sh, "cargo test --locked --package leeway --lib").run()?)
}

fn build_product(sh: &Shell) -> Result<()> {
    page::build(sh, Build::Quick)?;
    Ok(cargo(sh, "build")
        .args(["--lib", "--bins", "--tests", "--examples"])
        .run()?)
}

/// Any other choice of packages or settings would compile the solver once more.
fn cargo<'a>(sh: &'a Shell, command: &str) -> Cmd<'a> {
    cmd!(sh, "cargo {command} --locked --workspace --exclude xtask")
        // The binary under test holds the page, as a released one does.
        .env("LEEWAY_PAGE", page::DIST)
        .env("PYO3_BUILD_EXTENSION_MODULE", "1")
}

fn lint_rust(sh: &Shell) -> Result<()> {
    toolchain::require_component(sh, "fmt", "rustfmt")?;
    toolchain::require_component(sh, "clippy", "clippy")?;
    cmd!(sh, "cargo fmt --all --check").run()?;
    // A folder of its own, so that tests do not wait for its lock.
    let _folder = sh.push_env("CARGO_TARGET_DIR", crate::target().join("lint"));
    let clippy = cmd!(
        sh,
        "cargo clippy --locked --workspace --all-targets --features leeway/probe -- -D warnings"
    );
    Ok(clippy.run()?)
}

fn test_references(sh: &Shell) -> Result<()> {
    reference::build(sh, sh.create_temp_dir()?.path())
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

/// For the sweep in the manual, and the controllers in C.
fn fetch_programs(sh: &Shell) -> Result<()> {
    if !debian::on_path("arm-none-eabi-gcc") {
        debian::install(sh, &["gcc-arm-none-eabi"])?;
    }
    debian::require(sh, "parallel")
}

/// Every test but those of the lab, and the examples in the doc comments.
fn test_rust(sh: &Shell) -> Result<()> {
    let mut tests = cargo(sh, "test").args(["--no-fail-fast", "--lib", "--bins"]);
    for path in [sh.read_dir("tests")?, sh.read_dir("native/tests")?].concat() {
        let is_test =
            path.join("main.rs").exists() || path.extension().is_some_and(|it| it == "rs");
        if let Some(name) = path
            .file_stem()
            .filter(|&name| is_test && name != LAB_TESTS)
        {
            tests = tests.arg("--test").arg(name);
        }
    }
    let tested = tests.run();
    cargo(sh, "test").arg("--doc").run()?;
    Ok(tested?)
}

fn test_lab(sh: &Shell) -> Result<()> {
    let tested = cargo(sh, "test").args(["--test", LAB_TESTS]).run();
    let tutorial = ["--test", "cli", "--", "--ignored", "the_lab_tutorial"];
    cargo(sh, "test").args(tutorial).run()?;
    Ok(tested?)
}

fn test_against_ipopt(sh: &Shell) -> Result<()> {
    let tests = cargo(sh, "test").args(["--lib", "--", "--ignored", "--nocapture", "ipopt"]);
    Ok(tests.run()?)
}

fn test_page(sh: &Shell) -> Result<()> {
    Ok(page::npm(sh).args(["run", "test"]).run()?)
}

fn test_npm_package(sh: &Shell) -> Result<()> {
    npm::pack(sh, sh.create_temp_dir()?.path()).map(drop)
}

fn fetch_browsers(sh: &Shell) -> Result<()> {
    page::require_browser(sh)?;
    page::require_firefox(sh)
}

fn test_in_browser(sh: &Shell) -> Result<()> {
    Ok(page::npm(sh).args(["run", "e2e"]).run()?)
}
