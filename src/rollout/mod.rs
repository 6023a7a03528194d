//! The nonlinear closed loop under random and worst-case noise.
//!
//! Equations are evaluated as typed, and constraints measured with plain geometry. None of it is
//! shared with the certificate, so each can catch the other's mistakes.

mod adversary;
mod between;
mod body;
mod braking;
mod clearances;
mod closed_loop;
mod inspect;
mod label;
mod mover;
mod observer;
mod plant;
mod push;
mod report;
mod rule;
mod rulebook;
mod shape;
mod shaped;
mod simulator;
mod solid;
mod table;
mod team;
mod typed;
mod verify;
mod watch;

pub use adversary::{Counterexample, Disturbance};
pub use report::{AgentTrace, GoalMisses, Rate, Report, Survey, Trace};
pub use simulator::{Gust, Simulator};
pub use team::SimulatedTeam;
pub use verify::{VerifyOptions, verify, verify_with_progress};
