//! What can enter the error at each step j: δⱼ = Dⱼ wⱼ + rⱼ, with |rⱼ| ≤ r̄ⱼ by component.

use std::ops::Range;

use crate::dynamics::Path;
use crate::problem::{Problem, Robot};
use crate::scenario::NoiseSet;
use crate::simd::{LANES, Lanes, Simd, SimdBase, SimdFloat, f64x8};

/// D and r̄ for every column, in blocks of lanes.
#[derive(Debug, Clone, Default)]
pub(crate) struct Disturbance {
    ball: bool,
    n: usize,
    /// The row of each entry of D, column by column, and whether it is its column's last.
    entries: Vec<(usize, bool)>,
    /// How many of them share the noise set. The rest are slip, whose columns each stand alone.
    shared: usize,
    /// Whether those are just the diagonal, as they mostly are.
    diagonal: bool,
    noise: Vec<Lanes>,
    remainders: Vec<Lanes>,
    /// A measurement has none.
    has_remainders: bool,
}

/// A direction in which a disturbance can go by up to ±1.
#[derive(Debug, Clone, Copy)]
pub(super) struct Generator {
    /// Whether it is a column of D, rather than a component of r̄.
    pub is_noise: bool,
    /// Whether it is the last of those that share a ball. In a box, each stands alone.
    pub closes_set: bool,
}

impl Disturbance {
    /// D₀ is the start error and Dⱼ = E(zⱼ₋₁, vⱼ₋₁), or E half way to zⱼ for a robot that flows. The
    /// remainders start at zero.
    pub fn new(problem: &Problem, robot: &Robot, path: &Path) -> Self {
        let system = &robot.system;
        let started = (0..system.n)
            .filter(|&k| robot.start_error[k] != 0.0)
            .map(|k| (k, k));
        let mut places: Vec<_> = system
            .noise_entries
            .iter()
            .copied()
            .chain(started)
            .collect();
        places.sort_by_key(|&(row, column)| (column, row));
        places.dedup();

        let mut values = Vec::new();
        let halfway =
            (problem.flows(system) && !system.noise.is_constant()).then(|| path.halfway());
        let path = halfway.as_ref().unwrap_or(path);
        system.along(&system.noise, path, problem.steps, &[], &mut values);
        let blocks = problem.steps / LANES + 1;
        let mut noise = vec![Lanes::ZERO; blocks * places.len()];
        for (slot, &(row, column)) in places.iter().enumerate() {
            if row == column {
                noise[slot].0[0] = problem.noise_scale * robot.start_error[row];
            }
            if let Some(first) = system
                .noise_entries
                .iter()
                .position(|&e| e == (row, column))
            {
                let by_step = values[first..].iter().step_by(system.noise_entries.len());
                for (j, value) in (1..).zip(by_step) {
                    noise[j / LANES * places.len() + slot].0[j % LANES] =
                        problem.noise_scale * value;
                }
            }
        }
        let ends_column = |k: usize| places.get(k + 1).is_none_or(|next| next.1 != places[k].1);
        let shared = places.partition_point(|&(_, column)| column < system.n);
        Self {
            ball: problem.noise_set == NoiseSet::Ball,
            n: system.n,
            shared,
            diagonal: places[..shared]
                .iter()
                .copied()
                .eq((0..system.n).map(|k| (k, k))),
            entries: (0..places.len())
                .map(|k| (places[k].0, ends_column(k)))
                .collect(),
            noise,
            remainders: vec![Lanes::ZERO; blocks * system.n],
            has_remainders: true,
        }
    }

    /// Dⱼ = diag(`error`) for the measurement at each step, padded with zeros to n columns.
    pub fn of_sensor(problem: &Problem, n: usize, error: &[f64]) -> Self {
        let size = |k: usize| Lanes([problem.noise_scale * error.get(k).unwrap_or(&0.0); LANES]);
        let blocks = problem.steps / LANES + 1;
        Self {
            ball: problem.noise_set == NoiseSet::Ball,
            n,
            entries: (0..n).map(|k| (k, true)).collect(),
            shared: n,
            diagonal: true,
            noise: (0..blocks * n).map(|index| size(index % n)).collect(),
            remainders: vec![Lanes::ZERO; blocks * n],
            has_remainders: false,
        }
    }

    /// The most that each component of δⱼ can be.
    pub fn extent(&self, j: usize) -> Vec<f64> {
        let (block, lane) = (j / LANES, j % LANES);
        let mut sums = vec![0.0; self.n];
        let noise = &self.noise[block * self.entries.len()..];
        for (index, (&(k, _), entry)) in self.entries.iter().zip(noise).enumerate() {
            let size = entry.0[lane].abs();
            sums[k] = if self.ball && index < self.shared {
                libm::hypot(sums[k], size)
            } else {
                sums[k] + size
            };
        }
        let remainders = &self.remainders[block * self.n..];
        sums.iter()
            .zip(remainders)
            .map(|(noise, rest)| noise + rest.0[lane])
            .collect()
    }

    /// Calls `visit` with what each generator of one block does through these `rows` of Φ. `vector` has
    /// an entry for each row, and only lends its memory.
    pub(super) fn generators(
        &self,
        block: usize,
        rows: &[Lanes],
        vector: &mut [Lanes],
        mut visit: impl FnMut(&[Lanes], Generator),
    ) {
        let noise = self
            .entries
            .iter()
            .zip(&self.noise[block * self.entries.len()..]);
        let noise = noise
            .enumerate()
            .map(|(index, (&(k, ends_column), sizes))| {
                let closes_set = !self.ball || index + 1 >= self.shared;
                (
                    k,
                    sizes,
                    ends_column.then_some(Generator {
                        is_noise: true,
                        closes_set,
                    }),
                )
            });
        let remainders = self.remainders[block * self.n..][..self.n]
            .iter()
            .enumerate();
        let remainders = remainders
            .filter(|_| self.has_remainders)
            .map(|(k, sizes)| {
                (
                    k,
                    sizes,
                    Some(Generator {
                        is_noise: false,
                        closes_set: true,
                    }),
                )
            });
        for (k, sizes, generator) in noise.chain(remainders) {
            for (slot, row) in vector.iter_mut().zip(rows.chunks_exact(self.n)) {
                (0..LANES).for_each(|j| slot.0[j] += row[k].0[j] * sizes.0[j]);
            }
            if let Some(generator) = generator {
                visit(vector, generator);
                vector.fill(Lanes::ZERO);
            }
        }
    }

    /// The largest entry of any D.
    pub fn largest_noise(&self) -> f64 {
        let values = self.noise.iter().flat_map(|lanes| lanes.0);
        values.fold(0.0, |largest, value| value.abs().max(largest))
    }

    #[inline(always)]
    pub fn set_remainder(&mut self, j: usize, remainder: &[f64]) {
        for (slot, &bound) in self.remainders[j / LANES * self.n..]
            .iter_mut()
            .zip(remainder)
        {
            slot.0[j % LANES] = bound;
        }
    }

    /// The sum of the squares, or else the sizes, of the components of `row` D.
    #[inline(always)]
    pub fn fold_noise<S: Simd>(
        &self,
        simd: S,
        row: &[Lanes],
        block: usize,
        squares: bool,
    ) -> f64x8<S> {
        let shared = self.fold_shared(simd, row, block, squares);
        match self.shared == self.entries.len() {
            true => shared,
            false => shared + self.fold(simd, row, block, self.shared..self.entries.len(), squares),
        }
    }

    #[inline(always)]
    fn fold_shared<S: Simd>(
        &self,
        simd: S,
        row: &[Lanes],
        block: usize,
        squares: bool,
    ) -> f64x8<S> {
        if !self.diagonal {
            return self.fold(simd, row, block, 0..self.shared, squares);
        }
        fold_diagonal(
            simd,
            row,
            &self.noise[block * self.entries.len()..][..row.len()],
            squares,
        )
    }

    /// Over the columns that these `entries` make up.
    #[inline(always)]
    fn fold<S: Simd>(
        &self,
        simd: S,
        row: &[Lanes],
        block: usize,
        entries: Range<usize>,
        squares: bool,
    ) -> f64x8<S> {
        let zero = f64x8::splat(simd, 0.0);
        let (mut sum, mut component) = (zero, zero);
        let noise = &self.noise[block * self.entries.len() + entries.start..];
        for (&(k, ends_column), entry) in self.entries[entries].iter().zip(noise) {
            component += row[k].load(simd) * entry.load(simd);
            if ends_column {
                sum += size(component, squares);
                component = zero;
            }
        }
        sum
    }

    /// A bound on Σⱼ |row| · |δⱼ| over one step's blocks of `rows`, whose reach is `bound`.
    pub fn term_sizes<'a>(
        &self,
        rows: impl Iterator<Item = (usize, &'a [Lanes])>,
        bound: f64,
    ) -> f64 {
        if self.diagonal && self.shared == self.entries.len() {
            // No terms cancel, and a 1-norm is at most √n times a 2-norm.
            return (self.n as f64).sqrt() * bound;
        }
        let mut sums = [0.0; LANES];
        for (block, row) in rows {
            let noise = &self.noise[block * self.entries.len()..];
            for (&(k, _), entry) in self.entries.iter().zip(noise) {
                (0..LANES).for_each(|j| sums[j] += (row[k].0[j] * entry.0[j]).abs());
            }
        }
        bound + sums.iter().sum::<f64>()
    }

    /// One block of columns, of `n` states.
    #[inline(always)]
    pub fn columns(&self, block: usize, n: usize) -> Columns<'_> {
        let is_plain = self.diagonal && self.shared == self.entries.len();
        Columns {
            disturbance: self,
            block,
            diagonal: is_plain.then(
                #[inline(always)]
                || &self.noise[block * n..][..n],
            ),
            remainders: &self.remainders[block * n..][..n],
        }
    }

    /// See [`Columns::reach`].
    #[inline(always)]
    pub fn reach<S: Simd>(&self, simd: S, row: &[Lanes], block: usize) -> f64x8<S> {
        self.columns(block, row.len()).reach(simd, row)
    }
}

/// One block of a [`Disturbance`].
#[derive(Clone, Copy)]
pub(crate) struct Columns<'a> {
    disturbance: &'a Disturbance,
    block: usize,
    /// D, if that is diagonal.
    diagonal: Option<&'a [Lanes]>,
    remainders: &'a [Lanes],
}

impl Columns<'_> {
    /// ‖row D‖ in the noise set's dual norm, plus the slip and |row| · r̄.
    #[inline(always)]
    pub fn reach<S: Simd>(&self, simd: S, row: &[Lanes]) -> f64x8<S> {
        let Disturbance {
            ball,
            shared,
            ref entries,
            ..
        } = *self.disturbance;
        let (noise, mut rest) = match (self.diagonal, ball) {
            (Some(sizes), true) => (
                fold_diagonal(simd, row, sizes, true),
                f64x8::splat(simd, 0.0),
            ),
            (Some(sizes), false) => (
                fold_diagonal(simd, row, sizes, false),
                f64x8::splat(simd, 0.0),
            ),
            (None, _) => (
                self.disturbance.fold_shared(simd, row, self.block, ball),
                self.disturbance
                    .fold(simd, row, self.block, shared..entries.len(), false),
            ),
        };
        for (entry, bound) in row.iter().zip(self.remainders) {
            rest += entry.load(simd).abs() * bound.load(simd);
        }
        rest + if ball { noise.sqrt() } else { noise }
    }
}

#[inline(always)]
fn fold_diagonal<S: Simd>(simd: S, row: &[Lanes], sizes: &[Lanes], squares: bool) -> f64x8<S> {
    let mut sum = size(row[0].load(simd) * sizes[0].load(simd), squares);
    for k in 1..row.len() {
        sum += size(row[k].load(simd) * sizes[k].load(simd), squares);
    }
    sum
}

#[inline(always)]
fn size<S: Simd>(component: f64x8<S>, squared: bool) -> f64x8<S> {
    if squared {
        component * component
    } else {
        component.abs()
    }
}
