//! A stage's states and inputs side by side in SIMD lanes: one line of a stage's matrices.

use crate::simd::{LANES, Lanes, Simd, SimdBase, f64x8};

/// The longest line.
pub(super) const WIDEST: usize = 6 * LANES;
const _: () = assert!(crate::limits::STATES + crate::limits::INPUTS <= WIDEST);

/// Evaluates `$call` on the best instructions, for lines of `$V` vectors and at most `$W` numbers.
/// As in `with_shape`, the commonest shape is a constant.
macro_rules! with_lines {
    ($given:expr, |$simd:ident, $shape:ident, $V:ident, $W:ident| $call:expr) => {{
        let $shape: $crate::simd::Shape = $given;
        $crate::simd::vectorized!($simd => match ($shape, $shape.0 + $shape.1) {
            ($crate::simd::COMMON_SHAPE, _) => {
                let $shape = $crate::simd::COMMON_SHAPE;
                with_lines!(@sized $crate::simd::COMMON_SHAPE.0 + $crate::simd::COMMON_SHAPE.1, $V, $W, $call)
            }
            (_, ..=8) => with_lines!(@sized 8, $V, $W, $call),
            (_, ..=16) => with_lines!(@sized 16, $V, $W, $call),
            _ => with_lines!(@sized $crate::trajectory::line::WIDEST, $V, $W, $call),
        })
    }};
    (@sized $most:expr, $V:ident, $W:ident, $call:expr) => {{
        const $W: usize = $most;
        const $V: usize = $W.div_ceil($crate::simd::LANES);
        $call
    }};
}
pub(super) use with_lines;

/// A window of this is a unit vector.
static UNITS: [f64; 2 * WIDEST] = {
    let mut units = [0.0; 2 * WIDEST];
    units[WIDEST] = 1.0;
    units
};

#[derive(Clone, Copy)]
pub(super) struct Line<S: Simd, const V: usize>([f64x8<S>; V]);

#[expect(
    clippy::needless_range_loop,
    reason = "zips are not always inlined into a vectorised caller"
)]
impl<S: Simd, const V: usize> Line<S, V> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self([f64x8::splat(simd, 0.0); V])
    }

    #[inline(always)]
    pub fn unit(simd: S, k: usize) -> Self {
        Self::read(simd, &UNITS[WIDEST - k..])
    }

    /// The first numbers of `values`, which must fill the line.
    #[inline(always)]
    pub fn read(simd: S, values: &[f64]) -> Self {
        let (mut line, vectors) = (Self::zero(simd), values[..V * LANES].as_chunks().0);
        for v in 0..V {
            line.0[v] = f64x8::load_array_ref(simd, &vectors[v]);
        }
        line
    }

    #[inline(always)]
    pub fn load(simd: S, stored: &[Lanes; V]) -> Self {
        let mut line = Self::zero(simd);
        for v in 0..V {
            line.0[v] = stored[v].load(simd);
        }
        line
    }

    #[inline(always)]
    pub fn store(self, stored: &mut [Lanes; V]) {
        for v in 0..V {
            stored[v].store(self.0[v]);
        }
    }

    #[inline(always)]
    pub fn at(&self, k: usize) -> f64 {
        self.0[k / LANES][k % LANES]
    }

    #[inline(always)]
    pub fn scaled(mut self, factor: f64) -> Self {
        for vector in &mut self.0 {
            *vector *= factor;
        }
        self
    }

    /// `self + factor * other`.
    #[inline(always)]
    pub fn plus(mut self, factor: f64, other: Self) -> Self {
        for v in 0..V {
            self.0[v] += other.0[v] * factor;
        }
        self
    }

    /// As row `k` of a matrix, its part of the rank-one update by `weight` · `vector` `vector`ᵀ.
    #[inline(always)]
    pub fn plus_outer(self, k: usize, weight: f64, vector: Self) -> Self {
        self.plus(weight * vector.at(k), vector)
    }
}

/// Lines of one length at rest in memory, padded with zeros.
#[derive(Debug, Clone, Default)]
pub(super) struct Lines {
    vectors: Vec<Lanes>,
    /// Vectors in a line.
    stride: usize,
}

impl Lines {
    pub fn zeros(count: usize, length: usize) -> Self {
        // As `with_lines` reads them.
        let stride = if length > 2 * LANES { WIDEST } else { length }.div_ceil(LANES);
        Self {
            vectors: vec![Lanes::ZERO; count * stride],
            stride,
        }
    }

    pub fn clear(&mut self) {
        self.vectors.fill(Lanes::ZERO);
    }

    #[inline(always)]
    pub fn line(&self, line: usize) -> &[Lanes] {
        &self.vectors[line * self.stride..][..self.stride]
    }

    pub fn add(&mut self, line: usize, k: usize, value: f64) {
        self.vectors[line * self.stride + k / LANES].0[k % LANES] += value;
    }

    /// Sets the same `places`, by row and column, in one matrix of `count` lines after another.
    /// `values` has a number for each place of each matrix, and `take` says what to make of it.
    pub fn scatter(
        &mut self,
        count: usize,
        places: impl ExactSizeIterator<Item = (usize, usize)>,
        values: &[f64],
        take: impl Fn((usize, usize), f64) -> f64,
    ) {
        let each = places.len();
        for (index, (row, column)) in places.enumerate() {
            let (vector, lane) = (row * self.stride + column / LANES, column % LANES);
            let matrices = self.vectors.chunks_exact_mut(count * self.stride);
            for (matrix, values) in matrices.zip(values.chunks_exact(each)) {
                matrix[vector].0[lane] = take((row, column), values[index]);
            }
        }
    }

    /// The lines of step `t`, where each step has `count`.
    #[inline(always)]
    pub fn step<const V: usize>(&self, t: usize, count: usize) -> &[[Lanes; V]] {
        &self.vectors.as_chunks().0[t * count..][..count]
    }

    #[inline(always)]
    pub fn step_mut<const V: usize>(&mut self, t: usize, count: usize) -> &mut [[Lanes; V]] {
        &mut self.vectors.as_chunks_mut().0[t * count..][..count]
    }
}

/// Number `k` of a line in memory.
#[inline(always)]
pub(super) fn entry(line: &[Lanes], k: usize) -> f64 {
    line[k / LANES].0[k % LANES]
}

/// The product of `values` with as many numbers of a line in memory.
#[inline(always)]
pub(super) fn dot(line: &[Lanes], values: &[f64]) -> f64 {
    let mut sum = -0.0;
    for (k, value) in values.iter().enumerate() {
        sum += entry(line, k) * value;
    }
    sum
}
