//! The folder that `leeway export` writes for a whole swarm.

use std::fs;
use std::path::Path;

use crate::error::{CommandError, Result};
use crate::{input, lab, output, terminal};

pub(super) fn export(plan: &Path, folder: &Path) -> Result {
    let swarm = lab::export::swarm(input::plan(plan)?)?;
    fs::create_dir_all(folder)
        .map_err(CommandError::cannot(format!("create {}", folder.display())))?;
    for (name, _) in &swarm.files {
        output::check(&folder.join(name), plan)?;
    }
    for (name, content) in &swarm.files {
        output::save(&folder.join(name), content.as_bytes())?;
    }
    terminal::note(&format!(
        "These are the nominal paths, smoothed by up to {:.4} m. Without the controllers, they are not certified.",
        swarm.deviation
    ));
    for problem in &swarm.problems {
        terminal::note(&format!("warning: fly.py will refuse to start. {problem}"));
    }
    for doubt in &swarm.doubts {
        terminal::note(&format!("warning: {doubt}"));
    }
    Ok(())
}
