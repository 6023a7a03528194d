//! The most noise at which a scene has a safe plan.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::game::{Until, unwatched};
use crate::halt::Halt;
use crate::number::rounded;
use crate::plan::{Failure, Margin};
use crate::search::Openings;
use crate::solver::pose;
use crate::solver::strategy::{Attempt, Strategy};
use crate::{Error, Mode, Options, Scenario, parallel};

/// The range of factors that is searched, and the share to which the limit is narrowed.
const FACTORS: [f64; 2] = [1.0 / 1024.0, 1024.0];
const PRECISION: f64 = 0.03;
/// Shares of the limit that are solved too, so that the table shows the whole curve.
const SHARES: [f64; 4] = [0.0, 0.25, 0.5, 0.75];

/// How much noise a scene bears, in factors as [`Scenario::with_noise_times`] takes them.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Headroom {
    /// The largest factor at which a safe plan was found, other than one that stops short of all aims.
    /// `null` if there was none.
    pub factor: Option<f64>,
    /// The least one above that at which none was; `null` if the search ended before it met one.
    pub fails_at: Option<f64>,
    /// What fails there.
    pub failure: Option<Failure>,
    /// The constraints with the least room at `factor`, tightest first.
    pub tightest: Vec<Margin>,
    /// Each factor at which a safe plan was found, rising.
    pub levels: Vec<NoiseLevel>,
}

/// A safe plan at one level of noise.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct NoiseLevel {
    /// Times the scenario's noise.
    pub factor: f64,
    /// As a plan has it.
    pub potential: f64,
    /// Whether every robot meets its waypoints and ends at its goal.
    pub arrived: bool,
    /// The most that any robot's position can be off its path, in metres.
    pub widest_tube: f64,
    /// Whether a controller had to be optimised for feasibility, in place of the scenario's weights.
    pub optimised: bool,
}

/// Finds the most noise at which [`solve`](crate::solve) has a safe plan, by doubling and bisection.
/// It is a level that was solved and proved, not the most that is possible. A time limit holds for
/// the whole search.
///
/// # Errors
///
/// If the scenario or options are wrong, or the mode ignores noise.
pub fn headroom(scenario: &Scenario, options: &Options) -> Result<Headroom, Error> {
    headroom_until(scenario, options, || false)
}

/// As [`headroom`], but ends with what it has once `stop` says yes.
pub fn headroom_until(
    scenario: &Scenario,
    options: &Options,
    stop: impl Fn() -> bool + Send + Sync + 'static,
) -> Result<Headroom, Error> {
    if options.mode == Mode::Nominal {
        return Err(Error::new(
            "options.mode",
            "a nominal plan ignores noise",
            "Use the certified or the linearized mode.",
        ));
    }
    let (halt, mut found) = (Halt::after(options.time_limit), Headroom::default());
    halt.watch(Box::new(stop));
    parallel::in_pool(|| {
        let mut next = Some(1.0);
        while let Some(factor) = next {
            found.try_level(scenario, options, factor, &halt)?;
            next = found.next_factor().filter(|_| !halt.is_due());
        }
        let limit = found.factor.unwrap_or(0.0);
        for factor in SHARES.map(|share| rounded(share * limit)) {
            let is_near = |level: &NoiseLevel| {
                (level.factor - factor).abs() <= 0.1 * limit * f64::from(factor > 0.0)
            };
            if !found.levels.iter().any(is_near)
                && !halt.is_due()
                && (limit > 0.0 || found.fails_at != Some(0.0))
            {
                found.try_level(scenario, options, factor, &halt)?;
            }
        }
        found.levels.sort_by(|a, b| a.factor.total_cmp(&b.factor));
        Ok(found)
    })
}

impl Headroom {
    fn next_factor(&self) -> Option<f64> {
        let factor = match (self.factor, self.fails_at) {
            (Some(low), Some(high)) => {
                Some((low * high).sqrt()).filter(|_| high > (1.0 + PRECISION) * low)
            }
            (Some(low), None) => Some(2.0 * low).filter(|_| low < FACTORS[1]),
            (None, high) => high.map(|high| 0.25 * high).filter(|&it| it >= FACTORS[0]),
        };
        factor.map(rounded)
    }

    fn try_level(
        &mut self,
        scenario: &Scenario,
        options: &Options,
        factor: f64,
        halt: &Halt,
    ) -> Result<(), Error> {
        let problem = pose(&scenario.with_noise_times(factor)?, options, halt.clone())?;
        let (mut strategy, openings) = (
            Strategy::new(&problem, options),
            Openings::new(problem.into()),
        );
        let found = unwatched(halt, async |mut monitor| {
            strategy
                .seek(openings, Until::Equilibrium, &mut monitor)
                .await
        });
        let Some(found) = found.filter(|it| it.best.outcome.is_safe() || !halt.is_due()) else {
            return Ok(());
        };
        let Attempt {
            problem, outcome, ..
        } = found.best;
        let is_highest = self.factor < Some(factor);
        if !outcome.is_safe() {
            if is_highest {
                (self.fails_at, self.failure) = (Some(factor), outcome.failure);
            }
            return Ok(());
        }
        if is_highest {
            (self.factor, self.tightest) = (Some(factor), outcome.verdict(&problem).tightest());
        }
        let radii = outcome.proof.tubes.iter().flat_map(|tube| &tube.radii);
        self.levels.push(NoiseLevel {
            factor,
            potential: outcome.potential,
            arrived: outcome.arrives(&problem),
            widest_tube: radii.fold(0.0, |most, radius| radius.max(most)),
            optimised: problem.retuned,
        });
        Ok(())
    }
}
