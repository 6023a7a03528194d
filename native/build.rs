//! Decides where `leeway serve` finds the playground, and builds it for release binaries.

use std::env;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-env-changed=LEEWAY_PAGE");
    let variable = |name| PathBuf::from(env::var_os(name).expect("Cargo sets it"));
    let root = variable("CARGO_MANIFEST_DIR").join("..");
    let out = variable("OUT_DIR");
    let mut embedded = out.join("no-page");
    fs::create_dir_all(&embedded).expect("the build folder is writable");

    if let Some(built) = env::var_os("LEEWAY_PAGE") {
        embedded = root.join(built);
        println!("cargo::rerun-if-changed={}", embedded.display());
    } else if cfg!(feature = "page") {
        if env::var("PROFILE").is_ok_and(|profile| profile == "debug") {
            let folder = root.join("www/dist");
            println!("cargo::rustc-env=LEEWAY_PAGE_ON_DISK={}", folder.display());
        } else if Command::new("node").arg("--version").output().is_ok() {
            embedded = build_page(&root, &out);
        } else {
            println!("cargo::warning=Node.js is missing, so this leeway will have no playground");
        }
    }
    println!("cargo::rustc-env=LEEWAY_EMBEDDED={}", embedded.display());
}

fn build_page(root: &Path, out: &Path) -> PathBuf {
    for source in ["Cargo.lock", "src", "scenarios", "www", "docs", "README.md"] {
        watch(&root.join(source));
    }
    // Beside the binary, where it outlives this script's own folder.
    let target = out.ancestors().nth(3).unwrap_or(out).join("playground");
    let status = Command::new(env::var_os("CARGO").expect("Cargo sets it"))
        .args(["xtask", "page"])
        .current_dir(root)
        // The outer build holds the lock on its own folder, and its settings are for the binary.
        .env("CARGO_TARGET_DIR", target)
        .env_remove("CARGO_BUILD_TARGET")
        .env_remove("CARGO_ENCODED_RUSTFLAGS")
        .env_remove("RUSTC_WORKSPACE_WRAPPER")
        .stdout(std::io::stderr())
        .status();
    assert!(
        status.is_ok_and(|status| status.success()),
        "the playground did not build; add --no-default-features to go without it"
    );
    root.join("www/dist")
}

/// Runs this script again when a file under `path` changes, but for those that it makes itself.
fn watch(path: &Path) {
    const MADE: [&str; 4] = ["dist", "generated", "node_modules", "test-results"];
    match fs::read_dir(path) {
        Ok(entries) => (entries.flatten())
            .filter(|entry| !MADE.iter().any(|made| entry.file_name() == *made))
            .for_each(|entry| watch(&entry.path())),
        Err(_) => println!("cargo::rerun-if-changed={}", path.display()),
    }
}
