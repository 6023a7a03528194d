//! Reads nested lists of numbers whose shape is known.

use std::fmt;

use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, SeqAccess, Visitor};

/// A number, or a list of known length.
pub(super) trait Shape {
    type Value;

    /// On failure, `indices` holds the way to the fault, such as `[3][0]`.
    fn read<'a, D: Deserializer<'a>>(
        &self,
        from: D,
        indices: &mut String,
    ) -> Result<Self::Value, D::Error>;
}

pub(super) fn matrix(rows: usize, columns: usize) -> impl Shape<Value = Vec<Vec<f64>>> {
    List(rows, move |_| List(columns, |_| Number))
}

/// Row t holds t + 1 blocks.
pub(super) fn triangle(rows: usize, block: usize) -> impl Shape<Value = Vec<Vec<Vec<f64>>>> {
    List(rows, move |row| matrix(row + 1, block))
}

/// Reads valid JSON; an error comes with the indices of the entry at fault.
pub(super) fn read<S: Shape>(
    json: &str,
    shape: &S,
) -> Result<S::Value, (String, serde_json::Error)> {
    let mut indices = String::new();
    let value = shape.read(&mut serde_json::Deserializer::from_str(json), &mut indices);
    value.map_err(|error| (indices, error))
}

struct Number;

impl Shape for Number {
    type Value = f64;

    fn read<'a, D: Deserializer<'a>>(&self, from: D, _: &mut String) -> Result<f64, D::Error> {
        f64::deserialize(from).map_err(|_| de::Error::custom("this is not a finite number"))
    }
}

/// A length, and the shape of the entry at each index.
struct List<F>(usize, F);

impl<S: Shape, F: Fn(usize) -> S> Shape for List<F> {
    type Value = Vec<S::Value>;

    fn read<'a, D: Deserializer<'a>>(
        &self,
        from: D,
        indices: &mut String,
    ) -> Result<Self::Value, D::Error> {
        from.deserialize_seq(Reading(self, indices))
    }
}

struct Reading<'r, S>(&'r S, &'r mut String);

impl<'a, S: Shape> DeserializeSeed<'a> for Reading<'_, S> {
    type Value = S::Value;

    fn deserialize<D: Deserializer<'a>>(self, from: D) -> Result<S::Value, D::Error> {
        self.0.read(from, self.1)
    }
}

impl<'a, S: Shape, F: Fn(usize) -> S> Visitor<'a> for Reading<'_, List<F>> {
    type Value = Vec<S::Value>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "a list of {} entries", self.0.0)
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut list: A) -> Result<Self::Value, A::Error> {
        let Reading(List(length, shape), indices) = self;
        let wrong_length = |found: &str| {
            de::Error::custom(format_args!(
                "the list has {found} entries, and the scenario needs {length}"
            ))
        };
        let mut values = Vec::with_capacity(*length);
        for index in 0..*length {
            let value = list.next_element_seed(Reading(&shape(index), indices));
            let value = value.inspect_err(|_| indices.insert_str(0, &format!("[{index}]")))?;
            values.push(value.ok_or_else(|| wrong_length(&index.to_string()))?);
        }
        match list.next_element::<IgnoredAny>()? {
            Some(_) => Err(wrong_length("more")),
            None => Ok(values),
        }
    }
}
