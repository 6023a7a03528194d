//! Loops that use every core natively and one in WebAssembly. Results keep the order of the
//! items, so they never depend on the number of cores.

#[cfg(not(target_arch = "wasm32"))]
use rayon::prelude::*;

/// `work` on each index below `count`.
pub(crate) fn map<R: Send>(count: usize, work: impl Fn(usize) -> R + Sync + Send) -> Vec<R> {
    #[cfg(not(target_arch = "wasm32"))]
    if count > 1 {
        return (0..count).into_par_iter().map(work).collect();
    }
    (0..count).map(work).collect()
}

/// `work` on each item, which it may change.
pub(crate) fn map_mut<T: Send, R: Send>(
    items: &mut [T],
    work: impl Fn(&mut T) -> R + Sync + Send,
) -> Vec<R> {
    #[cfg(not(target_arch = "wasm32"))]
    if items.len() > 1 {
        return items.par_iter_mut().map(work).collect();
    }
    items.iter_mut().map(work).collect()
}

/// Runs `work` on a thread of the pool, where the short loops above need not wake a sleeper.
pub(crate) fn in_pool<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    #[cfg(not(target_arch = "wasm32"))]
    return rayon::scope(|_| work());
    #[cfg(target_arch = "wasm32")]
    work()
}

/// How many items are worked on at once.
pub(crate) fn threads() -> usize {
    #[cfg(not(target_arch = "wasm32"))]
    return rayon::current_num_threads();
    #[cfg(target_arch = "wasm32")]
    1
}

/// Runs `work` on a thread of its own, whose loops do not hold up the pool's; or here, where there is none.
pub(crate) fn aside(work: impl FnOnce() + Send + 'static) {
    #[cfg(not(target_arch = "wasm32"))]
    if let Ok(pool) = rayon::ThreadPoolBuilder::new().num_threads(1).build() {
        return pool.spawn(work);
    }
    work();
}
