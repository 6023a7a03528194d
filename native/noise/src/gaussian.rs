//! Bounds that Gaussian noise keeps to, but for a given risk.

use leeway::scenario::{Formula, Noise};
use leeway::{Error, Scenario};
use nalgebra::DMatrix;

use crate::sheet::{self, Numbers, Row};
use crate::{Subject, units};

/// No risk that is allowed takes more standard deviations.
const MOST_SIGMAS: f64 = 20.0;
const LEAST_RISK: f64 = 1e-12;
/// A covariance that was written with a few digits is symmetric and semidefinite only to this share.
const ROUNDING: f64 = 1e-4;

/// The least number in a range for which something `holds`, which then holds for all above.
pub(crate) fn least([mut low, mut high]: [f64; 2], holds: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..50 {
        let middle = low.midpoint(high);
        *(if holds(middle) { &mut high } else { &mut low }) = middle;
    }
    high
}

impl Subject {
    /// The scenario with bounds that noise of this `covariance` in each step keeps to, but for a `risk` over all
    /// steps and robots. One row is the variances alone. Other robots with Gaussian noise share the risk.
    pub fn gaussian(&self, covariance: &[Vec<f64>], risk: f64) -> Result<Scenario, Error> {
        if !(LEAST_RISK..1.0).contains(&risk) {
            let cure = "Give a chance from 1e-12 to below 1, such as 0.01.";
            return Err(Error::new("risk", "the value is out of range", cure));
        }
        let scenario = &self.scenario;
        for (field, is_given, message, cure) in [
            (
                "horizon",
                scenario.horizon.is_some(),
                "the risk of a whole plan depends on its length",
                "Give \"steps\" in its place.",
            ),
            (
                "noise_zones",
                !scenario.noise_zones.is_empty(),
                "they would add to the covariance",
                "Remove them.",
            ),
            (
                "noise_factor",
                scenario.noise_factor.is_some_and(|it| it != 1.0),
                "it would scale the covariance",
                "Remove it.",
            ),
        ] {
            if is_given {
                return Err(Error::new(field, message, cure));
            }
        }
        let root = self.root(covariance)?;
        let with_sigmas = |sigmas: f64| self.with_sigmas(&root, sigmas);
        with_sigmas(MOST_SIGMAS).resolved()?;
        let is_enough =
            |sigmas| matches!(with_sigmas(sigmas).noise_risk(), Ok(Some(it)) if it <= risk);
        let sigmas = least([1e-3, MOST_SIGMAS], is_enough);
        Ok(with_sigmas((1e4 * sigmas).ceil() / 1e4))
    }

    /// The scenario with so many standard deviations as the bounds of every robot whose noise is Gaussian.
    fn with_sigmas(&self, root: &DMatrix<f64>, sigmas: f64) -> Scenario {
        let mut scenario = self.with_noise(&(root * sigmas));
        for (index, agent) in scenario.agents.iter_mut().enumerate() {
            if let Some(old) = agent.noise_sigmas.filter(|&it| it > 0.0) {
                agent.noise.clone_from(&self.resolved.agents[index].noise);
                let diagonal: Vec<_> = match &mut agent.noise {
                    Some(Noise::All(formula)) => vec![formula],
                    Some(Noise::Each(formulas)) => formulas.values_mut().collect(),
                    _ => Vec::new(),
                };
                let rows = agent.noise_matrix.iter_mut().flat_map(|it| it.values_mut());
                diagonal
                    .into_iter()
                    .chain(rows.flatten())
                    .for_each(|it| scale(it, sigmas / old));
            } else if !self.robots.contains(&index) {
                continue;
            }
            agent.noise_sigmas = Some(sigmas);
        }
        scenario
    }

    /// A matrix R with R Rᵀ the `covariance`, and as few columns that are not zero as its rank.
    fn root(&self, covariance: &[Vec<f64>]) -> Result<DMatrix<f64>, Error> {
        let (names, n) = (self.states(), self.states().len());
        let refusal = |message: &str, cure: &str| Error::new("covariance", message, cure);
        let fits = |row: &Vec<f64>| row.len() == n && row.iter().all(|it| it.is_finite());
        let matrix = match covariance {
            [row] if fits(row) => DMatrix::from_fn(n, n, |i, j| row[i] * f64::from(i == j)),
            rows if rows.len() == n && rows.iter().all(fits) => {
                DMatrix::from_fn(n, n, |i, j| rows[i][j])
            }
            _ => {
                let cure = format!(
                    "Give {n} × {n} finite numbers, or one row of variances, for {}.",
                    names.join(", ")
                );
                return Err(refusal("it does not fit the model", &cure));
            }
        };
        // States differ in their units, so this works on the correlations.
        let sizes = matrix.diagonal().map(|it| it.abs().sqrt());
        let share =
            |i: usize, j: usize| matrix[(i, j)] / (sizes[i] * sizes[j]).max(f64::MIN_POSITIVE);
        let (mut rest, mut root) = (DMatrix::from_fn(n, n, share), DMatrix::zeros(n, n));
        let is_symmetric = (&rest - rest.transpose()).amax() <= ROUNDING;
        while let (k, pivot) = rest.diagonal().argmax()
            && pivot > 1e-12
        {
            let column = rest.column(k) / pivot.sqrt();
            rest -= &column * column.transpose();
            root.set_column(k, &column.component_mul(&sizes));
        }
        match is_symmetric && rest.iter().all(|it| it.abs() <= ROUNDING) {
            true => Ok(root),
            false => Err(refusal(
                "it is not symmetric and positive semidefinite",
                "Give the covariance itself, and not a factor of it, with all its digits.",
            )),
        }
    }

    /// The rows of a covariance in a CSV file. Columns and rows may be headed with the states, in any order.
    pub fn covariance_of_csv(&self, bytes: &[u8]) -> Result<Vec<Vec<f64>>, Error> {
        let (text, names) = (sheet::text(bytes)?, self.states());
        let numbered = |row: &Row| {
            Vec::from_iter((0..row.cells.len()).filter(|&k| sheet::number(row.cell(k)).is_some()))
        };
        let order = |row: &Row| -> Option<Vec<usize>> {
            let is_state = |head: &&str| names.iter().any(|it| it == head);
            let heads = row
                .cells
                .iter()
                .map(|it| units::split(it).0)
                .filter(is_state);
            let heads: Vec<_> = heads.collect();
            names
                .iter()
                .map(|name| heads.iter().position(|it| it == name))
                .collect()
        };
        for rows in sheet::readings(&text) {
            let rows: Vec<Row> = rows.collect();
            let table: Vec<_> = rows
                .iter()
                .filter(|row| numbered(row).len() == names.len())
                .collect();
            if ![1, names.len()].contains(&table.len()) {
                continue;
            }
            let order = rows
                .iter()
                .find_map(order)
                .unwrap_or((0..names.len()).collect());
            let table = if table.len() == 1 {
                table
            } else {
                order.iter().map(|&k| table[k]).collect()
            };
            let mut numbers = Numbers::default();
            let mut read = |row: &Row, k: usize| {
                Ok(numbers
                    .read(row, numbered(row)[k], "covariance")?
                    .unwrap_or(f64::NAN))
            };
            return table
                .into_iter()
                .map(|row| order.iter().map(|&k| read(row, k)).collect())
                .collect();
        }
        let cure = format!(
            "Give {0} rows of {0} numbers, or one row of variances, for {1}.",
            names.len(),
            names.join(", ")
        );
        Err(Error::new(
            "",
            "the covariance does not fit the model",
            cure,
        ))
    }
}

fn scale(formula: &mut Formula, factor: f64) {
    match formula {
        Formula::Number(size) => *size *= factor,
        Formula::Text(text) => *text = format!("{factor:?} * ({text})"),
        _ => {}
    }
}
