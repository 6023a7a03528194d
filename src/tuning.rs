#![allow(missing_docs)]
use std::sync::{
    LazyLock,
    atomic::{AtomicUsize, Ordering},
};
pub static STATS: [AtomicUsize; 8] = [const { AtomicUsize::new(0) }; 8];
static KNOBS: LazyLock<Vec<(String, f64)>> = LazyLock::new(|| {
    if cfg!(target_arch = "wasm32") {
        vec![]
    } else {
        std::env::vars()
            .filter_map(|(k, v)| Some((k.strip_prefix("LW_")?.to_string(), v.parse().ok()?)))
            .collect()
    }
});
pub fn stat(k: usize) {
    STATS[k].fetch_add(1, Ordering::Relaxed);
}
pub fn knob(name: &str, default: f64) -> f64 {
    KNOBS.iter().find(|k| k.0 == name).map_or(default, |k| k.1)
}
pub fn trace(level: usize) -> bool {
    knob("T", 0.0) >= level as f64
}
