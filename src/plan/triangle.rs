//! Storage for a matrix at every (t, j) with j ≤ t, with the columns j in SIMD lanes.

use std::ops::Range;

use crate::simd::{LANES, Lanes};

/// Step t has a block for each [`LANES`] columns; the lanes past column t hold zero.
#[derive(Debug, Clone, Default)]
pub(crate) struct Triangle {
    data: Vec<Lanes>,
    /// Entries of one matrix.
    size: usize,
    /// `None` holds it all.
    band: Option<Band>,
}

/// The part of a triangle along its diagonal.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Band {
    /// Each step holds only so many, the newest.
    pub blocks: usize,
    /// Whether each step takes the place of the one two before it.
    pub rolling: bool,
}

/// The number of blocks before step `t`.
#[inline(always)]
fn blocks_before(t: usize) -> usize {
    let (full, rest) = (t / LANES, t % LANES);
    (LANES * full / 2 + rest) * (full + 1)
}

impl Triangle {
    /// Makes room for steps below `count`; what it held before is not cleared.
    pub fn reshape(&mut self, count: usize, size: usize, band: Option<Band>) {
        (self.size, self.band) = (size, band);
        let blocks = match band {
            None => blocks_before(count),
            Some(Band { blocks, rolling }) => blocks * if rolling { 2 } else { count },
        };
        self.data.resize(blocks * size, Lanes::ZERO);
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
        triangle.reshape(count, size, None);
        for (t, row) in rows.iter().enumerate() {
            for (j, matrix) in row.iter().enumerate() {
                for (slot, &value) in triangle.block_mut(t, j / LANES).iter_mut().zip(matrix) {
                    slot.0[j % LANES] = value;
                }
            }
        }
        Some(triangle)
    }

    /// Whether `rows[t][j]` are its matrices, for all of its steps.
    pub fn holds(&self, rows: &[Vec<Vec<f64>>]) -> bool {
        let is_same = |t: usize, j: usize, matrix: &[f64]| {
            let entries = self.block(t, j / LANES).iter().map(|it| &it.0[j % LANES]);
            entries.eq(matrix)
        };
        let is_step = |(t, row): (usize, &Vec<Vec<f64>>)| {
            row.len() == t + 1 && row.iter().enumerate().all(|(j, it)| is_same(t, j, it))
        };
        self.data.len() == blocks_before(rows.len()) * self.size
            && rows.iter().enumerate().all(is_step)
    }

    /// The blocks that step `t` holds.
    #[inline(always)]
    pub fn blocks(&self, t: usize) -> Range<usize> {
        let end = t / LANES + 1;
        self.band.map_or(0, |band| end.saturating_sub(band.blocks))..end
    }

    #[inline(always)]
    fn span(&self, t: usize, block: usize) -> Range<usize> {
        let index = match self.band {
            None => blocks_before(t) + block,
            Some(Band { blocks, rolling }) => {
                blocks * if rolling { t % 2 } else { t } + (t / LANES - block)
            }
        };
        index * self.size..(index + 1) * self.size
    }

    #[inline(always)]
    pub fn block(&self, t: usize, block: usize) -> &[Lanes] {
        &self.data[self.span(t, block)]
    }

    #[inline(always)]
    pub fn block_mut(&mut self, t: usize, block: usize) -> &mut [Lanes] {
        let span = self.span(t, block);
        &mut self.data[span]
    }

    /// A block at step `t`, and the same block one step later.
    #[inline(always)]
    pub fn block_and_next(&mut self, t: usize, block: usize) -> (&[Lanes], &mut [Lanes]) {
        let spans = [self.span(t, block), self.span(t + 1, block)];
        let [now, next] = (self.data.get_disjoint_mut(spans)).expect("both steps hold the block");
        (now, next)
    }
}
