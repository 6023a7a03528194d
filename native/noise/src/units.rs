//! The units that the head of a column may name.

use std::f64::consts::PI;

/// Each with its size in metres, seconds, radians, kilograms and their like.
const UNITS: [(&[&str], f64); 9] = [
    (
        &[
            "", "-", "1", "m", "s", "sec", "rad", "N", "Nm", "N·m", "kg", "V", "A", "Hz",
        ],
        1.0,
    ),
    (&["cm"], 1e-2),
    (&["mm", "ms"], 1e-3),
    (&["us", "µs", "μs"], 1e-6),
    (&["ns"], 1e-9),
    (&["km"], 1e3),
    (&["h"], 3600.0),
    (&["deg", "°", "degrees"], PI / 180.0),
    (&["rpm"], PI / 30.0),
];

/// The size of a unit such as `mm` or `deg/s^2`, if it is known.
pub(crate) fn size(unit: &str) -> Option<f64> {
    let factor = |(index, part): (usize, &str)| {
        let squared = ["^2", "²", "2"]
            .into_iter()
            .find_map(|it| part.strip_suffix(it));
        let name = squared.unwrap_or(part).trim();
        let size = UNITS.iter().find(|it| it.0.contains(&name))?.1;
        let power = if squared.is_some() { 2 } else { 1 };
        Some(size.powi(if index == 0 { power } else { -power }))
    };
    unit.split('/').enumerate().map(factor).product()
}

/// The name and the unit in a head such as `x (mm)` or `# time [s]`.
pub(crate) fn split(head: &str) -> (&str, &str) {
    let head = head.trim_start_matches(['#', '%', '\'', ' ']);
    let (name, unit) = head.split_once(['(', '[']).unwrap_or((head, ""));
    (name.trim(), unit.trim_end_matches([')', ']']).trim())
}
