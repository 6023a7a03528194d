//! Where on disk a map's other file is.

use std::env;
use std::path::{Path, PathBuf};

use crate::Error;

/// The file that `naming` names: at the path as written, or else beside it, since a map that was
/// copied from a robot often names a path on that robot.
pub fn find(written: &str, naming: &Path) -> Result<PathBuf, Error> {
    let folder = naming.parent().unwrap_or(Path::new(""));
    let written = written.replace('\\', "/");
    let as_written = match written.strip_prefix("~/").zip(env::home_dir()) {
        Some((rest, home)) => home.join(rest),
        None => folder.join(&written),
    };
    let name = written.rsplit('/').next().unwrap_or_default();
    let in_any_case = || {
        let entries = Path::new(".").join(folder).read_dir().ok()?.flatten();
        let mut paths = entries.map(|entry| folder.join(entry.file_name()));
        paths.find(|it| {
            it.file_name()
                .is_some_and(|it| it.eq_ignore_ascii_case(name))
        })
    };
    let mut places = [as_written, folder.join(name)]
        .into_iter()
        .chain(in_any_case());
    places.find(|path| path.is_file()).ok_or_else(|| {
        let message = format!(
            "{} names the file {written}, which is not there",
            naming.display()
        );
        Error::new("", message, format!("Put {name} beside it."))
    })
}
