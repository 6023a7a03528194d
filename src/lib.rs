//! Plans for teams of robots, proved safe under worst-case noise.
//!
//! [`solve`] turns a [`Scenario`] into a [`Plan`], and [`Solver`] does so a round at a time.
//! [`certify`] proves a plan again, [`verify`] attacks it, and a [`Controller`] runs it.
//! [`headroom`] finds how much noise a scene bears, and [`equilibria`] who else could yield.
//! A [`relay::Relay`] runs a team through one plan after another, with no gap in the proof.
//! An [`Mpc`] plans anew at every step, among people, and always with a proved way to stop.
//!
//! ```
//! use leeway::{Controller, Options, Scenario, Status};
//!
//! let text = r#"{"agents": [{"model": "unicycle", "start": {"x": 0}, "goal": {"x": 1}}]}"#;
//! let plan = leeway::solve(&Scenario::read(text.as_bytes())?, &Options::default())?;
//! assert_eq!(plan.status, Status::Certified);
//!
//! let input = Controller::new(&plan, 0)?.step(&[0.0; 4])?;
//! assert_eq!(input, plan.agents[0].inputs[0]);
//! # Ok::<(), leeway::Error>(())
//! ```

// The site serves this reference, and the source would double its size.
#![doc(html_no_source)]

// Lets unit tests share helpers with the other tests.
#[cfg(test)]
extern crate self as leeway;

pub mod audit;
mod certificate;
mod constraint;
mod diagnosis;
mod dynamics;
mod error;
pub mod export;
mod expression;
mod game;
mod geometry;
mod gramian;
mod halt;
pub mod import;
pub mod input;
mod layers;
pub mod limits;
pub mod link;
mod matrix;
mod memory;
pub mod mpc;
mod number;
mod options;
mod parallel;
pub mod plan;
#[cfg(any(test, feature = "probe"))]
#[doc(hidden)]
pub mod probe;
mod problem;
pub mod relay;
pub mod rollout;
pub mod scenario;
pub mod schema;
mod search;
mod simd;
mod sls;
mod solver;
pub mod study;
mod trajectory;
mod tube;
mod tuning;
mod verdict;
mod warning;
mod work;

pub use dynamics::Dynamics;
pub use error::Error;
pub use game::{Phase, Preview, Progress, Timings};
pub use mpc::Mpc;
pub use options::{Mode, Options};
pub use plan::{Controller, Plan, Status, Termination};
pub use rollout::{Report, VerifyOptions, verify, verify_with_progress};
pub use scenario::Scenario;
pub use solver::{Drawing, Solver, solve};
pub use study::{equilibria, headroom};
pub use verdict::{Certificate, MarginSeries, certify};
pub use warning::Warning;
