//! Where the certificate writes down its margins.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::plan::ConstraintKind;
use crate::tube::UNBOUNDED;

/// Each margin is reduced by this share of the size of the numbers that it came from.
const ALLOWANCE: f64 = 1e-13;

/// A margin, and the step at which it was taken.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Reading {
    pub margin: f64,
    pub step: usize,
}

/// One constraint over the whole horizon.
#[derive(Debug, Clone)]
pub(crate) struct Check {
    pub kind: ConstraintKind,
    pub robot: usize,
    /// Index of the limit, obstacle part, inequality, other robot or link.
    pub subject: usize,
    pub least: Reading,
    /// The first step at which it is broken.
    pub broken: Option<Reading>,
    /// The singular expression that kept it from being bounded.
    pub singularity: Option<Arc<str>>,
}

/// The margins of one robot's constraints.
#[derive(Debug)]
pub(crate) struct Margins {
    robot: usize,
    steps: usize,
    pub checks: Vec<Check>,
    /// The least margin of each kind at each step.
    pub series: BTreeMap<ConstraintKind, Vec<f64>>,
}

/// The margins, opened at one constraint.
pub(super) struct Recorder<'a> {
    check: &'a mut Check,
    series: &'a mut [f64],
}

impl Margins {
    pub fn new(robot: usize, steps: usize) -> Self {
        Self {
            robot,
            steps,
            checks: Vec::new(),
            series: BTreeMap::new(),
        }
    }

    /// Notes that the constraints of a kind that are not recorded have about this much room or more.
    pub(super) fn pass_over(&mut self, kind: ConstraintKind, room: f64, steps: usize) {
        if room.is_finite() {
            let series = (0..=self.steps).map(|t| if t < steps { room } else { f64::INFINITY });
            self.series.insert(kind, series.collect());
        }
    }

    pub(super) fn open(&mut self, kind: ConstraintKind, subject: usize) -> Recorder<'_> {
        let check = self.checks.push_mut(Check {
            kind,
            robot: self.robot,
            subject,
            least: Reading {
                margin: f64::INFINITY,
                step: 0,
            },
            broken: None,
            singularity: None,
        });
        let series = self.series.entry(kind);
        let series = series.or_insert_with(|| vec![f64::INFINITY; self.steps + 1]);
        Recorder { check, series }
    }
}

impl Recorder<'_> {
    /// A lower bound above this neither breaks the constraint nor is the least of its step, so it
    /// need not be sharpened.
    #[inline(always)]
    pub fn ample(&self, t: usize) -> f64 {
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
        if margin < self.check.least.margin {
            self.check.least = Reading { margin, step: t };
        }
        if margin < 0.0 {
            self.check.broken.get_or_insert(Reading { margin, step: t });
        }
    }

    pub fn blame(&mut self, singularity: Option<Arc<str>>) {
        self.check.singularity = self.check.singularity.take().or(singularity);
    }
}
