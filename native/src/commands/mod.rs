//! One file a command: its `Arguments`, and `run`.

pub mod calibrate;
pub mod certify;
pub mod compare;
pub mod completions;
pub mod equilibria;
pub mod example;
pub mod export;
pub mod go;
pub mod headroom;
pub mod identify;
pub mod import;
pub mod link;
pub mod noise;
pub mod reproduce;
pub mod run;
pub mod schema;
pub mod serve;
mod session;
pub mod sim;
pub mod solve;
mod swarm;
pub mod verify;

use crate::error::{CommandError, Result};

fn block_on<T>(work: impl Future<Output = Result<T>>) -> Result<T> {
    let runtime = tokio::runtime::Runtime::new().map_err(CommandError::cannot("start"))?;
    let outcome = runtime.block_on(work);
    // A thread that waits for a key must not keep the program alive.
    runtime.shutdown_background();
    outcome
}

/// A parser for an option that takes a number from `low` to `high`.
pub fn between(low: f64, high: f64) -> impl Fn(&str) -> std::result::Result<f64, String> + Clone {
    move |text| {
        let number = text
            .parse()
            .ok()
            .filter(|number| (low..=high).contains(number));
        number.ok_or_else(|| format!("give a number from {low} to {high}"))
    }
}
