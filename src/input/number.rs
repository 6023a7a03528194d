//! Numbers written as text.

use super::quoted;
use crate::Error;

const DEGREES: [&str; 6] = ["deg", "degree", "degrees", "°", "deg/s", "°/s"];
const RADIANS: [&str; 4] = ["rad", "radian", "radians", "rad/s"];

/// Fields that hold lengths or times, where degrees can only be a slip.
const NEVER_ANGLES: [&str; 14] = [
    "x",
    "y",
    "z",
    "center",
    "points",
    "radius",
    "sigma",
    "max_distance",
    "speed",
    "dt",
    "steps",
    "time",
    "from",
    "until",
];

/// A finite number with no unit.
pub(super) fn plain(text: &str) -> Option<f64> {
    let number = text.trim().replace('−', "-").parse().ok();
    number.filter(|it: &f64| it.is_finite())
}

/// Reads `"0.5"`, or an angle such as `"90 deg"`, in the field at `path`.
pub(super) fn read(path: &str, text: &str) -> Result<f64, Error> {
    let lower = text.trim().to_lowercase();
    let with_unit = |units: &[&str]| units.iter().find_map(|it| plain(lower.strip_suffix(it)?));
    let angle = with_unit(&DEGREES)
        .map(f64::to_radians)
        .or_else(|| with_unit(&RADIANS));
    let key = path.rsplit('.').next().and_then(|it| it.split('[').next());
    let takes_angles = !key.is_some_and(|key| NEVER_ANGLES.contains(&key));
    if let Some(number) = plain(text).or(angle.filter(|_| takes_angles)) {
        return Ok(number);
    }
    let (fault, cure) = if angle.is_some() {
        (
            "is an angle, and this field is not",
            "Give a plain number, in metres or seconds.",
        )
    } else if has_comma_in_number(text) {
        (
            "has a comma, which could mark decimals or thousands",
            "Write 1.5 or 1500.",
        )
    } else if lower.trim_start_matches(['+', '-']).starts_with("inf") {
        (
            "is not a finite number",
            "Give a number; for a limit with no bound, write null.",
        )
    } else {
        (
            "is not a number",
            "Give a plain number in metres, seconds or radians, or an angle such as \"90 deg\".",
        )
    };
    Err(Error::new(path, format!("{} {fault}", quoted(text)), cure))
}

fn has_comma_in_number(text: &str) -> bool {
    let mut triples = text.as_bytes().windows(3);
    triples.any(|it| matches!(it, [b'0'..=b'9', b',', b'0'..=b'9']))
}
