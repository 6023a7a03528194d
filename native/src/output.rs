//! Writing files, so that a failed or interrupted write never damages what was there.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use crate::error::{CommandError, Result};
use crate::terminal;

/// Whether `path` stands for standard input or output.
pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Saves `bytes` as the file `path`, or prints them if it is `-`.
pub fn save(path: &Path, bytes: &[u8]) -> Result {
    save_with(path, |out| out.write_all(bytes))
}

/// Like [`save`], for content that would garble a terminal.
pub fn save_binary(path: &Path, bytes: &[u8]) -> Result {
    if is_dash(path) && io::stdout().is_terminal() {
        let message = "this format is not text. Give -o the name of a file.";
        return Err(CommandError::Input(message.into()));
    }
    save(path, bytes)
}

/// Like [`save`], for content that is written bit by bit.
pub fn save_with(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result {
    if is_dash(path) {
        return terminal::write_stdout(write);
    }
    replace(path, write).map_err(CommandError::cannot(format!("write {}", path.display())))
}

/// Refuses, before any long work, a `path` that cannot be written or that is the `source` itself.
pub fn check(path: &Path, source: &Path) -> Result {
    let name = path.display();
    if is_dash(path) {
        Ok(())
    } else if path.is_file() && fs::canonicalize(path).ok() == fs::canonicalize(source).ok() {
        Err(CommandError::Input(format!(
            "{name} is the input, and would be overwritten. Give -o another name."
        )))
    } else if path.is_dir() {
        Err(CommandError::Other(format!(
            "cannot write {name}: it is a folder. Give -o the name of a file."
        )))
    } else if !folder_of(path).is_dir() {
        Err(CommandError::Other(format!(
            "cannot write {name}: its folder does not exist. Create it first."
        )))
    } else {
        Ok(())
    }
}

fn folder_of(path: &Path) -> &Path {
    let parent = path.parent().filter(|p| !p.as_os_str().is_empty());
    parent.unwrap_or(Path::new("."))
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let fill = |file: &File| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        write(&mut out)?;
        out.flush()
    };
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A pipe or a device, such as /dev/null, must stay what it is.
        return fill(&File::create(path)?);
    }
    // Through a symbolic link, the file is replaced and the link kept.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let draft = tempfile::Builder::new()
        .prefix(".leeway-")
        .make_in(folder_of(&path), |name| File::create_new(name))?;
    if let Some(old) = old {
        if old.permissions().readonly() {
            return Err(io::ErrorKind::PermissionDenied.into());
        }
        draft.as_file().set_permissions(old.permissions())?;
    }
    fill(draft.as_file())?;
    draft.persist(path)?;
    Ok(())
}
