//! One file a command: its `Arguments`, and `run`.

pub mod completions;
pub mod serve;
