//! Ellipsoids round the origin, one in each lane. That of a shape Q reaches √(cᵀ Q c) along c.
//!
//! A linear map takes an ellipsoid to another exactly, so carrying one never wraps. For any weights
//! wᵢ > 0, the shape (Σ wᵢ)(Σ Qᵢ / wᵢ) holds the sum of the Qᵢ, by the Cauchy-Schwarz inequality. It
//! is tight where they are alike, and each weight is its ellipsoid's size.

use std::array;

use crate::simd::{LANES, Lanes, Simd, SimdBase, SimdFloat, combine, f64x8, total};

/// Added to a shape's diagonal, against underflow and so that every size is above zero.
const LEAST_SQUARE: f64 = 1e-100;

/// The space that shapes are in. A shape is the lower triangle of Q, row by row.
#[derive(Debug, Clone, Default)]
pub(super) struct Space {
    /// The weight on the square of each component in a size. Any positive ones are sound.
    pub metric: Vec<f64>,
}

#[inline(always)]
fn at(i: usize, j: usize) -> usize {
    i.max(j) * (i.max(j) + 1) / 2 + i.min(j)
}

#[inline(always)]
fn by_lane(value: impl Fn(usize) -> f64) -> Lanes {
    Lanes(array::from_fn(value))
}

impl Space {
    #[inline(always)]
    pub fn dimension(&self) -> usize {
        self.metric.len()
    }

    /// The entries of a shape.
    #[inline(always)]
    pub fn entries(&self) -> usize {
        at(self.dimension(), 0)
    }

    /// Adds v vᵀ to a shape.
    pub fn add_outer(&self, shape: &mut [Lanes], vector: &[Lanes]) {
        for (i, a) in vector.iter().enumerate() {
            for (slot, b) in shape[at(i, 0)..=at(i, i)].iter_mut().zip(vector) {
                *slot = by_lane(|l| slot.0[l] + a.0[l] * b.0[l]);
            }
        }
    }

    fn sizes(&self, shape: &[Lanes]) -> Lanes {
        let mut sum = Lanes([LEAST_SQUARE; LANES]);
        for (i, weight) in self.metric.iter().enumerate() {
            sum = by_lane(|l| sum.0[l] + weight * shape[at(i, i)].0[l]);
        }
        Lanes(sum.0.map(f64::sqrt))
    }

    /// Sets one `lane` of `sum` to an ellipsoid that holds the sum of all the lanes of `shape`.
    pub fn sum_lanes(&self, shape: &[Lanes], sum: &mut [Lanes], lane: usize) {
        let sizes = self.sizes(shape).0;
        let all: f64 = sizes.iter().sum();
        let factors = sizes.map(|size| all / size);
        for (slot, entry) in sum.iter_mut().zip(shape) {
            slot.0[lane] = entry.0.iter().zip(factors).map(|(q, f)| q * f).sum();
        }
    }

    /// Replaces each lane of `shape` by an ellipsoid that holds its sum with that of `other`.
    pub fn add(&self, shape: &mut [Lanes], other: &[Lanes]) {
        let (a, b) = (self.sizes(shape).0, self.sizes(other).0);
        let [mine, theirs] = [a, b].map(|size| by_lane(|l| (a[l] + b[l]) / size[l]).0);
        for (slot, entry) in shape.iter_mut().zip(other) {
            *slot = by_lane(|l| mine[l] * slot.0[l] + theirs[l] * entry.0[l]);
        }
    }

    /// About how much [`Self::add`] would overstate, over all lanes and in units of the metric.
    pub fn excess(&self, shape: &[Lanes], other: &[Lanes]) -> f64 {
        let (a, b) = (self.sizes(shape).0, self.sizes(other).0);
        let [mine, theirs] = [a, b].map(|sizes| sizes.map(|size| 1.0 / (size * size)));
        let mut unlike = Lanes::ZERO;
        for (i, first) in self.metric.iter().enumerate() {
            for (j, second) in self.metric[..=i].iter().enumerate() {
                let (p, q) = (&shape[at(i, j)].0, &other[at(i, j)].0);
                let gap = by_lane(|l| p[l] * mine[l] - q[l] * theirs[l]).0;
                unlike = by_lane(|l| unlike.0[l] + (first * gap[l]) * (second * gap[l]));
            }
        }
        let lane = |l: usize| unlike.0[l] * a[l] * b[l] / (a[l] + b[l]);
        (0..LANES).map(lane).sum()
    }

    /// Replaces Q with M Q Mᵀ, where M is `map`, row by row. `scratch` only lends its memory.
    #[inline(always)]
    pub fn carry<S: Simd>(
        &self,
        simd: S,
        shape: &mut [Lanes],
        map: &[f64],
        scratch: &mut Vec<Lanes>,
    ) {
        let d = self.dimension();
        scratch.resize(2 * d * d + d, Lanes::ZERO);
        let (square, rest) = scratch.split_at_mut(d * d);
        let (half, extents) = rest.split_at_mut(d * d);
        for (index, slot) in square.iter_mut().enumerate() {
            *slot = shape[at(index / d, index % d)];
        }
        for (i, slot) in extents.iter_mut().enumerate() {
            slot.store(shape[at(i, i)].load(simd).sqrt());
        }
        let terms = |i: usize| {
            let row = map[i * d..][..d].iter().enumerate();
            row.map(
                #[inline(always)]
                |(k, &factor)| (k * d, f64x8::splat(simd, factor)),
            )
        };
        for i in 0..d {
            combine(simd, &mut half[i * d..][..d], square, terms(i));
        }
        for (index, slot) in square.iter_mut().enumerate() {
            *slot = half[index % d * d + index / d];
        }
        for i in 0..d {
            combine(simd, &mut shape[at(i, 0)..=at(i, i)], square, terms(i));
            // The sums may have cancelled, so their rounding goes by the size of their terms.
            let mut size = f64x8::splat(simd, 0.0);
            for (factor, extent) in map[i * d..][..d].iter().zip(&*extents) {
                size += extent.load(simd) * factor.abs();
            }
            let slot = &mut shape[at(i, i)];
            slot.store(slot.load(simd) + size * size * self.rounding());
        }
    }

    /// An error of at most η sᵢ sⱼ in each entry is covered by d η sᵢ² on the diagonal. This is d η,
    /// for the sums of a carry or a reach and for the few hundred roundings of many additions.
    fn rounding(&self) -> f64 {
        let d = self.dimension() as f64;
        d * (4.0 * d + 256.0) * f64::EPSILON
    }

    /// Allows for the rounding in building a shape, and in each reach that is then taken of it.
    pub fn widen(&self, shape: &mut [Lanes]) {
        for i in 0..self.dimension() {
            let slot = &mut shape[at(i, i)];
            *slot = Lanes(
                slot.0
                    .map(|square| square * (1.0 + self.rounding()) + LEAST_SQUARE),
            );
        }
    }

    /// How far the sum of all `shapes` reaches along `c`.
    #[inline(always)]
    pub fn reach<S: Simd>(&self, simd: S, shapes: &[Lanes], c: &[f64]) -> f64 {
        let zero = f64x8::splat(simd, 0.0);
        let mut sum = zero;
        for shape in shapes.chunks_exact(at(c.len(), 0)) {
            let mut square = zero;
            for i in 0..c.len() {
                let (row, mut before) = (&shape[at(i, 0)..][..=i], zero);
                for j in 0..i {
                    before += row[j].load(simd) * c[j];
                }
                square += (before + before + row[i].load(simd) * c[i]) * c[i];
            }
            // It can be below zero only by underflow.
            sum += square.abs().sqrt();
        }
        total(sum)
    }
}
