//! The companion: runs certified plans on real or simulated robots.
//!
//! `station` holds all the logic, and is driven by `companion`. Robots reach it through `drivers`
//! and browsers through `page`; `server` starts them all. A module imports only those before it in
//! the order that `tests/lab/layout.rs` gives.

mod access;
pub(crate) mod calibration;
pub(crate) mod companion;
pub(crate) mod completion;
mod drivers;
pub(crate) mod export;
pub(crate) mod file;
pub(crate) mod identification;
pub(crate) mod jobs;
mod kinematics;
pub(crate) mod log;
pub(crate) mod mission;
mod page;
mod protocol;
pub(crate) mod schema;
mod server;
pub(crate) mod service;
pub(crate) mod signals;
pub(crate) mod sim;
mod socket;
pub(crate) mod station;
mod stop;
#[cfg(test)]
mod tests;

pub(crate) use access::TOKEN_VARIABLE;
pub(crate) use drivers::survey;
pub(crate) use service::demo;
