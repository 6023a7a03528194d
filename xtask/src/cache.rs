//! The tool cache, which lies outside the checkout and serves every clone.

use std::env;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

fn folder() -> Result<PathBuf> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty());
    if let Some(folder) = variable("LEEWAY_CACHE") {
        return Ok(std::path::absolute(folder)?);
    }
    let caches = variable("XDG_CACHE_HOME")
        .map(PathBuf::from)
        .or_else(|| Some(env::home_dir()?.join(".cache")))
        .context("there is no home folder; set LEEWAY_CACHE to a folder for fetched tools")?;
    Ok(caches.join("leeway"))
}

/// Whether the tool `name` has been installed.
pub fn holds(name: &str) -> bool {
    folder().is_ok_and(|cache| cache.join(name).join(".recipe").exists())
}

/// Waits until no other task holds the lock `name`, and holds it until the result is dropped.
pub fn lock(name: &str) -> Result<File> {
    let cache = folder()?;
    fs::create_dir_all(&cache).with_context(|| format!("cannot create {}", cache.display()))?;
    let lock = File::create(cache.join(format!("{name}.lock")))?;
    lock.lock()?;
    Ok(lock)
}

/// The folder of the tool `name`. It is installed afresh if it is missing, half done, or was made
/// from another `recipe`.
pub fn provide(
    name: &str,
    recipe: &str,
    install: impl FnOnce(&Path) -> Result<()>,
) -> Result<PathBuf> {
    let _alone = lock(name)?;
    let home = folder()?.join(name);
    let stamp = home.join(".recipe");
    if fs::read_to_string(&stamp).is_ok_and(|installed| installed == recipe) {
        return Ok(home);
    }
    eprintln!("Installing {name} into {}", home.display());
    if home.exists() {
        fs::remove_dir_all(&home)?;
    }
    fs::create_dir(&home)?;
    install(&home).with_context(|| format!("could not install {name}"))?;
    fs::write(stamp, recipe)?;
    Ok(home)
}
