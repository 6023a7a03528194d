//! Bounds on a robot's noise, from its logs or from a covariance.
//!
//! It stands apart from the core so that the browser's build goes without Clarabel. The command and the
//! Python package are its users; its own API is not kept stable.

mod exceedance;
mod fit;
mod gaussian;
mod log;
mod program;
mod samples;
mod sheet;
mod subject;
#[cfg(test)]
mod tests;
mod units;

pub use fit::{Check, Fit};
pub use log::Log;
pub use subject::Subject;
