//! Remembered supports of a guide's tube in the ground plane. The optimiser asks for nearly the
//! same directions many times over; the proof never uses this.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Directions in a quarter turn.
const QUARTER: usize = 32;

/// Steps that get their memory together, when one of them is first asked about.
const PAGE: usize = 4;

/// The bits of a NaN.
const UNKNOWN: u64 = u64::MAX;

/// Supports at points spaced evenly on the upper half of the diamond |x| + |y| = 1, filled in on
/// demand. An entry is the same whoever computes it, so threads cannot change a result.
#[derive(Debug, Default)]
pub(super) struct PlanarCache(Vec<OnceLock<Box<[AtomicU64; PAGE * 2 * QUARTER]>>>);

impl PlanarCache {
    /// Forgets everything, and makes room for `count` steps.
    pub fn reset(&mut self, count: usize) {
        self.0.clear();
        self.0.resize_with(count.div_ceil(PAGE), OnceLock::new);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A close upper bound on the support at step `t`: a support function is convex and, for a
    /// tube, even.
    #[inline(always)]
    pub fn support(&self, t: usize, [x, y]: [f64; 2], exact: impl Fn([f64; 2]) -> f64) -> f64 {
        let size = x.abs() + y.abs();
        if size == 0.0 {
            return 0.0;
        }
        let at = QUARTER as f64 * (1.0 - if y < 0.0 { -x } else { x } / size);
        let blank = || Box::new([const { AtomicU64::new(UNKNOWN) }; _]);
        let page = self.0[t / PAGE].get_or_init(blank);
        let entry = |index: usize| {
            let index = index % (2 * QUARTER);
            let slot = &page[t % PAGE * 2 * QUARTER + index];
            if slot.load(Relaxed) == UNKNOWN {
                let x = 1.0 - index as f64 / QUARTER as f64;
                slot.store(exact([x, 1.0 - x.abs()]).to_bits(), Relaxed);
            }
            f64::from_bits(slot.load(Relaxed))
        };
        let (index, share) = (at as usize, at - (at as usize) as f64);
        size * ((1.0 - share) * entry(index) + share * entry(index + 1))
    }
}
