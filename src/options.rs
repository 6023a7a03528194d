//! The solver's options.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Error;

/// How much of the noise a plan answers for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Mode {
    /// Tubes with every remainder bounded: a proof.
    #[default]
    Certified,
    /// Tubes of the linearised dynamics, as in the paper's experiments: no proof.
    Linearized,
    /// The open-loop game that ignores noise.
    Nominal,
}

/// Options of a solve. Start from [`Options::default`] and set fields.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// Default `certified`.
    pub mode: Mode,
    /// The paper's α, in (0, 1]: the share of its best response that a robot takes. Default 1;
    /// less is gentler and slower.
    pub alpha: f64,
    /// The paper's K: the most rounds of best response. Default 50.
    pub max_rounds: usize,
    /// The paper's ε: the Nash gap at which the game has converged. Default 0.001.
    pub tolerance: f64,
    /// Seconds after which the best plan so far is returned. Default none; with one, the result
    /// depends on the machine.
    pub time_limit: Option<f64>,
    /// Whether each controller is an LQR that the constraints do not shape. The plan then has `gains`, which
    /// take far less memory than a `response`, and wider tubes. Default false.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub fixed_gains: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            mode: Mode::Certified,
            alpha: 1.0,
            max_rounds: 50,
            tolerance: 1e-3,
            time_limit: None,
            fixed_gains: false,
        }
    }
}

const MOST_ROUNDS: usize = 10_000;

impl Options {
    /// Checks that every option is in its range.
    pub fn validate(&self) -> Result<(), Error> {
        let require = |holds: bool, field: &str, cure: &str| match holds {
            true => Ok(()),
            false => Err(Error::new(field, "the value is out of range", cure)),
        };
        require(
            self.alpha > 0.0 && self.alpha <= 1.0,
            "options.alpha",
            "Give a number above 0 and at most 1.",
        )?;
        require(
            (1..=MOST_ROUNDS).contains(&self.max_rounds),
            "options.max_rounds",
            &format!("Give a whole number from 1 to {MOST_ROUNDS}."),
        )?;
        require(
            self.tolerance > 0.0 && self.tolerance.is_finite(),
            "options.tolerance",
            "Give a number above 0, such as 0.001.",
        )?;
        require(
            self.time_limit.is_none_or(|s| s > 0.0 && s.is_finite()),
            "options.time_limit",
            "Give a number of seconds above 0, or leave it out.",
        )
    }
}
