//! The solver as WebAssembly, with its JavaScript bindings.

use std::path::Path;

use anyhow::Result;
use wasm_bindgen_cli_support::Bindgen;
use xshell::{Shell, cmd};

use crate::toolchain::{self, TARGET};

/// Where the page imports the module from.
pub const GENERATED: &str = "www/src/generated";

#[derive(Clone, Copy, PartialEq)]
pub enum Build {
    /// Optimised, incremental, and with function names for stack traces.
    Quick,
    /// As small and fast as it gets.
    Release,
}

pub fn build(sh: &Shell, build: Build) -> Result<()> {
    let profile = match build {
        Build::Quick => "wasm-dev",
        Build::Release => "wasm-release",
    };
    // The compiler may differ from the host's, and the two would overwrite each other's macros.
    let folder = crate::target().join("wasm");
    eprintln!("Building the solver for WebAssembly");
    toolchain::cargo_build(sh)?
        .args(["--package", "leeway-wasm", "--profile", profile])
        .env("CARGO_TARGET_DIR", &folder)
        .env("CARGO_ENCODED_RUSTFLAGS", "-Ctarget-feature=+simd128")
        .quiet()
        .run()?;

    let generated = crate::root().join(GENERATED);
    Bindgen::new()
        .input_path(folder.join(TARGET).join(profile).join("leeway_wasm.wasm"))
        .web(true)?
        .typescript(true)
        .omit_default_module_path(false)
        .remove_name_section(build == Build::Release)
        .remove_producers_section(true)
        .generate(&generated)?;
    let whole = generated.join("leeway_wasm_bg.wasm");
    if build == Build::Release {
        shrink(sh, &whole)?;
    }
    crate::split::split(sh, &whole, &generated.join("parts"))
}

fn shrink(sh: &Shell, module: &Path) -> Result<()> {
    crate::page::install_packages(sh)?;
    let optimiser = "www/node_modules/binaryen/bin/wasm-opt";
    eprintln!("Shrinking it with wasm-opt");
    let command = cmd!(sh, "node {optimiser} -O2 {module} -o {module}");
    Ok(command.quiet().run()?)
}
