//! Reads YAML by way of the reader of JSON values, and finds each error's line.

use rustc_hash::FxHashMap;
use saphyr_parser::{Event, Marker, Parser, ScalarStyle, StrInput};
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use crate::input::{self, check_size, decode_text, duplicate_key, field};
use crate::{Error, limits};

const MOST_BYTES: usize = 4 << 20;

/// Reads a file as a `T`, and makes something of that. Errors of both steps get their line.
pub(super) fn read<T: DeserializeOwned + JsonSchema, U>(
    bytes: &[u8],
    then: impl FnOnce(T) -> Result<U, Error>,
) -> Result<U, Error> {
    read_mended(bytes, |_| (), then)
}

/// The same, with a chance to `mend` the values first. Scalars are text.
pub(super) fn read_mended<T: DeserializeOwned + JsonSchema, U>(
    bytes: &[u8],
    mend: impl FnOnce(&mut Value),
    then: impl FnOnce(T) -> Result<U, Error>,
) -> Result<U, Error> {
    check_size("YAML file", bytes.len(), MOST_BYTES)?;
    // Web pages leave no-break spaces in what is copied from them.
    let text = decode_text(bytes)?.replace('\u{a0}', " ");
    let mut reader = Reader {
        parser: Parser::new_from_str(&text),
        places: FxHashMap::default(),
        anchors: FxHashMap::default(),
        size: 0,
    };
    let mut value = reader.value("", 0).map(Option::unwrap_or_default);
    if let Ok(value) = &mut value {
        mend(value);
    }
    let made = value.and_then(input::from_value).and_then(then);
    made.map_err(|error| reader.locate(error))
}

struct Reader<'a> {
    parser: Parser<'a, StrInput<'a>>,
    /// Where each field begins, by its path.
    places: FxHashMap<String, Marker>,
    /// The values that an alias may repeat, and their sizes.
    anchors: FxHashMap<usize, (Value, usize)>,
    /// About the bytes that the values take, with aliases written out.
    size: usize,
}

impl Reader<'_> {
    /// The next value; none at the end of a list or map. A scalar stays text, since the type that
    /// it is read into knows whether it is a number.
    fn value(&mut self, path: &str, depth: usize) -> Result<Option<Value>, Error> {
        let (event, place) = loop {
            match self.parser.next() {
                Some(Ok((Event::StreamStart | Event::DocumentStart(_), _))) => {}
                Some(Ok((event, span))) => break (event, span.start),
                Some(Err(error)) => {
                    let message = format!("not valid YAML: {}", error.info());
                    let cure = "Check the indentation, brackets and quotes there, and use no tabs.";
                    return Err(placed(Error::new("", message, cure), *error.marker()));
                }
                None => return Ok(None),
            }
        };
        self.places.entry(path.to_owned()).or_insert(place);
        let size_before = self.size;
        let repeated = match &event {
            Event::Alias(anchor) => self.anchors.get(anchor).map_or(0, |it| it.1),
            Event::Scalar(text, ..) => text.len(),
            _ => 0,
        };
        self.size += size_of::<Value>() + path.len() + repeated;
        if depth > limits::NESTING || self.size > limits::SCENARIO_BYTES {
            let message = "the file holds too many values, or nests them too deep";
            let error = Error::new("", message, "Check that it is the right file.");
            return Err(placed(error, place));
        }
        let (value, anchor) = match event {
            Event::Scalar(text, ScalarStyle::Plain, anchor, _)
                if matches!(&*text, "" | "~" | "null") =>
            {
                (Value::Null, anchor)
            }
            Event::Scalar(text, _, anchor, _) => (text.into(), anchor),
            Event::Alias(anchor) => {
                let value = self.anchors.get(&anchor).map(|it| it.0.clone());
                (value.unwrap_or_default(), 0)
            }
            Event::SequenceStart(anchor, _) => (self.list(path, depth + 1)?, anchor),
            Event::MappingStart(anchor, _) => (self.map(path, depth + 1)?, anchor),
            _ => return Ok(None),
        };
        if anchor != 0 {
            let size = self.size - size_before;
            self.anchors.insert(anchor, (value.clone(), size));
        }
        Ok(Some(value))
    }

    fn list(&mut self, path: &str, depth: usize) -> Result<Value, Error> {
        let mut items = Vec::new();
        while let Some(item) = self.value(&format!("{path}[{}]", items.len()), depth)? {
            items.push(item);
        }
        Ok(items.into())
    }

    fn map(&mut self, path: &str, depth: usize) -> Result<Value, Error> {
        let (mut fields, mut merged) = (Map::new(), Map::new());
        while let Some(key) = self.value(path, depth)? {
            let key = key.as_str().unwrap_or_default();
            let value = self.value(&field(path, key), depth)?.unwrap_or_default();
            if let ("<<", Value::Object(defaults)) = (key, &value) {
                merged.extend(defaults.clone());
            } else if fields.insert(key.to_owned(), value).is_some() {
                return Err(duplicate_key(path, key));
            }
        }
        merged.extend(fields);
        Ok(merged.into())
    }

    /// A field that is left out is placed at the nearest one around it.
    fn locate(&self, error: Error) -> Error {
        let ends = error.field.rmatch_indices(['.', '[']).map(|(at, _)| at);
        let mut paths = [error.field.len()].into_iter().chain(ends);
        match paths.find_map(|end| self.places.get(&error.field[..end])) {
            Some(&place) if !error.field.is_empty() => placed(error, place),
            _ => error,
        }
    }
}

fn placed(mut error: Error, place: Marker) -> Error {
    error.line = Some(place.line() as u32);
    error.column = Some(place.col() as u32 + 1);
    error
}
