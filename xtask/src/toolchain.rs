//! A Rust compiler that can build WebAssembly.

use std::env::consts::ARCH;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use xshell::{Cmd, Shell, cmd};

use crate::{cache, debian};

pub const TARGET: &str = "wasm32-unknown-unknown";

const DEBIAN_RUST: &str = "debian-rust";
const DEBIAN_PACKAGES: [&str; 3] = ["rustc-web", "libstd-rust-web-dev", "rust-web-src"];

/// `cargo build` for WebAssembly: with the installed target, else with one from rustup, else with
/// Debian's compiler and the standard library built from its source.
pub fn cargo_build(sh: &Shell) -> Result<Cmd<'_>> {
    let build = cmd!(sh, "cargo build --target {TARGET}");
    let libraries = cmd!(sh, "rustc --print target-libdir --target {TARGET}").read()?;
    if Path::new(&libraries).exists() || (!cache::holds(DEBIAN_RUST) && added_by_rustup(sh)) {
        return Ok(build);
    }

    let root = cache::provide(DEBIAN_RUST, &DEBIAN_PACKAGES.join(" "), |root| {
        debian::unpack(sh, &DEBIAN_PACKAGES, root)?;
        move_sysroot(sh, root)
    })
    .with_context(|| format!("Rust's {TARGET} target is missing; install it and try again"))?;
    let host_libraries = cmd!(sh, "rustc --print target-libdir").read()?;
    let linker = Path::new(&host_libraries).with_file_name("bin/rust-lld");
    Ok(build
        .arg("-Zbuild-std=std,panic_abort")
        .env("RUSTC", root.join("usr/bin/rustc"))
        .env("RUSTC_BOOTSTRAP", "1")
        .env("LD_LIBRARY_PATH", shared_libraries(&root))
        .env("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER", linker))
}

fn added_by_rustup(sh: &Shell) -> bool {
    eprintln!("Installing Rust's {TARGET} target with rustup");
    let add = cmd!(sh, "rustup target add {TARGET}").env("RUSTUP_MAX_RETRIES", "0");
    let added = add.quiet().ignore_stderr().run().is_ok();
    if !added {
        eprintln!("rustup could not; using Debian's Rust packages instead");
    }
    added
}

fn shared_libraries(root: &Path) -> PathBuf {
    root.join(format!("usr/lib/{ARCH}-linux-gnu"))
}

/// The compiler takes the folder above its driver library as its sysroot, which has to be `usr`.
fn move_sysroot(sh: &Shell, root: &Path) -> Result<()> {
    for library in sh.read_dir(shared_libraries(root))? {
        let name = library.file_name().unwrap_or_default();
        if name.to_string_lossy().starts_with("librustc_driver-") {
            fs::hard_link(&library, root.join("usr/lib").join(name))?;
        }
    }
    Ok(())
}

/// Installs rustup's `component` unless Cargo already has its `command`.
pub fn require_component(sh: &Shell, command: &str, component: &str) -> Result<()> {
    let probe = cmd!(sh, "cargo {command} --version").ignore_stderr();
    if probe.read().is_err() {
        eprintln!("Installing {component} with rustup");
        cmd!(sh, "rustup component add {component}").run()?;
    }
    Ok(())
}
