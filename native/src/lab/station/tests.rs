//! The station against simulated bodies, on a clock that the tests turn by hand.

mod flights;
pub(crate) mod floor;
mod havoc;
mod identifying;
mod journeys;
mod rig;
mod runs;
mod safety;
