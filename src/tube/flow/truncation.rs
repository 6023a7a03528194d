//! The error of one Runge-Kutta step.
//!
//! As functions of the step's length h, the step and the flow agree in their first five Taylor
//! terms. So they differ by h⁵ times the difference of the next, at some shorter length.

use super::slopes::Slopes;
use super::{Range, include, unknown};
use crate::expression::{Ball, Jet, Runner, Scalar, larger};

const ORDER: usize = 5;
const EXPONENTIAL_TERMS: usize = 8;

pub(super) type Series = Jet<{ ORDER + 1 }>;

/// The states after one step of length `span` from these `variables`, of which the first `n` are
/// states and number `clock` is the time. `visit` sees the states at which the rates are taken.
pub(super) fn runge_kutta<S: Scalar>(
    rates: &mut Runner<S>,
    (variables, n, clock): (&[S], usize, usize),
    span: S,
    mut visit: impl FnMut(usize, &S),
) -> Vec<S> {
    for (slot, &value) in variables.iter().enumerate() {
        *rates.variable(slot) = value;
    }
    let (mut sums, mut slopes) = (vec![S::constant(0.0); n], Vec::with_capacity(n));
    for (weight, onward) in [(1.0, 0.5), (2.0, 0.5), (2.0, 1.0), (1.0, 0.0)] {
        rates.run();
        slopes.clear();
        slopes.extend((0..n).map(|k| *rates.output(k)));
        let way = span.times(S::constant(onward));
        for (k, &slope) in slopes.iter().enumerate() {
            sums[k] = sums[k].plus(slope.times(S::constant(weight)));
            if onward > 0.0 {
                *rates.variable(k) = variables[k].plus(way.times(slope));
                visit(k, rates.variable(k));
            }
        }
        *rates.variable(clock) = variables[clock].plus(way);
    }
    let sixth = span.times(S::constant(6.0).reciprocal());
    let end = |(sum, start): (S, &S)| start.plus(sixth.times(sum));
    sums.into_iter().zip(variables).map(end).collect()
}

/// The error of each state in a step from `start`, whose flow stays in the `swept` boxes; NaN near
/// a kink. `stages` grows to hold the states at which the step takes the rates.
pub(super) fn by_series(
    rates: &mut Runner<Series>,
    (start, n, clock): (&[Range], usize, usize),
    (span, swept): (f64, &[Vec<Range>]),
    stages: &mut [Range],
) -> Vec<f64> {
    let level = |&range: &Range| Series::line(unknown(range), Ball::ZERO);
    let variables: Vec<_> = start.iter().map(level).collect();
    let length = Series::line(unknown([0.0, span]), Ball::ONE);
    let step = runge_kutta(rates, (&variables, n, clock), length, |k, state| {
        include(&mut stages[k], [state.value.low, state.value.high]);
    });
    let (mut errors, power) = (vec![0.0; n], libm::pow(span, ORDER as f64));
    for piece in swept {
        for (slot, range) in piece.iter().enumerate() {
            // A sum of squares is not known to stay one while its terms are filled in.
            let slope = if slot < n || slot == clock {
                Ball::ONE
            } else {
                Ball::ZERO
            };
            *rates.variable(slot) = Series::line(unknown(*range), slope);
        }
        for order in 1..=ORDER {
            rates.run();
            let terms: Vec<_> = (0..n).map(|k| rates.output(k).terms[order - 1]).collect();
            for (k, term) in terms.into_iter().enumerate() {
                rates.variable(k).terms[order] = term.scaled(1.0 / order as f64);
            }
        }
        for (k, error) in errors.iter_mut().enumerate() {
            let (flow, step) = (rates.variable(k).terms[ORDER], step[k].terms[ORDER]);
            let apart = (flow.centre - step.centre).abs() + flow.radius + step.radius;
            *error = larger(power * apart, *error);
        }
    }
    errors
}

/// A coarser bound that holds across a kink too. Both the step and the flow add up rates that are
/// taken, on average, half a step along, so only the change of the slopes and of the rates is left.
pub(super) fn by_slopes(slopes: &Slopes, span: f64) -> Vec<f64> {
    let accelerations: Vec<f64> = (0..slopes.n).map(|k| slopes.drive(k, |_| true)).collect();
    let error = |k: usize| {
        let term = |(j, slope): (usize, Ball)| {
            let swing = span * accelerations.get(j).unwrap_or(&0.0);
            slope.radius * slopes.speed(j) + slope.centre.abs() * swing
        };
        span * span * slopes.row(k).map(term).sum::<f64>()
    };
    (0..slopes.n).map(error).collect()
}

/// One for a kink beside a quick lag. With slopes C ± R and rates up to s, the linear part is
/// integrated to fifth order and the rest to second: e^(h |C|) (h⁵ |C|⁴ s / 120 + h² R s).
pub(super) fn by_linear_part(slopes: &Slopes, span: f64) -> Vec<f64> {
    let apply = |part: fn(Ball) -> f64, of: &[f64]| -> Vec<f64> {
        let term = |(j, slope): (usize, Ball)| span * part(slope) * of.get(j).unwrap_or(&0.0);
        (0..slopes.n)
            .map(|k| slopes.row(k).map(term).sum())
            .collect()
    };
    let linear = |of: &[f64]| apply(|slope| slope.centre.abs(), of);
    // The time is a variable too, in some slot after the inputs.
    let slots = (0..slopes.n)
        .flat_map(|k| slopes.row(k))
        .map(|(j, _)| j + 1)
        .max();
    let ways: Vec<_> = (0..slots.unwrap_or(0))
        .map(|j| span * slopes.speed(j))
        .collect();
    let fifth = (1..ORDER).fold(ways.clone(), |term, _| linear(&term));
    let rest = apply(|slope| slope.radius, &ways);
    let mut term: Vec<_> = fifth.iter().zip(rest).map(|(a, b)| a / 120.0 + b).collect();
    let mut errors = term.clone();
    for order in 1..=EXPONENTIAL_TERMS {
        term = linear(&term).iter().map(|it| it / order as f64).collect();
        (errors.iter_mut().zip(&term)).for_each(|(sum, term)| *sum += term);
    }
    let largest = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
    let tail = largest(&term) * libm::expm1(largest(&linear(&vec![1.0; slopes.n])));
    errors.iter().map(|error| error + tail).collect()
}
