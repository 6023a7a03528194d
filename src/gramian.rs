//! A sum of outer products that is carried through linear maps, as a covariance is.

use crate::simd::Lanes;

/// Symmetric, n by n.
#[derive(Debug)]
pub(crate) struct Gramian {
    n: usize,
    pub values: Vec<f64>,
}

impl Gramian {
    pub fn zeros(n: usize) -> Self {
        Self {
            n,
            values: vec![0.0; n * n],
        }
    }

    pub fn diagonal(&self, k: usize) -> f64 {
        self.values[k * self.n + k]
    }

    /// Adds a disturbance of this size on component `k` alone.
    pub fn disturb(&mut self, k: usize, size: f64) {
        self.values[k * self.n + k] += size * size;
    }

    /// Adds the outer product of the vector in each lane.
    pub fn add_outer_products(&mut self, vectors: &[Lanes]) {
        for (row, a) in self.values.chunks_exact_mut(self.n).zip(vectors) {
            for (slot, b) in row.iter_mut().zip(vectors) {
                *slot += dot(&a.0, &b.0);
            }
        }
    }

    /// cᵀ W c.
    #[inline(always)]
    pub fn along(&self, c: &[f64]) -> f64 {
        let rows = self.values.chunks_exact(self.n).zip(c);
        rows.map(|(row, factor)| factor * dot(row, c)).sum()
    }

    /// Replaces W with M W Mᵀ, where M is `matrix`, row by row.
    pub fn transform_by(&mut self, matrix: &[f64]) {
        let n = self.n;
        let row = |i: usize| &matrix[i * n..][..n];
        let half = |index: usize| dot(row(index / n), &self.values[index % n * n..][..n]);
        let half: Vec<f64> = (0..n * n).map(half).collect();
        for (index, slot) in self.values.iter_mut().enumerate() {
            *slot = dot(&half[index / n * n..][..n], row(index % n));
        }
    }

    /// Replaces W with M W Mᵀ, where `map` replaces a vector with M times it.
    pub fn transform(&mut self, map: impl Fn(&mut [f64])) {
        let n = self.n;
        self.values.chunks_exact_mut(n).for_each(&map);
        for i in 0..n {
            (0..i).for_each(|j| self.values.swap(i * n + j, j * n + i));
        }
        self.values.chunks_exact_mut(n).for_each(&map);
    }
}

#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
