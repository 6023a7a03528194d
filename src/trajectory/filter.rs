//! Notices an optimiser that goes round in circles (Fletcher and Leyffer's filter).
//!
//! The line search sees rows only as they were linearised. Where the cost is flat, long steps can
//! break the true rows as fast as they mend them.

use crate::tuning::newton::FILTER_MARGIN;

/// The cost and the violation of each path so far.
#[derive(Debug, Default)]
pub(super) struct Filter(Vec<(f64, f64)>);

impl Filter {
    /// False if a path breaks rows, and is in neither way better than an earlier one.
    pub fn admits(&mut self, cost: f64, violation: f64, tolerance: f64) -> bool {
        let dominates =
            |old: &(f64, f64)| cost >= old.0 - tolerance && violation > FILTER_MARGIN * old.1;
        let admitted = !self.0.iter().any(dominates);
        self.0.push((cost, violation));
        admitted
    }
}
