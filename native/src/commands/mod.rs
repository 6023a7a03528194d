//! One file a command: its `Arguments`, and `run`.

pub mod completions;
pub mod example;
pub mod export;
pub mod link;
pub mod reproduce;
pub mod schema;
pub mod serve;
pub mod solve;
pub mod verify;
