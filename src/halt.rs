//! When a solve has to end early: at its time limit, or because it is asked to.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use web_time::Instant;

/// Seconds in which the work at hand may still be finished. That is enough for a small scene's round.
const GRACE: f64 = 0.05;

type Request = Box<dyn Fn() -> bool + Send + Sync>;

/// Its clones share one state. The default never comes.
#[derive(Clone, Default)]
pub(crate) struct Halt(Option<Arc<State>>);

struct State {
    start: Instant,
    limit: Option<f64>,
    /// The bits of the seconds before the limit at which it comes.
    reserve: AtomicU64,
    /// It is only ever asked, so a panic in it leaves nothing half done here.
    request: AssertUnwindSafe<OnceLock<Request>>,
    /// The seconds from the start at which it came.
    came: OnceLock<f64>,
}

impl Halt {
    /// One that comes `limit` seconds from now, if there is one.
    pub fn after(limit: Option<f64>) -> Self {
        Self(Some(Arc::new(State {
            start: Instant::now(),
            limit,
            reserve: AtomicU64::default(),
            request: AssertUnwindSafe::default(),
            came: OnceLock::new(),
        })))
    }

    /// Has it also come once `request` says so. Only the first request counts.
    pub fn watch(&self, request: Request) {
        if let Some(state) = &self.0 {
            state.request.get_or_init(|| request);
        }
    }

    /// Keeps at least so many seconds of the limit for what is left to do afterwards.
    pub fn reserve(&self, seconds: f64) {
        if let Some(state) = &self.0 {
            // Floats that are not negative are in the order of their bits.
            state.reserve.fetch_max(seconds.max(0.0).to_bits(), Relaxed);
        }
    }

    /// Has it come now.
    pub fn call(&self) {
        if let Some(state) = &self.0 {
            state.came.get_or_init(|| state.elapsed());
        }
    }

    /// Whether no new round may begin.
    pub fn is_due(&self) -> bool {
        self.came().is_some()
    }

    /// Whether the work at hand must be dropped. What a function returns from then on is of no use,
    /// so its caller has to ask too.
    #[inline]
    pub fn is_overdue(&self) -> bool {
        self.came()
            .is_some_and(|(state, came)| state.elapsed() > came + GRACE)
    }

    fn came(&self) -> Option<(&State, f64)> {
        let state = self.0.as_deref()?;
        if state.came.get().is_none() {
            let end = state
                .limit
                .map(|limit| limit - f64::from_bits(state.reserve.load(Relaxed)));
            if let Some(end) = end.filter(|&end| state.elapsed() >= end) {
                state.came.get_or_init(|| end);
            } else if state.request.get().is_some_and(|request| request()) {
                self.call();
            }
        }
        Some((state, *state.came.get()?))
    }
}

impl State {
    fn elapsed(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }
}

impl fmt::Debug for Halt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Halt")
    }
}
