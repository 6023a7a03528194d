//! Plans for robots that the companion does not drive.

mod crazyswarm;
mod robotarium;

pub(crate) use crazyswarm::crazyswarm;
pub(crate) use robotarium::robotarium;
