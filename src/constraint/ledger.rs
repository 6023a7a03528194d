//! Where the certificate writes down its margins.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::certificate::UNBOUNDED;
use crate::plan::ConstraintKind;

/// Each margin is reduced by this share of the size of the numbers that it came from.
const ALLOWANCE: f64 = 1e-13;

/// One constraint over the whole horizon.
#[derive(Debug, Clone)]
pub(crate) struct Check {
    pub kind: ConstraintKind,
    pub robot: usize,
    /// Index of the limit, obstacle part, inequality, other robot or link.
    pub subject: usize,
    /// Its least margin, and the step of that.
    pub least: (f64, usize),
    /// Its margin at the first step that it is broken, and that step.
    pub broken: Option<(f64, usize)>,
    /// The singular expression that kept it from being bounded.
    pub singularity: Option<Arc<str>>,
}

impl Check {
    /// The least margin and its step; where that is unbounded, the first that is negative.
    pub fn telling(&self) -> (f64, usize) {
        self.broken
            .filter(|_| self.least.0 <= -0.1 * UNBOUNDED)
            .unwrap_or(self.least)
    }
}

/// The margins of one robot's constraints.
#[derive(Debug)]
pub(crate) struct Ledger {
    robot: usize,
    steps: usize,
    pub checks: Vec<Check>,
    /// The least margin of each kind at each step.
    pub series: BTreeMap<ConstraintKind, Vec<f64>>,
}

/// The ledger, opened at one constraint.
pub(super) struct Account<'a> {
    check: &'a mut Check,
    series: &'a mut [f64],
}

impl Ledger {
    pub fn new(robot: usize, steps: usize) -> Self {
        Self {
            robot,
            steps,
            checks: Vec::new(),
            series: BTreeMap::new(),
        }
    }

    pub(super) fn open(&mut self, kind: ConstraintKind, subject: usize) -> Account<'_> {
        let check = self.checks.push_mut(Check {
            kind,
            robot: self.robot,
            subject,
            least: (f64::INFINITY, 0),
            broken: None,
            singularity: None,
        });
        let series = self.series.entry(kind);
        let series = series.or_insert_with(|| vec![f64::INFINITY; self.steps + 1]);
        Account { check, series }
    }
}

impl Account<'_> {
    /// A lower bound above this neither breaks the constraint nor is the least of its step, so it
    /// need not be sharpened.
    #[inline(always)]
    pub fn bar(&self, t: usize) -> f64 {
        self.series[t].max(1e-6)
    }

    /// Records a margin that was computed from numbers of about `size`. NaN counts as broken.
    #[inline(always)]
    pub fn record(&mut self, t: usize, margin: f64, size: f64) {
        let margin = margin - ALLOWANCE * size;
        let margin = if margin > -UNBOUNDED {
            margin
        } else {
            -UNBOUNDED
        };
        if margin < self.series[t] {
            self.series[t] = margin;
        }
        if margin < self.check.least.0 {
            self.check.least = (margin, t);
        }
        if margin < 0.0 {
            self.check.broken.get_or_insert((margin, t));
        }
    }

    pub fn blame(&mut self, singularity: Option<Arc<str>>) {
        self.check.singularity = self.check.singularity.take().or(singularity);
    }
}
