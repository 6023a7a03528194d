//! The motion within a step.
//!
//! At the share s of a step, a state is off the chord between the step's ends by
//! −s (1 − s) dt² ẍ / 2, for some mean ẍ of its acceleration. That is bounded over a box which the
//! flow cannot leave: one that holds the start plus [0, dt] times the rates over itself (Picard).

use std::sync::Arc;

use crate::dynamics::System;
use crate::expression::{Enclosure, Runner};

type Range = [f64; 2];

/// Boxes that are tried for one piece of a step, and by what share each is widened.
const TRIES: usize = 8;
const INFLATION: f64 = 0.1;
/// A step that is long for its equations is halved, up to so many times.
const HALVINGS: u32 = 8;
const KEPT_HALVINGS: u32 = 2;

/// For each step and state, the range of −dt² ẍ / 8: how far off the chord it is at mid-step.
#[derive(Debug, Default)]
pub(crate) struct Arcs {
    n: usize,
    /// Empty unless the scenario is continuous.
    ranges: Vec<Range>,
}

impl Arcs {
    pub fn reset(&mut self, n: usize, steps: usize) {
        self.n = n;
        self.ranges.clear();
        self.ranges.resize(n * steps, [0.0; 2]);
    }

    pub fn is_empty(&self) -> bool {
        self.ranges.is_empty()
    }

    /// The most that the states stray along `c` from their chord in step `t`; never negative.
    #[inline(always)]
    pub fn along(&self, t: usize, c: impl IntoIterator<Item = (usize, f64)>) -> f64 {
        let Some(ranges) = self
            .ranges
            .get(t * self.n..)
            .filter(|rest| !rest.is_empty())
        else {
            return 0.0;
        };
        let term = |(k, factor): (usize, f64)| (factor * ranges[k][0]).max(factor * ranges[k][1]);
        c.into_iter().map(term).sum::<f64>().max(0.0)
    }

    /// The most that these states stray, added up, whichever way each goes.
    #[inline(always)]
    pub fn size(&self, t: usize, states: &[usize]) -> f64 {
        match self.ranges.get(t * self.n..(t + 1) * self.n) {
            Some(ranges) if self.n > 0 => states
                .iter()
                .map(|&k| ranges[k][1].max(-ranges[k][0]))
                .sum(),
            _ => 0.0,
        }
    }
}

/// The least, within a step, of a margin that has these values at its `ends` and whose arc takes
/// `sag` at mid-step.
pub(crate) fn least_on_arc([first, last]: [f64; 2], sag: f64) -> f64 {
    let rise = (last - first).abs();
    match rise >= 4.0 * sag {
        true => first.min(last),
        false => first.midpoint(last) - sag - rise * rise / (16.0 * sag),
    }
}

/// A model's equations, ready to be bounded.
pub(crate) struct Flow<'a> {
    system: &'a System,
    rates: Runner<'a, Enclosure>,
    accelerations: Runner<'a, Enclosure>,
    /// Where the next step begins its halving: equations that are stiff in one step stay so.
    halvings: u32,
}

impl<'a> Flow<'a> {
    /// With `uncertain`, the parameters take their whole ranges.
    pub fn new(system: &'a System, uncertain: bool) -> Self {
        let mut runners = [system.rates.runner(), system.accelerations.runner()];
        runners
            .iter_mut()
            .filter(|_| uncertain)
            .for_each(|runner| system.admit_ranges(runner));
        let [rates, accelerations] = runners;
        Self {
            system,
            rates,
            accelerations,
            halvings: 0,
        }
    }

    /// Sets the arcs of step `t`, for any stage within `bounds` of this one. False if there is no bound.
    pub fn bound(&mut self, t: usize, stage: &[f64], bounds: &[f64], arcs: &mut Arcs) -> bool {
        let n = self.system.n;
        let start: Vec<Range> = stage
            .iter()
            .zip(bounds)
            .map(|(x, b)| [x - b, x + b])
            .collect();
        let found = (self.halvings..=HALVINGS).find_map(|halvings| {
            self.halvings = halvings.min(KEPT_HALVINGS);
            self.accelerations(t, start.clone(), 1 << halvings)
        });
        let scale = -self.system.dt * self.system.dt / 8.0;
        for (slot, &[low, high]) in arcs.ranges[t * n..].iter_mut().zip(found.iter().flatten()) {
            *slot = [scale * high, scale * low];
        }
        found.is_some()
    }

    /// The expression that left the last step without a bound, if one did.
    pub fn singularity(&mut self) -> Option<Arc<str>> {
        self.rates.singularity()
    }

    /// The range of each state's acceleration in step `t`, taken in so many pieces.
    fn accelerations(
        &mut self,
        t: usize,
        mut start: Vec<Range>,
        pieces: usize,
    ) -> Option<Vec<Range>> {
        let (n, span) = (self.system.n, self.system.dt / pieces as f64);
        let mut hull = vec![[f64::INFINITY, f64::NEG_INFINITY]; n];
        for piece in 0..pieces {
            let time = [0, 1].map(|end| t as f64 * self.system.dt + (piece + end) as f64 * span);
            let swept = self.sweep(&start, time, span)?;
            run(&mut self.accelerations, &swept, time);
            for k in 0..n {
                let (acceleration, rate) = (self.accelerations.output(k), self.rates.output(k));
                if !(acceleration.low + acceleration.high).is_finite() {
                    return None;
                }
                hull[k] = [
                    hull[k][0].min(acceleration.low),
                    hull[k][1].max(acceleration.high),
                ];
                start[k] = [
                    start[k][0] + span * rate.low,
                    start[k][1] + span * rate.high,
                ];
            }
        }
        Some(hull)
    }

    /// A box that holds the flow from `start` for `span` seconds. It leaves the rates over one.
    fn sweep(&mut self, start: &[Range], time: Range, span: f64) -> Option<Vec<Range>> {
        let (mut trial, mut image) = (start.to_vec(), start.to_vec());
        for _ in 0..TRIES {
            run(&mut self.rates, &trial, time);
            let mut inside = true;
            for k in 0..self.system.n {
                let rate = self.rates.output(k);
                if !(rate.low + rate.high).is_finite() {
                    return None;
                }
                let [back, on] = [span * rate.low.min(0.0), span * rate.high.max(0.0)];
                image[k] = [start[k][0] + back, start[k][1] + on];
                if image[k][0] < trial[k][0] || image[k][1] > trial[k][1] {
                    let spare = INFLATION * (on - back);
                    (trial[k], inside) = (
                        [
                            trial[k][0].min(image[k][0] - spare),
                            trial[k][1].max(image[k][1] + spare),
                        ],
                        false,
                    );
                }
            }
            if inside {
                return Some(image);
            }
        }
        None
    }
}

fn run(runner: &mut Runner<Enclosure>, stage: &[Range], time: Range) {
    for (slot, &[low, high]) in stage.iter().chain([&time]).enumerate() {
        *runner.variable(slot) = Enclosure::unknown(low.midpoint(high), 0.5 * (high - low));
    }
    runner.run();
}
