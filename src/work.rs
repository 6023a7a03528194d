//! A count of the work that a solve has done. Unlike a clock, it is the same on every machine.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Its clones share one count. One unit is about 25 ns on one core.
#[derive(Debug, Clone, Default)]
pub(crate) struct Meter(Arc<AtomicU64>);

impl Meter {
    pub fn add(&self, work: u64) {
        self.0.fetch_add(work, Relaxed);
    }

    /// Never read it inside a parallel loop, where it depends on the other threads' pace.
    pub fn read(&self) -> u64 {
        self.0.load(Relaxed)
    }
}
