//! The tightest bounds that hold the residuals of some logs.

use leeway::scenario::{Named, NoiseSet};
use leeway::{Error, Scenario, Warning};
use nalgebra::{DMatrix, DVector};
use serde::Serialize;

use crate::{Log, Subject, exceedance, program};

/// A warning is due for a residual that is so many times the 95th percentile of its state's.
const OUTLIER: f64 = 5.0;
/// And for a correlation from one step to the next, or a mean as a share of the bound, over this.
const SYSTEMATIC: f64 = 0.5;
/// Residuals below this are rounding, of which there is nothing to remark.
const NEGLIGIBLE: f64 = 1e-8;

/// Bounds on the noise, and how far they can be trusted.
#[derive(Debug, Clone, Serialize)]
pub struct Fit {
    /// The steps that they hold.
    pub steps: usize,
    /// The most that the noise moves each state in a step.
    pub bounds: Named<f64>,
    /// E, row by row.
    pub matrix: Vec<Vec<f64>>,
    /// At most the chance that a new step exceeds them, on average over logs of this length.
    pub exceedance: f64,
    /// At most that chance for this very log, with the `confidence`.
    pub exceedance_bound: f64,
    /// From 0 to 1.
    pub confidence: f64,
    /// With the same confidence, at most the chance that these robots exceed them anywhere in a plan of
    /// the scenario's `steps`; none if the solver chooses those.
    pub plan_risk: Option<f64>,
    /// Those figures in words.
    pub message: String,
    /// What speaks against them.
    pub warnings: Vec<Warning>,
    /// The scenario with these bounds.
    #[serde(skip)]
    pub scenario: Scenario,
}

/// How bounds did on other logs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub struct Check {
    /// The steps in them.
    pub steps: usize,
    /// How many exceed the bounds.
    pub exceeded: usize,
}

/// A chance as a percentage of two digits, rounded up.
fn percent(chance: f64) -> String {
    format!("{}%", rounded_up(100.0 * chance, 2))
}

fn rounded_up(value: f64, digits: i32) -> f64 {
    let exponent = value.log10().floor() as i32 + 1 - digits;
    let whole = (value / 10_f64.powi(exponent)).ceil();
    format!("{whole}e{exponent}").parse().unwrap_or(value)
}

impl Subject {
    /// The set of least volume that holds every residual of the `logs`: a bound for each state, or a `full`
    /// matrix that follows their correlations.
    pub fn fit(&self, logs: &[Log], full: bool, confidence: f64) -> Result<Fit, Error> {
        if !(confidence > 0.0 && confidence < 1.0) {
            let cure = "Give a number between 0 and 1, such as 0.95.";
            return Err(Error::new("confidence", "the value is out of range", cure));
        }
        let residuals: Vec<_> = logs.iter().flat_map(|log| &log.residuals).collect();
        let (steps, set) = (residuals.len(), self.resolved.noise_set);
        let variables = program::entries(self.states().len(), full).len();
        if steps <= variables {
            let message = format!("{steps} steps say nothing of {variables} unknowns");
            return Err(Error::new(
                "log",
                message,
                "Record for longer: some hundred steps for each.",
            ));
        }
        let mut matrix = program::least_set(&residuals, set, full).ok_or_else(|| {
            Error::new(
                "log",
                "Clarabel found no bounds for these residuals",
                "Look for wild values in it.",
            )
        })?;
        if !full {
            matrix.set_diagonal(&matrix.diagonal().map(|it| rounded_up(it, 4)));
        }
        let reach = |k: usize| match set {
            NoiseSet::Box => matrix.row(k).abs().sum(),
            _ => matrix.row(k).norm(),
        };
        let bounds: Named<f64> = self
            .states()
            .iter()
            .cloned()
            .zip((0..matrix.nrows()).map(reach))
            .collect();

        let (average, bound) = (
            exceedance::on_average(steps, variables),
            exceedance::at_most(steps, variables, confidence),
        );
        let draws = self.resolved.steps * self.robots.len();
        let plan_risk = (self.scenario.horizon.is_none()).then(|| (draws as f64 * bound).min(1.0));
        let message = in_words([average, bound], confidence, plan_risk, draws);
        let mut warnings: Vec<_> = logs.iter().flat_map(|log| log.warnings.clone()).collect();
        warnings.extend(
            bounds
                .iter()
                .enumerate()
                .filter_map(|(k, (name, &bound))| remark(logs, k, name, bound)),
        );
        warnings.extend(self.caveats());

        // The residuals are those of this very step.
        let mut scenario = self.with_noise(&matrix);
        scenario.substeps = self.resolved.substeps;
        scenario.resolved()?;
        Ok(Fit {
            steps,
            bounds,
            matrix: matrix
                .row_iter()
                .map(|row| row.iter().copied().collect())
                .collect(),
            exceedance: average,
            exceedance_bound: bound,
            confidence,
            plan_risk,
            message,
            warnings,
            scenario,
        })
    }

    /// What in the scenario makes its noise other than the residuals.
    fn caveats(&self) -> impl Iterator<Item = Warning> {
        let scenario = &self.scenario;
        let caveats = [
            (
                scenario.continuous,
                "continuous",
                "The noise then acts all through a step, and the log shows only what it has done by the end.",
            ),
            (
                scenario.noise_factor.is_some_and(|it| it != 1.0),
                "noise_factor",
                "It multiplies these bounds too.",
            ),
            (
                !scenario.noise_zones.is_empty(),
                "noise_zones",
                "They add to these bounds.",
            ),
        ];
        let caveats = caveats.into_iter().filter(|it| it.0);
        caveats.map(|(_, field, message)| Warning::new(field, message))
    }
}

/// The chances that a step exceeds the bounds, and that any of a plan's `draws` does.
fn in_words(
    [average, bound]: [f64; 2],
    confidence: f64,
    plan_risk: Option<f64>,
    draws: usize,
) -> String {
    let mut message = format!(
        "A new step exceeds these bounds with a chance of at most {} on average, and at most {} with {}% confidence. \
         That takes steps to be independent and like those of the log, and assumes no distribution.",
        percent(average),
        percent(bound),
        (100.0 * confidence) as f32,
    );
    message.extend(plan_risk.map(|risk| match risk < 1.0 {
        true => format!(
            " In all {draws} steps of a plan together, it is at most {}.",
            percent(risk)
        ),
        false => {
            format!(" The log is too short to bound that for all {draws} steps of a plan together.")
        }
    }));
    message
}

/// What is amiss with the residuals of state `k`, if anything.
fn remark(logs: &[Log], k: usize, name: &str, bound: f64) -> Option<Warning> {
    let values: Vec<f64> = logs
        .iter()
        .flat_map(|log| &log.residuals)
        .map(|it| it[k])
        .collect();
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[a].abs().total_cmp(&values[b].abs()));
    let (worst, usual) = (*order.last()?, values[order[order.len() * 95 / 100]].abs());
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let moment = |lag: usize| -> f64 {
        values
            .iter()
            .zip(&values[lag..])
            .map(|(a, b)| (a - mean) * (b - mean))
            .sum()
    };
    let message = if values[worst].abs() < NEGLIGIBLE {
        return None;
    } else if values[worst].abs() > OUTLIER * usual {
        let place = logs.iter().flat_map(|log| &log.places).nth(worst)?;
        format!(
            "Its residual is {:.2e} at {place}, and within {usual:.2e} in 95% of the steps. If that is a glitch or the start of another run, leave it out.",
            values[worst]
        )
    } else if mean.abs() > SYSTEMATIC * bound {
        format!(
            "Its residuals have a mean of {mean:.2e}. Put that into the model, and the bound will be smaller."
        )
    } else if moment(1) > SYSTEMATIC * moment(0) {
        "Each of its residuals is much like the last. The model lacks something, and steps that depend on each other may exceed the bounds more often than stated.".into()
    } else {
        return None;
    };
    Some(Warning::new(name, message))
}

impl Fit {
    /// Counts the steps of other `logs` that exceed the bounds.
    pub fn check(&self, logs: &[Log]) -> Check {
        let n = self.matrix.len();
        let matrix = DMatrix::from_fn(n, n, |row, column| self.matrix[row][column]);
        let holds = |residual: &Vec<f64>| {
            let w = matrix.solve_lower_triangular(&DVector::from_column_slice(residual));
            w.is_some_and(|w| program::norm(self.scenario.noise_set, &w) <= 1.0)
        };
        let residuals = || logs.iter().flat_map(|log| &log.residuals);
        Check {
            steps: residuals().count(),
            exceeded: residuals().filter(|it| !holds(it)).count(),
        }
    }
}
