//! The files to import, and why they may be refused.

use std::fmt;

use schemars::JsonSchema;
use serde::Serialize;

use crate::Error;
use crate::input::quoted;

/// A file's name and content.
#[derive(Debug, Clone, Copy)]
pub struct File<'a> {
    pub(super) name: &'a str,
    pub(super) bytes: &'a [u8],
}

impl<'a> File<'a> {
    /// The name may have folders in it. Only its last part counts, in any letter case.
    pub fn new(name: &'a str, bytes: &'a [u8]) -> Self {
        Self { name, bytes }
    }

    pub(super) fn stem(self) -> &'a str {
        let name = last_part(self.name);
        name.rsplit_once('.').map_or(name, |(stem, _)| stem)
    }

    pub(super) fn refusal(self, error: Error) -> Refusal {
        Refusal {
            file: self.name.to_owned(),
            error: Box::new(error),
            missing: None,
        }
    }
}

fn last_part(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// Why files could not be imported.
#[derive(Debug, Clone, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Refusal {
    /// The name of the file at fault.
    pub file: String,
    /// What is wrong. A field such as `options.scale` is one of the [`Options`](super::Options).
    pub error: Box<Error>,
    /// The path, as that file writes it, of another that it needs. Try again with both.
    pub missing: Option<String>,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let colon = if self.file.is_empty() { "" } else { ": " };
        write!(f, "{}{colon}{}", self.file, self.error)
    }
}

impl std::error::Error for Refusal {}

/// A file that names another, and the other that was given with it.
pub(super) struct Source<'a> {
    pub file: File<'a>,
    pub other: Option<File<'a>>,
}

impl<'a> Source<'a> {
    /// The file that this one names as `path`.
    pub fn companion(&self, path: &str) -> Result<File<'a>, Refusal> {
        let name = last_part(path);
        let is_named = |it: &File| last_part(it.name).to_lowercase() == name.to_lowercase();
        self.other.filter(is_named).ok_or_else(|| {
            let message = format!("this needs the file {}", quoted(name));
            let error = Error::new("", message, "Import the two together.");
            Refusal {
                missing: Some(path.to_owned()),
                ..self.file.refusal(error)
            }
        })
    }
}
