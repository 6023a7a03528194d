//! Plans for robots that the companion does not drive.

mod crazyswarm;
mod robotarium;
mod swarm;

pub(crate) use crazyswarm::crazyswarm;
pub(crate) use robotarium::robotarium;
pub(crate) use swarm::swarm;
