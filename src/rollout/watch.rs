//! The progress of many rollouts, and their time limit.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use crate::halt::Halt;

#[derive(Default)]
pub(super) struct Watch<'a> {
    halt: Halt,
    progress: Option<&'a (dyn Fn(usize, usize) + Sync)>,
    done: AtomicUsize,
    expected: AtomicUsize,
    cut_short: AtomicBool,
}

impl<'a> Watch<'a> {
    pub fn new(halt: Halt, progress: &'a (dyn Fn(usize, usize) + Sync)) -> Self {
        Self {
            halt,
            progress: Some(progress),
            ..Self::default()
        }
    }

    /// Adds to the rollouts that are to come.
    pub fn expect(&self, rollouts: usize) {
        self.expected.fetch_add(rollouts, Relaxed);
    }

    /// Whether the caller must leave out the work that it was about to do.
    pub fn is_late(&self) -> bool {
        let is_late = self.halt.is_due();
        self.cut_short.fetch_or(is_late, Relaxed);
        is_late
    }

    /// Does the `work` of so many `rollouts`, if there is still time.
    pub fn run<R: Default>(&self, rollouts: usize, work: impl FnOnce() -> R) -> R {
        if self.is_late() {
            return R::default();
        }
        let result = work();
        let done = self.done.fetch_add(rollouts, Relaxed) + rollouts;
        if let Some(progress) = self.progress {
            progress(done, self.expected.load(Relaxed));
        }
        result
    }

    pub fn was_cut_short(&self) -> bool {
        self.cut_short.load(Relaxed)
    }
}
