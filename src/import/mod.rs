//! Makes scenarios from other tools' maps and problems: ROS maps, MovingAI grids, OctoMaps, db-CBS,
//! db-ECBS and dynobench problems, LSC missions, race tracks, CommonRoad scenes and floor plans.
//!
//! ```
//! use leeway::import::{self, File, Options};
//!
//! let yaml = b"{image: hall.pgm, resolution: 0.5, origin: [0, 0, 0], negate: 0,
//!               occupied_thresh: 0.65, free_thresh: 0.25}";
//! let mut files = vec![File::new("hall.yaml", yaml)];
//! let refusal = import::scenario(&files, &Options::default()).unwrap_err();
//! assert_eq!(refusal.missing.as_deref(), Some("hall.pgm"));
//!
//! files.push(File::new("hall.pgm", b"P2 3 1 255  255 0 255"));
//! assert_eq!(import::scenario(&files, &Options::default())?.obstacles.len(), 1);
//! # Ok::<(), import::Refusal>(())
//! ```

mod centre_line;
mod commonroad;
mod cover;
mod db_cbs;
mod disk;
mod floor_plan;
mod format;
mod gather;
mod grid;
mod image;
mod lsc;
mod moving_ai;
mod netpbm;
mod octomap;
mod options;
mod ros;
mod shapes;
mod source;
mod task;
mod voxels;
mod yaml;

pub use disk::find;
pub use options::Options;
pub use source::{File, Refusal};

use crate::input::{check_size, quoted};
use crate::{Error, Scenario};
use format::Format;
use source::Source;

/// The most bytes in one file.
pub const FILE_BYTES: usize = 128 << 20;

/// Makes a scenario, in the source's own frame, from one file or from two that belong together.
/// Their order does not matter, and their formats are told by content. A map alone gives a
/// scenario with no robots yet.
pub fn scenario(files: &[File], options: &Options) -> Result<Scenario, Refusal> {
    let mut known = Vec::new();
    for &file in files {
        let format = check_size("map", file.bytes.len(), FILE_BYTES);
        let format = format.and_then(|()| Format::of(file.bytes));
        known.push((format.map_err(|error| file.refusal(error))?, file));
    }
    known.sort_by_key(|&(format, _)| format);
    let Some(&(format, file)) = known.first() else {
        let error = Error::new("", "there is no file to import", "Choose one.");
        return Err(File::new("", &[]).refusal(error));
    };
    let refusal = |error| file.refusal(error);
    options.check(format).map_err(refusal)?;
    let is_pair = known.get(1).is_some_and(|&(other, _)| format.takes(other));
    if let Some((_, extra)) = known.get(1 + usize::from(is_pair)) {
        let message = format!("this does not belong with {}", quoted(file.name));
        return Err(extra.refusal(Error::new("", message, "Import one map at a time.")));
    }
    let source = Source {
        file,
        other: known.get(1).map(|&(_, other)| other),
    };
    let mut fields = match format {
        Format::Ros => ros::read(&source, options)?,
        Format::MovingAiTasks => moving_ai::read_tasks(&source, options)?,
        Format::DbCbs => db_cbs::read(&source, options)?,
        Format::Lsc => lsc::read(&source, options)?,
        Format::OctoMap => octomap::read(file.bytes, options).map_err(refusal)?,
        Format::CentreLine => centre_line::read(file.bytes, options).map_err(refusal)?,
        Format::CommonRoad => commonroad::read(file.bytes, options).map_err(refusal)?,
        Format::MovingAiMap => moving_ai::read_map(file.bytes).map_err(refusal)?,
        Format::Image => floor_plan::read(file.bytes, options).map_err(refusal)?,
    };
    fields["name"] = file.stem().into();
    // No number of steps suits every way across a map.
    if fields.get("steps").is_none() {
        fields["horizon"] = "auto".into();
    }
    let checked = Scenario::from_value(fields).and_then(|scenario| {
        if !scenario.agents.is_empty() {
            scenario.resolved()?;
        }
        Ok(scenario)
    });
    checked.map_err(|error| refusal(task::in_the_source(error)))
}
