//! The ways a command fails, one for each exit code.

use std::process::ExitCode;

pub type Result<T = ()> = std::result::Result<T, CommandError>;

#[derive(Debug, thiserror::Error)]
pub enum CommandError {
    /// The input is wrong.
    #[error("{0}")]
    Input(String),
    /// No safe plan was found, or a check of safety failed.
    #[error("{0}")]
    Unsafe(String),
    #[error("{0}")]
    Other(String),
}

impl CommandError {
    /// For `map_err`: says what could not be done, as in "cannot `action`: cause".
    pub fn cannot<E: std::fmt::Display>(action: impl Into<String>) -> impl FnOnce(E) -> Self {
        move |cause| Self::Other(format!("cannot {}: {cause}", action.into()))
    }

    /// The same failure, with a line before it.
    pub fn after(mut self, line: &str) -> Self {
        let (Self::Input(text) | Self::Unsafe(text) | Self::Other(text)) = &mut self;
        *text = format!("{line}\n{text}");
        self
    }

    pub fn exit_code(&self) -> ExitCode {
        ExitCode::from(match self {
            Self::Other(_) => 1,
            Self::Input(_) => 2,
            Self::Unsafe(_) => 3,
        })
    }
}

impl From<leeway::Error> for CommandError {
    fn from(error: leeway::Error) -> Self {
        Self::Input(error.to_string())
    }
}
