//! `cargo xtask`: builds, tests and packages Leeway, and fetches the tools that this needs.

mod bench;
mod cache;
mod debian;
mod npm;
mod package;
mod page;
mod physics;
mod python;
mod reference;
mod ros;
mod split;
mod stages;
mod test;
mod toolchain;
mod wasm;
mod wheel;

use std::env;
use std::panic::resume_unwind;
use std::path::PathBuf;
use std::process::ExitCode;
use std::thread;

use anyhow::{Result, bail};
use xshell::{Shell, cmd};

use wasm::Build;

const VERSION: &str = env!("CARGO_PKG_VERSION");
const USAGE: &str = "\
Usage: cargo xtask TASK

  play [FLAGS]        Build the playground and open it; with FLAGS, through `leeway serve`
  quick               Check the format and run the core's unit tests, for daily work
  test [STAGE...]     Run all linters and tests, or only the stages named
  bench [PART...]     Print the tables of docs/performance.md, or only the parts named;
                      add --data FOLDER for the public problems, and --against BINARY for a release
  package             Make the release archive, the site, the npm package and the wheel, in target/dist
  page                Build the playground and the manual into www/dist
  site                The same, with the Rust and Python references
  wasm [--release]    Build the solver for the page, into www/src/generated

Fetched tools are kept in $LEEWAY_CACHE, by default ~/.cache/leeway.";

fn main() -> ExitCode {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    match run(&arguments) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("xtask: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: &[&str]) -> Result<()> {
    let sh = Shell::new()?;
    sh.change_dir(root());
    match arguments {
        ["play", flags @ ..] => play(&sh, flags),
        ["test", stages @ ..] => test::run(&sh, stages),
        ["quick"] => test::quick(&sh),
        [stages::TASK, name] => test::run_stage(&sh, name),
        ["bench", parts @ ..] => bench::run(&sh, parts),
        ["package"] => package::run(&sh),
        ["page"] => page::build(&sh, Build::Release),
        ["site"] => page::build_site(&sh),
        ["wasm"] => wasm::build(&sh, Build::Quick),
        ["wasm", "--release"] => wasm::build(&sh, Build::Release),
        [] | ["help" | "--help" | "-h"] => {
            println!("{USAGE}\nTest stages: {}.", test::names().join(", "));
            println!("Benchmark parts: {}.", bench::PARTS.join(", "));
            Ok(())
        }
        _ => bail!("there is no task `{}`\n\n{USAGE}", arguments.join(" ")),
    }
}

/// The page needs no native code, so `leeway` is built only for its flags.
fn play(sh: &Shell, flags: &[&str]) -> Result<()> {
    if flags.is_empty() {
        page::build_solver(sh, Build::Quick)?;
        return Ok(page::npm(sh).args(["run", "play"]).run()?);
    }
    let build = |sh: &Shell| Ok(cmd!(sh, "cargo build --package leeway-cli").run()?);
    both(sh, build, |sh| page::build(sh, Build::Quick))?;
    Ok(cmd!(
        sh,
        "cargo run --package leeway-cli -- serve --open {flags...}"
    )
    .run()?)
}

/// Does two things at the same time.
fn both(
    sh: &Shell,
    first: impl FnOnce(&Shell) -> Result<()> + Send,
    second: impl FnOnce(&Shell) -> Result<()>,
) -> Result<()> {
    let other = sh.clone();
    thread::scope(|scope| {
        let first = scope.spawn(move || first(&other));
        let second = second(sh);
        first
            .join()
            .unwrap_or_else(|panic| resume_unwind(panic))
            .and(second)
    })
}

/// The top of the checkout.
fn root() -> PathBuf {
    // Cargo's value at run time stays right when the checkout was moved with its build.
    let manifest = env::var_os("CARGO_MANIFEST_DIR");
    let mut folder = PathBuf::from(manifest.unwrap_or_else(|| env!("CARGO_MANIFEST_DIR").into()));
    folder.pop();
    folder
}

/// Cargo's build folder.
fn target() -> PathBuf {
    root().join(env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into()))
}
