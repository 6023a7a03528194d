//! The sets of scenes that solvers are compared on.

use std::fs;
use std::path::Path;

use leeway::Scenario;

use crate::scenes::{FAMILIES, roomy};

/// No test uses these, nor were the solver's numbers tuned on them.
const FIRST_SEED: u64 = 500_000;

pub type Suite = (&'static str, Vec<Scenario>);

/// The examples, the hard cases of the tests, and the seeded families.
pub fn ordinary() -> Vec<Suite> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let files = [
        ("examples", "scenarios"),
        ("hard cases", "tests/hard-cases"),
    ];
    let seeded = FAMILIES.map(|(name, family)| {
        let count = if matches!(name, "roomy" | "car") {
            40
        } else {
            12
        };
        (name, (FIRST_SEED..FIRST_SEED + count).map(family).collect())
    });
    let files = files.map(|(name, folder)| (name, read_all(&root.join(folder))));
    files.into_iter().chain(seeded).collect()
}

/// Pairs of the roomy family, at 13 and 54 times their noise.
pub fn noisy() -> Suite {
    let pairs = (FIRST_SEED..)
        .map(roomy)
        .filter(|it| it.agents.len() == 2)
        .take(12);
    let louder = |pair: Scenario| [13.0, 54.0].map(|factor| pair.with_noise_times(factor).ok());
    let sound = pairs
        .flat_map(louder)
        .flatten()
        .filter(|it| it.resolved().is_ok());
    ("noisy pairs", sound.collect())
}

/// Those that are sound, each named after its file.
fn read_all(path: &Path) -> Vec<Scenario> {
    if let Ok(entries) = fs::read_dir(path) {
        let mut paths: Vec<_> = entries.flatten().map(|it| it.path()).collect();
        paths.sort();
        return paths.iter().flat_map(|it| read_all(it)).collect();
    }
    let read = fs::read(path).ok().and_then(|it| Scenario::read(&it).ok());
    let named = read.filter(|it| it.resolved().is_ok()).map(|mut scenario| {
        scenario.name = path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into();
        scenario
    });
    named.into_iter().collect()
}

/// Of the positive ratios.
pub fn geometric_mean(ratios: impl Iterator<Item = f64>) -> f64 {
    let logs: Vec<_> = ratios
        .filter(|it| *it > 0.0 && it.is_finite())
        .map(f64::ln)
        .collect();
    (logs.iter().sum::<f64>() / logs.len() as f64).exp()
}
