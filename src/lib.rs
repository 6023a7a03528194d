//! Plans for teams of robots, proved safe under worst-case noise.

mod error;
pub mod export;
mod expression;
pub mod input;
pub mod limits;
pub mod link;
mod options;
pub mod plan;
pub mod scenario;
pub mod schema;

pub use error::Error;
pub use options::{Mode, Options};
pub use plan::{Plan, Status};
pub use scenario::Scenario;
