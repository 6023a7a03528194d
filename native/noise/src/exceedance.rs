//! How likely a new sample is to lie outside a set that was fitted to others, whatever their distribution.
//!
//! A convex program in d variables has at most d samples that bind. So for N independent samples of one
//! distribution, that chance is at most d / (N + 1) on average, and is over ε no more often than N trials
//! of chance ε have fewer than d successes. This is the scenario approach.

pub(crate) fn on_average(samples: usize, variables: usize) -> f64 {
    (variables as f64 / (samples + 1) as f64).min(1.0)
}

/// What the chance is at most, with that `confidence`.
pub(crate) fn at_most(samples: usize, variables: usize, confidence: f64) -> f64 {
    let fewer_successes = |chance: f64| {
        let (mut logarithm, mut sum) = (samples as f64 * (-chance).ln_1p(), 0.0);
        for successes in 0..variables.min(samples + 1) {
            sum += logarithm.exp();
            let ways = (samples - successes) as f64 / (successes + 1) as f64;
            logarithm += (ways * chance / (1.0 - chance)).ln();
        }
        sum
    };
    crate::gaussian::least([0.0, 1.0], |chance| {
        fewer_successes(chance) <= 1.0 - confidence
    })
}
