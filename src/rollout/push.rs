//! Where one robot's noise and uncertain parameters come from, in one rollout.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use crate::scenario::NoiseSet;

/// How each step's disturbance of the state, and each step's measurement, changes some value.
#[derive(Clone)]
pub(super) struct Pulls {
    pub states: Vec<f64>,
    pub readings: Vec<f64>,
}

#[derive(Clone)]
pub(super) enum Push {
    /// No noise, and each parameter at the middle of its range.
    Calm,
    /// Noise of full size in a random direction, and parameters anywhere in their ranges.
    Random(Xoshiro256PlusPlus),
    /// The noise that goes furthest along `pulls`.
    Aimed {
        pulls: Pulls,
        /// The size of the noise, as a share of the most that the scenario allows.
        strength: f64,
        /// One bit for each parameter, set for the top of its range; `None` is the middle.
        corner: Option<u64>,
    },
}

impl Push {
    /// Depends on nothing but these numbers, so every plan of a scenario meets the same noise.
    pub fn random(seed: u64, rollout: usize, robot: usize) -> Self {
        let stir = |seed| Xoshiro256PlusPlus::seed_from_u64(seed);
        let stream = (rollout as u64) << 16 | robot as u64;
        Self::Random(stir(stir(seed).random::<u64>() ^ stream))
    }

    /// Where parameter number `index` is in its range, from -1 to 1.
    pub fn parameter(&mut self, index: usize) -> f64 {
        match self {
            Self::Random(rng) => rng.random_range(-1.0..=1.0),
            Self::Aimed {
                corner: Some(bits), ..
            } => 2.0 * (*bits >> (index % 64) & 1) as f64 - 1.0,
            _ => 0.0,
        }
    }

    /// Sets the `w` that enters the `n` states of step `t` through a matrix with these `entries`,
    /// each a row, a column and a value. Each column past the first `n` has a bound of its own.
    pub fn noise(
        &mut self,
        set: NoiseSet,
        (t, n): (usize, usize),
        entries: impl Iterator<Item = (usize, usize, f64)>,
        w: &mut [f64],
    ) {
        self.draw(set, (t, n), |pulls| &pulls.states, entries, w);
    }

    /// Sets the `v` that spoils the measurement of step `t` by these `errors`.
    pub fn misreading(&mut self, set: NoiseSet, t: usize, errors: &[f64], v: &mut [f64]) {
        let entries = errors.iter().enumerate().map(|(k, &error)| (k, k, error));
        self.draw(set, (t, errors.len()), |pulls| &pulls.readings, entries, v);
    }

    fn draw(
        &mut self,
        set: NoiseSet,
        (t, rows): (usize, usize),
        aim: fn(&Pulls) -> &Vec<f64>,
        entries: impl Iterator<Item = (usize, usize, f64)>,
        w: &mut [f64],
    ) {
        let push_out = |w: &mut [f64], size: f64| {
            let (shared, own) = w.split_at_mut(rows);
            to_boundary(set, shared, size);
            to_boundary(NoiseSet::Box, own, size);
        };
        match self {
            Self::Calm => w.fill(0.0),
            Self::Random(rng) => {
                w.fill_with(|| rng.sample(StandardNormal));
                push_out(w, 1.0);
            }
            Self::Aimed {
                pulls, strength, ..
            } => {
                w.fill(0.0);
                if let Some(pull) = aim(pulls).chunks(rows).nth(t) {
                    entries.for_each(|(row, column, value)| w[column] += pull[row] * value);
                    push_out(w, *strength);
                }
            }
        }
    }
}

/// Replaces a direction with the point furthest along it in the set, scaled by `size`.
fn to_boundary(set: NoiseSet, w: &mut [f64], size: f64) {
    // Far from a noise zone the squares would underflow, and the point fall outside the set.
    let largest = w.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
    if !largest.is_normal() {
        return w.fill(0.0);
    }
    match set {
        NoiseSet::Ball => {
            let inverse = 1.0 / largest;
            w.iter_mut().for_each(|value| *value *= inverse);
            let factor = size / w.iter().map(|value| value * value).sum::<f64>().sqrt();
            w.iter_mut().for_each(|value| *value *= factor);
        }
        NoiseSet::Box => {
            let pushed = w.iter_mut().filter(|value| **value != 0.0);
            pushed.for_each(|value| *value = size.copysign(*value));
        }
    }
}
