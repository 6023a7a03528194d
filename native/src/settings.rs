//! Flags that several commands share.

use std::num::NonZeroUsize;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use leeway::{Mode, Options};

use crate::error::{CommandError, Result};

/// The solver's options. Each overrides the one in a link.
#[derive(clap::Args)]
#[command(next_help_heading = "Solver options")]
pub struct SolverFlags {
    /// How much of the noise the plan answers for [default: certified]
    #[arg(long, ignore_case = true, value_parser = mode_parser())]
    mode: Option<Mode>,
    /// The share of its best response that a robot takes, in (0, 1] [default: 1]
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true)]
    alpha: Option<f64>,
    /// The most rounds of best response [default: 50]
    #[arg(long, value_name = "N")]
    max_rounds: Option<usize>,
    /// The Nash gap at which the game has converged [default: 0.001]
    #[arg(long, value_name = "GAP", allow_negative_numbers = true)]
    tolerance: Option<f64>,
    /// Return the best plan so far after this long
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    time_limit: Option<f64>,
    /// Keep to LQR gains, which are far smaller to store than a response, but give wider tubes
    #[arg(long)]
    fixed_gains: bool,
}

fn mode_parser() -> impl TypedValueParser<Value = Mode> {
    let modes = [
        PossibleValue::new("certified").help("Bound every remainder: a proof"),
        PossibleValue::new("linearized").help("Tubes of the linearised dynamics: no proof"),
        PossibleValue::new("nominal").help("Ignore the noise"),
    ];
    PossibleValuesParser::new(modes)
        .try_map(|name| serde_json::from_value(name.to_lowercase().into()))
}

impl SolverFlags {
    pub fn over(&self, mut options: Options) -> Result<Options> {
        options.mode = self.mode.unwrap_or(options.mode);
        options.alpha = self.alpha.unwrap_or(options.alpha);
        options.max_rounds = self.max_rounds.unwrap_or(options.max_rounds);
        options.tolerance = self.tolerance.unwrap_or(options.tolerance);
        options.time_limit = self.time_limit.or(options.time_limit);
        options.fixed_gains |= self.fixed_gains;
        options.validate().map_err(|mut error| {
            error.field = error.field.replace("options.", "--").replace('_', "-");
            error
        })?;
        Ok(options)
    }
}

#[derive(clap::Args)]
pub struct Threads {
    /// Threads to use; the result is the same for any number [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

impl Threads {
    pub fn start(&self) -> Result {
        /// More threads than this only cost memory.
        const MOST: usize = 1024;
        let Some(count) = self.threads else {
            return Ok(());
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(count.get().min(MOST));
        pool.build_global()
            .map_err(CommandError::cannot("start the threads"))
    }
}
