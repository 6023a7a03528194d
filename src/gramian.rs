//! A sum of outer products that is carried through linear maps, as a covariance is.

/// Symmetric, n by n.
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
