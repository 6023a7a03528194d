//! What a robot does within a step when it follows its equations, ẋ = f + E w / dt, exactly.
//!
//! It ends at the Runge-Kutta step plus D w̄ plus a remainder, with w̄ in the noise set. The remainder
//! has three parts: the error of integration, what the noise does through the equations before the
//! step is over, and how far E is from D on the way.

mod slopes;
mod sweep;
mod truncation;

use std::sync::Arc;

use slopes::{Slopes, run_along};
use sweep::Sweeper;
use truncation::Series;

use crate::dynamics::System;
use crate::expression::{Ball, Enclosure, Jet, Runner, Scalar, larger};

pub(super) type Range = [f64; 2];

const EMPTY: Range = [f64::INFINITY, f64::NEG_INFINITY];
/// Guesses at how far the noise takes a state within a step, and how much each leaves to spare.
const GUESSES: usize = 8;
const SPARE: f64 = 1.5;
/// Covers the rounding of the step's constants, as a share of the way that it makes.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

fn unknown([low, high]: Range) -> Enclosure {
    Enclosure::unknown(low.midpoint(high), 0.5 * (high - low))
}

fn run(runner: &mut Runner<Enclosure>, ranges: &[Range]) {
    for (slot, &range) in ranges.iter().enumerate() {
        *runner.variable(slot) = unknown(range);
    }
    runner.run();
}

/// Widens a range to hold another. A NaN stays.
fn include(range: &mut Range, [low, high]: Range) {
    *range = [range[0].least(low), larger(range[1], high)];
}

/// Bounds on one step, for each state.
#[derive(Debug, Clone, Default)]
pub(super) struct Passage {
    /// The range of its acceleration without noise.
    pub accelerations: Vec<Range>,
    /// How far it can go beyond both ends of the step.
    pub overshoots: Vec<f64>,
    /// Infinite where only the accelerations have a bound.
    pub remainders: Vec<f64>,
}

/// The noise of one step: its scale, and the entries of D without that.
#[derive(Clone, Copy)]
pub(super) struct Noise<'a> {
    pub scale: f64,
    pub planned: &'a [f64],
}

impl Noise<'_> {
    pub const NONE: Self = Self {
        scale: 0.0,
        planned: &[],
    };
}

/// What has built up since the start of a step, for each state.
#[derive(Clone)]
struct Tally {
    seconds: f64,
    /// How far the flow without noise is from the Runge-Kutta substeps.
    error: Vec<f64>,
    /// How far the noise has taken it from that flow, and the most so far.
    stray: Vec<f64>,
    widest: Vec<f64>,
    /// How much of that D w̄ leaves out, and the most that this has come to for each second.
    unexplained: Vec<f64>,
    pace: Vec<f64>,
    /// The most that other states and the time change its rate, and that it speeds itself up.
    drive: Vec<f64>,
    growth: Vec<f64>,
}

/// A model's equations, ready to be bounded.
pub(super) struct Flow<'a> {
    system: &'a System,
    sweeper: Sweeper<'a>,
    accelerations: Runner<'a, Enclosure>,
    noise: Runner<'a, Enclosure>,
    slopes: Runner<'a, Jet<2>>,
    series: Runner<'a, Series>,
    /// Whether each state shares no column of E with another. If such a state decays, that only
    /// makes w̄ smaller.
    private: Vec<bool>,
    /// A guess at `Tally::widest`.
    margin: Vec<f64>,
}

impl<'a> Flow<'a> {
    pub fn new(system: &'a System) -> Self {
        let mut private = vec![true; system.n];
        for column in system.noise_entries.chunk_by(|a, b| a.1 == b.1) {
            (column.iter()).for_each(|&(row, _)| private[row] &= column.len() == 1);
        }
        Self {
            system,
            sweeper: Sweeper::new(system.rates.runner(), system.n, system.width()),
            accelerations: system.accelerations.runner(),
            noise: system.noise.runner(),
            slopes: system.rates.runner(),
            series: system.rates.runner(),
            private,
            margin: vec![0.0; system.n],
        }
    }

    /// The ranges of all variables: a stage within `bounds`, the `time`, and the parameters, which
    /// are at their centres unless `uncertain`.
    pub fn ranges(
        &self,
        stage: &[f64],
        bounds: &[f64],
        time: Range,
        uncertain: bool,
    ) -> Vec<Range> {
        let around = |centre: f64, radius: f64| [centre - radius, centre + radius];
        let stage = stage.iter().zip(bounds).map(|(&x, &b)| around(x, b));
        let parameters = self.system.uncertain.iter();
        let parameters = parameters.map(|it| around(it.centre, it.radius * f64::from(uncertain)));
        stage.chain([time]).chain(parameters).collect()
    }

    /// The expression that left the last step without a bound, if one did.
    pub fn singularity(&mut self) -> Option<Arc<str>> {
        (self.sweeper.rates.singularity()).or_else(|| self.noise.singularity())
    }

    /// A step from any variables in `start`. `None` if not even its accelerations have a bound.
    pub fn bound(&mut self, mut start: Vec<Range>, noise: Noise) -> Option<Passage> {
        let (system, zeros) = (self.system, vec![0.0; self.system.n]);
        let (n, dt, span) = (system.n, system.dt, system.dt / system.substeps as f64);
        let mut accelerations = vec![EMPTY; n];
        let mut tally = Some(Tally {
            seconds: 0.0,
            error: zeros.clone(),
            stray: zeros.clone(),
            widest: zeros.clone(),
            unexplained: zeros.clone(),
            pace: zeros.clone(),
            drive: zeros.clone(),
            growth: zeros,
        });
        for substep in 1..=system.substeps {
            let so_far = tally.take()?;
            let swept = self.sweeper.sweep(&start, span)?;
            for piece in &swept {
                self.add_accelerations(piece, &mut accelerations)?;
            }
            let onward = substep < system.substeps;
            tally = self.substep((&mut start, onward), (span, &swept), noise, so_far);
        }
        let (mut overshoots, mut remainders) = (vec![f64::INFINITY; n], vec![f64::INFINITY; n]);
        for (k, tally) in (0..n).filter_map(|k| Some((k, tally.as_ref()?))) {
            // Past a turning point, only the other states and the time give the rate a size.
            let turn = 0.5 * dt * dt * tally.drive[k] * libm::exp(tally.growth[k] * dt);
            overshoots[k] = turn + tally.widest[k];
            remainders[k] = tally.error[k] + dt * tally.pace[k];
            self.margin[k] = SPARE * tally.widest[k];
        }
        Some(Passage {
            accelerations,
            overshoots,
            remainders,
        })
    }

    fn add_accelerations(&mut self, piece: &[Range], hull: &mut [Range]) -> Option<()> {
        let (n, clock) = (self.system.n, self.system.width());
        run(&mut self.accelerations, piece);
        let outputs = (0..n).map(|k| self.accelerations.output(k));
        let mut found: Vec<Range> = outputs.map(|it| [it.low, it.high]).collect();
        let is_bounded = |&[low, high]: &Range| (low + high).is_finite();
        // The derivative of a norm has no formula at zero, but it has a bound.
        if !found.iter().all(is_bounded) {
            run(&mut self.sweeper.rates, piece);
            let rates = &self.sweeper.rates;
            run_along(&mut self.slopes, piece, |slot| match slot < n {
                true => Ball::between([rates.output(slot).low, rates.output(slot).high]),
                false => Ball::new(f64::from(slot == clock), 0.0),
            });
            for (k, range) in found.iter_mut().enumerate().filter(|it| !is_bounded(it.1)) {
                *range = self.slopes.output(k).terms[1].range();
            }
        }
        (hull.iter_mut().zip(&found)).for_each(|(hull, &range)| include(hull, range));
        found.iter().all(is_bounded).then_some(())
    }

    /// Adds one substep to the `tally`, and moves `start` to its end if another follows.
    fn substep(
        &mut self,
        (start, onward): (&mut [Range], bool),
        (span, swept): (f64, &[Vec<Range>]),
        noise: Noise,
        tally: Tally,
    ) -> Option<Tally> {
        let (n, clock) = (self.system.n, self.system.width());
        let (mut hull, mut stages) = (vec![EMPTY; start.len()], vec![EMPTY; n]);
        let variables = (&*start, n, clock);
        let mut by_series =
            truncation::by_series(&mut self.series, variables, (span, swept), &mut stages);
        // A box that closes over the whole substep holds its stages too.
        for piece in swept.iter().chain((swept.len() > 1).then_some(&stages)) {
            (hull.iter_mut().zip(piece)).for_each(|(hull, &range)| include(hull, range));
        }
        let (mut tally, slopes) = self.add_noise(&hull, span, noise, &tally)?;

        let by_slopes = truncation::by_slopes(&slopes, span);
        if !by_series.iter().all(|it| it.is_finite()) {
            let others = truncation::by_linear_part(&slopes, span);
            (by_series.iter_mut().zip(others)).for_each(|(error, other)| *error = error.min(other));
        }
        let error = |k: usize| by_slopes[k].min(by_series[k]) + ROUNDING * span * slopes.speed(k);
        slopes.part(&mut tally.error, &vec![0.0; n], span, |_, _, _| ())?;
        for k in 0..n {
            tally.error[k] += error(k);
            tally.drive[k] = tally.drive[k].max(slopes.drive(k, |j| j != k));
            tally.growth[k] = tally.growth[k].max(slopes.own(k)[1]);
        }
        if onward {
            // The box moves with its centre, and so shrinks as the equations decay.
            let balls: Vec<_> = start.iter().map(|&range| Ball::between(range)).collect();
            let held = |slot: usize| Ball::new(0.0, balls[slot].radius * f64::from(slot >= n));
            run_along(&mut self.slopes, &hull, held);
            let forcing: Vec<_> = (0..n)
                .map(|k| self.slopes.output(k).terms[1].size())
                .collect();
            let mut radii: Vec<_> = balls[..n].iter().map(|it| it.radius).collect();
            slopes.part(&mut radii, &forcing, span, |_, _, _| ())?;
            let centre: Vec<_> = balls
                .iter()
                .map(|it| Enclosure::constant(it.centre))
                .collect();
            let (rates, length) = (&mut self.sweeper.rates, Enclosure::constant(span));
            let ends = truncation::runge_kutta(rates, (&centre, n, clock), length, |_, _| ());
            for (k, end) in ends.iter().enumerate() {
                let radius = radii[k] + 2.0 * error(k);
                start[k] = [end.low - radius, end.high + radius];
            }
            start[clock] = start[clock].map(|time| time + span);
        }
        Some(tally)
    }

    /// The tally after `span` more seconds of noise round a flow in the `hull`, and the slopes
    /// wherever that can take it.
    fn add_noise(
        &mut self,
        hull: &[Range],
        span: f64,
        Noise { scale, planned }: Noise,
        before: &Tally,
    ) -> Option<(Tally, Slopes)> {
        let (system, n) = (self.system, self.system.n);
        for _ in 0..GUESSES {
            let mut reached = hull.to_vec();
            for (range, margin) in reached.iter_mut().zip(&self.margin) {
                *range = [range[0] - margin, range[1] + margin];
            }
            let slopes = Slopes::over(system, &mut self.slopes, &reached)?;
            let (mut forcing, mut unplanned) = (vec![0.0; n], vec![0.0; n]);
            if scale > 0.0 {
                run(&mut self.noise, &reached);
                for (index, &(row, _)) in system.noise_entries.iter().enumerate() {
                    let Enclosure { low, high, .. } = *self.noise.output(index);
                    let from = |value: f64| scale / system.dt * (high - value).max(value - low);
                    forcing[row] += from(0.0);
                    unplanned[row] += from(planned.get(index).copied().unwrap_or(0.0));
                }
            }
            let (mut tally, mut stray) = (before.clone(), before.stray.clone());
            slopes.part(&mut stray, &forcing, span, |gaps, rises, seconds| {
                let at = |share: f64| -> Vec<f64> {
                    let gap = |k: usize| gaps[k] + share * seconds * rises[k].max(0.0);
                    (0..n).map(gap).collect()
                };
                let (mean, last) = (at(0.5), at(1.0));
                tally.seconds += seconds;
                for k in 0..n {
                    let [low, high] = slopes.own(k);
                    let own = high.max(if self.private[k] { 0.0 } else { -low });
                    let rate = slopes.cross(k, &mean) + own * mean[k] + unplanned[k];
                    tally.unexplained[k] += seconds * rate;
                    // Its mean from the start bounds the states within the step too.
                    tally.pace[k] = tally.pace[k].max(tally.unexplained[k] / tally.seconds);
                    tally.widest[k] = tally.widest[k].max(last[k]);
                }
            })?;
            tally.stray = stray;
            let mut holds = true;
            for (margin, &widest) in self.margin.iter_mut().zip(&tally.widest) {
                if widest > 0.0 && widest >= *margin {
                    (*margin, holds) = (SPARE * widest, false);
                }
            }
            if holds {
                return Some((tally, slopes));
            }
        }
        self.margin.fill(0.0);
        None
    }
}
