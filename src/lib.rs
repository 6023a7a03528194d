//! Plans for teams of robots, proved safe under worst-case noise.

mod certificate;
mod constraint;
mod dynamics;
mod error;
pub mod export;
mod expression;
mod game;
mod geometry;
pub mod input;
pub mod limits;
pub mod link;
mod options;
mod parallel;
pub mod plan;
#[cfg(any(test, feature = "probe"))]
#[doc(hidden)]
pub mod probe;
mod problem;
pub mod rollout;
pub mod scenario;
pub mod schema;
mod simd;
mod sls;
mod trajectory;

pub use certificate::{Certificate, MarginSeries, certify};
pub use dynamics::Dynamics;
pub use error::Error;
pub use game::{Phase, Preview, Progress, Solver, Timings, solve};
pub use options::{Mode, Options};
pub use plan::{Controller, Plan, Status};
pub use rollout::{Report, VerifyOptions, verify};
pub use scenario::Scenario;
