//! The nonlinear closed loop under random and worst-case noise.
//!
//! Constraints are measured here with plain geometry, straight from the scenario. None of it is
//! shared with the certificate, so each can catch the other's mistakes.

mod adversary;
mod closed_loop;
mod inspect;
mod push;
mod report;
mod rule;
mod rulebook;
mod shape;
mod simulator;
mod verify;

pub use report::{AgentTrace, GoalMisses, Rate, Report, Survey, Trace};
pub use simulator::{Gust, Simulator};
pub use verify::{VerifyOptions, verify};
