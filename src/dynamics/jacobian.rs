//! The Jacobians [A B] of the step along a path, as sparse matrices.

use crate::expression::Partial;

/// Where [A B] can be other than zero. A stage's values are stored column by column.
#[derive(Debug)]
pub(crate) struct Pattern {
    /// The row and column of each value.
    pub entries: Vec<(usize, usize)>,
    /// Where each column's values start, and where the last ends.
    pub column_starts: Vec<usize>,
    /// For each row, its columns and where their values are.
    pub rows: Vec<Vec<(usize, usize)>>,
}

impl Pattern {
    pub fn new(partials: &[Partial], n: usize, width: usize) -> Self {
        let mut rows = vec![Vec::new(); n];
        for (index, partial) in partials.iter().enumerate() {
            rows[partial.row].push((partial.column, index));
        }
        Self {
            entries: partials.iter().map(|p| (p.row, p.column)).collect(),
            column_starts: (0..=width)
                .map(|column| partials.partition_point(|p| p.column < column))
                .collect(),
            rows,
        }
    }
}

/// [A B] at one step.
#[derive(Clone, Copy)]
pub(crate) struct Jacobian<'a> {
    pub pattern: &'a Pattern,
    pub values: &'a [f64],
}

impl<'a> Jacobian<'a> {
    /// The columns and values of one row.
    #[inline(always)]
    pub fn row(self, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone + 'a {
        let entries = self.pattern.rows[row].iter();
        entries.map(move |&(column, index)| (column, self.values[index]))
    }

    /// The rows and values of one column.
    #[inline(always)]
    pub fn column(self, column: usize) -> impl Iterator<Item = (usize, f64)> + Clone + 'a {
        let span = self.pattern.column_starts[column]..self.pattern.column_starts[column + 1];
        let rows = self.pattern.entries[span.clone()].iter().map(|e| e.0);
        rows.zip(self.values[span].iter().copied())
    }

    /// Row, column and value of each entry.
    #[inline(always)]
    pub fn entries(self) -> impl Iterator<Item = (usize, usize, f64)> + 'a {
        let entries = self.pattern.entries.iter().zip(self.values);
        entries.map(|(&(row, column), &value)| (row, column, value))
    }

    /// Adds [A B]ᵀ times `next` to `stage`.
    pub fn pull_back(self, next: &[f64], stage: &mut [f64]) {
        for (row, column, value) in self.entries() {
            stage[column] += value * next[row];
        }
    }

    /// Replaces `state` with A times it.
    pub fn coast(self, state: &mut [f64]) {
        let mut stage = [0.0; crate::limits::STATES + crate::limits::INPUTS];
        stage[..state.len()].copy_from_slice(state);
        self.apply(&stage, state);
    }

    /// Sets `next` to [A B] times `stage`.
    #[inline(always)]
    pub fn apply(self, stage: &[f64], next: &mut [f64]) {
        for (row, slot) in next.iter_mut().enumerate() {
            *slot = self.row(row).map(|(k, value)| value * stage[k]).sum();
        }
    }
}

/// [A B] at every step.
#[derive(Debug, Clone, Default)]
pub(crate) struct Jacobians(pub Vec<f64>);

impl Jacobians {
    #[inline(always)]
    pub fn at<'a>(&'a self, pattern: &'a Pattern, t: usize) -> Jacobian<'a> {
        let count = pattern.entries.len();
        let values = &self.0[t * count..][..count];
        Jacobian { pattern, values }
    }
}
