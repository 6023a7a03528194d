//! The one error type: wrong input, with the field and the cure.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Input that Leeway cannot use.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "InputError")]
#[non_exhaustive]
pub struct Error {
    /// Path of the field, such as `agents[0].limits.speed`; empty for the whole file.
    pub field: String,
    /// What is wrong.
    pub message: String,
    /// What to do about it.
    pub cure: String,
    /// Line in the file, from 1, where known.
    pub line: Option<u32>,
    /// Column in that line, in characters from 1.
    pub column: Option<u32>,
    /// For a field that holds an expression: the characters at fault, from 0, end excluded.
    pub span: Option<[u32; 2]>,
}

impl Error {
    /// An error in `field`, with no place in a file yet.
    pub fn new(
        field: impl Into<String>,
        message: impl Into<String>,
        cure: impl Into<String>,
    ) -> Self {
        Self {
            field: field.into(),
            message: message.into(),
            cure: cure.into(),
            line: None,
            column: None,
            span: None,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        if !self.field.is_empty() {
            write!(f, "{}: ", self.field)?;
        }
        write!(f, "{}. {}", self.message, self.cure)
    }
}

impl std::error::Error for Error {}
