//! Checks of single values.

use crate::Error;
use crate::expression::{Expr, check_names};
use crate::input::{field, unknown_name};
use crate::limits::{MAGNITUDE, SMALLEST};
use crate::scenario::{Named, Parameter};

pub(super) type Checked = Result<(), Error>;

pub(super) fn within(path: &str, value: f64, low: f64) -> Checked {
    if (low..=MAGNITUDE).contains(&value) {
        return Ok(());
    }
    let short = |value: f64| match value.abs() {
        0.0 | 1e-4..1e6 => format!("{value}"),
        _ => format!("{value:e}"),
    };
    Err(Error::new(
        path,
        format!("{} is out of range", short(value)),
        format!("Give a number from {} to {MAGNITUDE:e}.", short(low)),
    ))
}

pub(super) fn number(path: &str, value: f64) -> Checked {
    within(path, value, -MAGNITUDE)
}

pub(super) fn not_negative(path: &str, value: f64) -> Checked {
    within(path, value, 0.0)
}

pub(super) fn positive(path: &str, value: f64) -> Checked {
    within(path, value, SMALLEST)
}

pub(super) fn point<const D: usize>(path: &str, coordinates: [f64; D]) -> Checked {
    coordinates.into_iter().try_for_each(|it| number(path, it))
}

pub(super) fn ordered(path: &str, [low, high]: [f64; 2]) -> Checked {
    if low < high {
        return Ok(());
    }
    Err(Error::new(
        path,
        format!("the low end, {low}, is not below the high end, {high}"),
        "Write [low, high], with room between them.",
    ))
}

pub(super) fn parameter(path: &str, value: &Parameter) -> Checked {
    match *value {
        Parameter::Known(value) => number(path, value),
        Parameter::Range(range) => point(path, range).and(ordered(path, range)),
    }
}

pub(super) fn at_most(path: &str, count: usize, most: usize, things: &str) -> Checked {
    if count <= most {
        return Ok(());
    }
    Err(Error::new(
        path,
        format!("{count} {things} are too many"),
        format!("Use at most {most}."),
    ))
}

/// Checks the length of a list, and each entry.
pub(super) fn list<T>(
    path: &str,
    entries: &[T],
    most: usize,
    mut check: impl FnMut(&str, &T) -> Checked,
) -> Checked {
    at_most(path, entries.len(), most, "entries")?;
    let mut entries = entries.iter().enumerate();
    entries.try_for_each(|(i, entry)| check(&format!("{path}[{i}]"), entry))
}

/// The names that may stand somewhere, and the noun for one of them.
pub(super) struct Names<'a> {
    pub kind: &'static str,
    pub known: Vec<&'a str>,
}

impl<'a> Names<'a> {
    pub fn new(kind: &'static str, known: impl IntoIterator<Item = &'a String>) -> Self {
        let known = known.into_iter().map(String::as_str).collect();
        Self { kind, known }
    }

    /// The scope of an expression: these names and the time.
    pub fn scope(known: impl IntoIterator<Item = &'a String>) -> Self {
        let mut scope = Self::new("name", known);
        scope.known.push("t");
        scope
    }

    pub fn has(&self, path: &str, name: &str) -> Checked {
        match self.known.contains(&name) {
            true => Ok(()),
            false => Err(unknown_name(path, self.kind, name, &self.known)),
        }
    }

    /// Checks that every key of a map is one of these names, and each value.
    pub fn map<T>(
        &self,
        path: &str,
        entries: &Named<T>,
        mut check: impl FnMut(&str, &T) -> Checked,
    ) -> Checked {
        entries.iter().try_for_each(|(name, value)| {
            let path = field(path, name);
            self.has(&path, name)?;
            check(&path, value)
        })
    }

    /// Checks that an expression parsed and uses only these names; returns its number of terms.
    pub fn expression(&self, path: &str, parsed: Result<Expr, Error>) -> Result<usize, Error> {
        let terms = parsed.and_then(|expr| check_names(&expr, &self.known));
        terms.map_err(|error| Error {
            field: path.to_owned(),
            ..error
        })
    }
}

/// Checks that times rise from one entry of a list to the next.
pub(super) fn in_time_order(path: &str, times: impl Iterator<Item = f64>) -> Checked {
    let mut before = f64::NEG_INFINITY;
    for (i, time) in times.enumerate() {
        let path = format!("{path}[{i}].time");
        number(&path, time)?;
        later_than(&path, time, before)?;
        before = time;
    }
    Ok(())
}

pub(super) fn later_than(path: &str, time: f64, before: f64) -> Checked {
    if time >= before + SMALLEST {
        return Ok(());
    }
    Err(Error::new(
        path,
        format!("{time} s is not later than the entry before, at {before} s"),
        "List them in order of time, each at a time of its own.",
    ))
}
