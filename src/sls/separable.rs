//! Fast SLS's weights under output feedback.
//!
//! A robot that cannot tell its disturbances apart cannot answer each column in its own way. So
//! the weight of a row on a column is fitted by a product: a factor for the row, which the feedback
//! takes, and one for the column, which the estimator takes. For such weights the two separate, and
//! each is one Riccati recursion. On a long horizon every robot takes the rows' factors alone, and so
//! keeps to state feedback.

use super::kalman::Emphasis;
use super::tube_cost::column_costs;
use crate::dynamics::Path;
use crate::problem::Robot;
use crate::simd::{LANES, Lanes};
use crate::tube::Tube;
use crate::tuning::sls::MOST_EMPHASIS;

/// For each source and column, what the rows really make it pay, and what their one weight does.
#[derive(Default)]
pub(super) struct ColumnFactors([Vec<[f64; 2]>; 2]);

impl ColumnFactors {
    /// Turns the columns' `reaches` at step `t` into one η, at which thinning all alike is worth
    /// what the `multiplier` says. False if no column reaches anywhere.
    pub fn fit_row(&mut self, reaches: &mut [Lanes], t: usize, multiplier: f64) -> bool {
        let all = || reaches.iter().flat_map(|lanes| lanes.0);
        let eta = 0.5 * multiplier * all().sum::<f64>() / all().map(|r| r * r).sum::<f64>();
        if !eta.is_finite() {
            return false;
        }
        for (factors, blocks) in self.0.iter_mut().zip(reaches.chunks(t / LANES + 1)) {
            factors.resize(factors.len().max(t + 1), [0.0; 2]);
            for ([real, fitted], reach) in factors
                .iter_mut()
                .zip(blocks.iter().flat_map(|lanes| lanes.0))
            {
                *real += 0.5 * multiplier * reach;
                *fitted += eta * reach * reach;
            }
        }
        reaches.fill(Lanes([eta; LANES]));
        true
    }

    /// Each column's factor, which brings its price in `tube` to the real one.
    pub fn emphasis(&self, tube: &Tube, robot: &Robot) -> Emphasis {
        if self.0[0].is_empty() {
            return Emphasis::default();
        }
        let costs = column_costs(tube, robot);
        let factor =
            |([real, fitted], cost): (&[f64; 2], &f64)| match (cost + real) / (cost + fitted) {
                ratio if ratio.is_finite() => ratio.clamp(1.0 / MOST_EMPHASIS, MOST_EMPHASIS),
                _ => 1.0,
            };
        [0, 1].map(|source| {
            self.0[source]
                .iter()
                .zip(&costs[source])
                .map(factor)
                .collect()
        })
    }
}

/// The one η of [`ColumnFactors::fit_row`] in a tube with a window, from its bounds and `variances` along
/// the axes of `c`.
pub(super) fn windowed_eta(
    tube: &Tube,
    variances: &Path,
    t: usize,
    c: &[(usize, f64)],
    multiplier: f64,
) -> Option<f64> {
    let reach = tube.rough_support(t, c);
    let spread = |&(k, factor): &(usize, f64)| factor.abs() * variances.stage(t)[k].abs().sqrt();
    // Remainders are not in the variances, but no t + 1 shares have a smaller sum of squares.
    let squares = c
        .iter()
        .map(spread)
        .sum::<f64>()
        .powi(2)
        .max(reach * reach / (t + 1) as f64);
    Some(0.5 * multiplier * reach / squares).filter(|eta| eta.is_finite() && tube.has_response(t))
}
