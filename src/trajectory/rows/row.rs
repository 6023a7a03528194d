//! Constraints linearised about one robot's path, as the optimiser takes them.

use std::ops::Range;

use crate::plan::ConstraintKind;

/// Names a row from one iteration to the next; both robots of a pair use the same key.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Key(u64);

const _: () = assert!(
    crate::limits::STEPS < 1 << 17
        && (crate::limits::ROBOTS * crate::limits::BODY_PIECES).pow(2) <= u32::MAX as usize
);

impl Key {
    /// The most rows that one constraint can have in a step.
    pub(crate) const SIDES: usize = 1 << 11;

    /// `subject` tells apart the constraints of a kind, and `side` their rows in one step.
    #[inline(always)]
    pub(crate) fn new(kind: ConstraintKind, subject: usize, step: usize, side: usize) -> Self {
        Self((kind as u64) << 60 | (subject as u64) << 28 | (step as u64) << 11 | side as u64)
    }

    /// The key that all the rows of one constraint share.
    pub fn subject(self) -> Self {
        Self(self.0 >> 28 << 28)
    }

    /// The `subject` that it was made with.
    pub fn subject_index(self) -> usize {
        (self.0 >> 28) as u32 as usize
    }

    pub fn kind_is(self, kind: ConstraintKind) -> bool {
        self.0 >> 60 == kind as u64
    }

    pub fn a_step_earlier(self) -> Option<Self> {
        (self.step() > 0).then(|| Self(self.0 - (1 << 11)))
    }

    pub fn step(self) -> usize {
        (self.0 >> 11) as usize & ((1 << 17) - 1)
    }
}

/// How a row's margin depends on one value of the path.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Entry {
    /// Index into the path's values: in the row's step, or a state of the next.
    pub index: usize,
    pub slope: f64,
    /// A bound on how the margin curves down along this value.
    pub bend: f64,
}

impl Entry {
    #[inline(always)]
    pub fn apply(entries: &[Self], change: &[f64]) -> f64 {
        match entries {
            [only] => only.slope * change[only.index],
            _ => entries
                .iter()
                .map(|entry| entry.slope * change[entry.index])
                .sum(),
        }
    }
}

/// The constraint `margin + slopes · change ≥ 0`.
#[derive(Debug, Clone)]
pub(crate) struct Row {
    pub key: Key,
    /// Room to spare, with the tubes taken off.
    pub margin: f64,
    /// A margin that would be ample, which sets the scale of tolerances.
    pub unit: f64,
    /// The other robot of a shared row.
    pub partner: Option<usize>,
    /// The squared slope of a shared row; 1 where the margin is a distance.
    pub steepness: f64,
    /// Whether the tube comes off its margin.
    pub tightened: bool,
    /// Whether it must hold. Otherwise it is only a means to make others hold.
    pub required: bool,
    entries: Range<usize>,
    /// The end of the twist's entries, which follow the row's own.
    end: usize,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Rows {
    pub list: Vec<Row>,
    entries: Vec<Entry>,
}

impl Rows {
    pub fn clear(&mut self) {
        self.list.clear();
        self.entries.clear();
    }

    #[inline(always)]
    pub fn entries(&self, row: &Row) -> &[Entry] {
        &self.entries[row.entries.clone()]
    }

    /// Slopes h such that the margin also loses up to (h · change)² / 2; mostly there are none.
    #[inline(always)]
    pub fn twist(&self, row: &Row) -> &[Entry] {
        &self.entries[row.entries.end..row.end]
    }

    /// How far the worst row is broken, in its units; 0 if none is.
    pub fn violation(&self) -> f64 {
        self.list
            .iter()
            .filter(|row| row.required)
            .map(|row| -row.margin / row.unit)
            .fold(0.0, f64::max)
    }

    /// How much a change of the path changes a row's margin.
    #[inline(always)]
    pub fn change(&self, row: &Row, change: &[f64]) -> f64 {
        Entry::apply(self.entries(row), change)
    }

    /// Adds an entry to the row that the next [`Self::close`] makes.
    #[inline(always)]
    pub fn entry(&mut self, index: usize, slope: f64, bend: f64) {
        self.entries.push(Entry { index, slope, bend });
    }

    /// Adds `share` of each component as an entry, in the stage that starts at `first`.
    #[inline(always)]
    pub(super) fn stage_entries(
        &mut self,
        first: usize,
        components: &[(usize, f64)],
        share: f64,
        bend: f64,
    ) {
        for &(k, slope) in components {
            self.entry(first + k, share * slope, bend);
        }
    }

    /// Makes a row of the entries added since the last.
    #[inline(always)]
    pub fn close(&mut self, key: Key, margin: f64, unit: f64, partner: Option<usize>) -> &mut Row {
        let first = self.list.last().map_or(0, |row| row.end);
        self.list.push_mut(Row {
            tightened: true,
            required: true,
            key,
            margin,
            unit,
            partner,
            steepness: 1.0,
            entries: first..self.entries.len(),
            end: self.entries.len(),
        })
    }

    /// Makes the entries added since the last row its twist.
    pub(super) fn close_twist(&mut self) {
        if let Some(row) = self.list.last_mut() {
            row.end = self.entries.len();
        }
    }
}
