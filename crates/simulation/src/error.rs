//! The ways in which a command ends early. The inner crates' typed errors become text here,
//! because they must travel between ranks.

use std::fmt::Display;

use serde::{Deserialize, Serialize};

pub type Result<T> = std::result::Result<T, Error>;

/// A message for the user, with an exit status.
#[derive(Clone, Debug, Serialize, Deserialize, thiserror::Error)]
pub enum Error {
    /// A run, a validation or a comparison failed.
    #[error("{0}")]
    Failed(String),
    /// Bad arguments or input. Nothing has been written.
    #[error("{0}")]
    Input(String),
    /// A run stopped early with a checkpoint.
    #[error("{0}")]
    Stopped(String),
}

impl Error {
    pub fn failed(message: impl Display) -> Self {
        Self::Failed(message.to_string())
    }

    pub fn input(message: impl Display) -> Self {
        Self::Input(message.to_string())
    }

    /// The same kind of error with another message.
    pub fn reworded(mut self, change: impl FnOnce(&str) -> String) -> Self {
        let (Self::Failed(text) | Self::Input(text) | Self::Stopped(text)) = &mut self;
        *text = change(text);
        self
    }

    pub fn status(&self) -> u8 {
        match self {
            Self::Failed(_) => 1,
            Self::Input(_) => 2,
            // EX_TEMPFAIL of sysexits.h.
            Self::Stopped(_) => 75,
        }
    }
}
