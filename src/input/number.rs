//! Numbers written as text, with or without a unit.

use super::unit::{Dimension, Unit};
use super::{quoted, syntax};
use crate::Error;

/// A number that was written with a unit.
#[derive(Debug, Clone)]
pub(crate) struct Quantity {
    pub path: String,
    pub text: String,
    pub dimension: Dimension,
}

impl Quantity {
    /// The dimension that the name of its field has in every format.
    pub fn usual_dimension(&self) -> Option<Dimension> {
        let key = self.path.rsplit('.').next()?.split('[').next()?;
        Some(match key {
            "x" | "y" | "z" | "center" | "points" | "offset" | "radius" | "sigma" | "peak"
            | "max_distance" => Dimension::LENGTH,
            "dt" | "time" | "from" | "until" | "time_limit" => Dimension::TIME,
            "speed" | "vx" | "vy" | "vz" => Dimension::SPEED,
            "accel" => Dimension::ACCELERATION,
            "heading" | "half_angle" => Dimension::ANGLE,
            "turn_rate" => Dimension::TURN_RATE,
            _ => return None,
        })
    }

    /// Refuses a unit of another dimension than its field's.
    pub fn require(&self, wanted: Dimension) -> Result<(), Error> {
        // Files of the first release may give a turn rate as "90 deg".
        if self.dimension == wanted || self.dimension.is_angular() && wanted.is_angular() {
            return Ok(());
        }
        let is = self.dimension.words();
        let is = is.map_or("has a unit".to_owned(), |(name, _)| format!("is {name}"));
        let (but, cure) = match wanted.words() {
            Some((name, unit)) => (format!("is {name}"), format!("Give it in {unit}.")),
            None if wanted == Dimension::NONE => ("takes no unit".into(), PLAIN.into()),
            None => ("has another dimension".into(), PLAIN.into()),
        };
        let message = format!("{} {is}, but this field {but}", quoted(&self.text));
        Err(Error::new(&self.path, message, cure))
    }
}

const PLAIN: &str = "Give a plain number, which counts in metres, seconds and radians.";

/// A finite number with no unit.
pub(super) fn plain(text: &str) -> Option<f64> {
    let number = text.trim().replace(syntax::MINUS_SIGNS, "-").parse().ok();
    number.filter(|it: &f64| it.is_finite())
}

/// Reads `"0.5"`, `"30 cm"` or `"90 deg"`, in the field at `path`, into SI units.
pub(super) fn read(path: &str, text: &str) -> Result<(f64, Option<Quantity>), Error> {
    if let Some(number) = plain(text) {
        return Ok((number, None));
    }
    let trimmed = text.trim();
    let suffix = trimmed.trim_start_matches(syntax::is_in_numbers);
    let number = plain(&trimmed[..trimmed.len() - suffix.len()]);
    let (fault, cure) = match number.zip(Unit::read(suffix.trim_start())) {
        Some((number, unit)) if unit.in_si(number).is_finite() => {
            let quantity = Quantity {
                path: path.to_owned(),
                text: text.to_owned(),
                dimension: unit.dimension,
            };
            return Ok((unit.in_si(number), Some(quantity)));
        }
        Some(_) => ("is not a finite number", "Give a smaller one."),
        None if has_comma_in_number(text) => (
            "has a comma, which could mark decimals or thousands",
            "Write 1.5 or 1500.",
        ),
        None if (trimmed.to_lowercase().trim_start_matches(['+', '-'])).starts_with("inf") => (
            "is not a finite number",
            "Give a number; for a limit with no bound, write null.",
        ),
        None if number.is_some() && suffix.trim_start().starts_with(char::is_alphabetic) => (
            "has a unit that Leeway does not know",
            "Use one made of m, cm, mm, km, s, ms, min, h, kg, g, N, rad and deg, such as m/s^2.",
        ),
        None => (
            "is not a number",
            "Give a plain number in metres, seconds or radians, or one with a unit, such as \"90 deg\".",
        ),
    };
    Err(Error::new(path, format!("{} {fault}", quoted(text)), cure))
}

fn has_comma_in_number(text: &str) -> bool {
    let mut triples = text.as_bytes().windows(3);
    triples.any(|it| matches!(it, [b'0'..=b'9', b',', b'0'..=b'9']))
}
