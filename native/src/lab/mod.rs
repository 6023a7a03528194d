//! The companion: runs certified plans on real or simulated robots.
//!
//! `station` decides what moves and when to stop, and is driven by `companion`. Robots reach it through
//! `drivers`, browsers through `page`, and programs through `api`; `server` starts them all. At work,
//! `fleet` chooses the commands, and `foreman` runs it beside the station. A module imports only those
//! before it in the order that `tests/lab/layout.rs` gives.

mod access;
mod api;
pub(crate) mod calibration;
pub(crate) mod companion;
pub(crate) mod completion;
mod drivers;
pub(crate) mod errands;
pub(crate) mod export;
pub(crate) mod file;
mod fleet;
mod foreman;
mod geometry;
pub(crate) mod identification;
pub(crate) mod jobs;
mod kinematics;
pub(crate) mod log;
pub(crate) mod mission;
pub(crate) mod orders;
mod page;
mod protocol;
mod scan;
pub(crate) mod schema;
mod server;
pub(crate) mod service;
mod shafts;
pub(crate) mod signals;
pub(crate) mod sim;
mod socket;
pub(crate) mod station;
mod stop;
#[cfg(test)]
mod tests;
mod timebase;

pub(crate) use access::TOKEN_VARIABLE;
pub(crate) use drivers::survey;
pub(crate) use service::demo;
