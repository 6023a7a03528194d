//! Storage for a matrix at every (t, j) with j ≤ t, with the columns j in SIMD lanes.

use crate::simd::{LANES, Lanes};

/// Step t has a block for each [`LANES`] columns; the lanes past column t hold zero.
#[derive(Debug, Clone, Default)]
pub(crate) struct Triangle {
    data: Vec<Lanes>,
    /// Entries of one matrix.
    size: usize,
}

/// The number of blocks before step `t`.
#[inline(always)]
fn blocks_before(t: usize) -> usize {
    let (full, rest) = (t / LANES, t % LANES);
    (LANES * full / 2 + rest) * (full + 1)
}

impl Triangle {
    /// Makes room for steps below `count`; what it held before is not cleared.
    pub fn reshape(&mut self, count: usize, size: usize) {
        self.size = size;
        self.data.resize(blocks_before(count) * size, Lanes::ZERO);
    }

    /// From `rows[t][j]`, if every matrix is there, has `size` entries and is finite.
    pub fn from_rows(rows: &[Vec<Vec<f64>>], count: usize, size: usize) -> Option<Self> {
        let sound =
            |matrix: &Vec<f64>| matrix.len() == size && matrix.iter().all(|v| v.is_finite());
        let whole = |(t, row): (usize, &Vec<Vec<f64>>)| row.len() == t + 1 && row.iter().all(sound);
        if rows.len() != count || !rows.iter().enumerate().all(whole) {
            return None;
        }
        let mut triangle = Self::default();
        triangle.reshape(count, size);
        for (t, row) in rows.iter().enumerate() {
            for (j, matrix) in row.iter().enumerate() {
                for (slot, &value) in triangle.block_mut(t, j / LANES).iter_mut().zip(matrix) {
                    slot.0[j % LANES] = value;
                }
            }
        }
        Some(triangle)
    }

    #[inline(always)]
    pub fn block(&self, t: usize, block: usize) -> &[Lanes] {
        &self.data[(blocks_before(t) + block) * self.size..][..self.size]
    }

    #[inline(always)]
    pub fn block_mut(&mut self, t: usize, block: usize) -> &mut [Lanes] {
        &mut self.data[(blocks_before(t) + block) * self.size..][..self.size]
    }

    /// A block at step `t`, and the same block one step later.
    #[inline(always)]
    pub fn block_and_next(&mut self, t: usize, block: usize) -> (&[Lanes], &mut [Lanes]) {
        let (now, later) = self.data.split_at_mut(blocks_before(t + 1) * self.size);
        let now = &now[(blocks_before(t) + block) * self.size..][..self.size];
        (now, &mut later[block * self.size..][..self.size])
    }
}
