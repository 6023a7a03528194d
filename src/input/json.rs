//! A JSON text whose parts keep their place in it.

use std::borrow::Cow;
use std::cell::Cell;
use std::fmt;

use rustc_hash::FxHashSet;
use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::Value;
use serde_json::value::RawValue;

use super::name::same_letters;
use super::notation::refuse_other_notation;
use super::{duplicate_key, field, syntax};
use crate::{Error, limits};

/// The value of a JSON text, which may have comments and trailing commas.
pub fn parse(text: &str) -> Result<Value, Error> {
    let json = Json::new(text)?;
    json.value(json.root(), "")
}

/// Adds to an error the line and column of its field in a JSON text. For a field that is left
/// out, they are those of the nearest field around it.
pub fn locate(text: &str, error: Error) -> Error {
    match Json::new(text) {
        Ok(json) => json.locate(error),
        Err(_) => error,
    }
}

/// A JSON text, parsed one level at a time. A *part* is a slice of it that holds one value.
pub(crate) struct Json<'a> {
    written: &'a str,
    strict: Cow<'a, str>,
    values_read: Cell<usize>,
}

/// An entry of an object or, with no name, of a list.
pub(crate) struct Entry<'a> {
    pub name: String,
    pub value: &'a str,
    /// The part where the entry begins: its key, or else its value.
    start: &'a str,
}

impl<'a> Json<'a> {
    pub fn new(written: &'a str) -> Result<Self, Error> {
        refuse_other_notation(written)?;
        let strict = syntax::strict(written).map_err(|(at, error)| place(written, at, error))?;
        Ok(Self {
            written,
            strict,
            values_read: Cell::new(0),
        })
    }

    pub fn root(&self) -> &str {
        self.strict.trim_ascii()
    }

    /// Parses all of a part, which is the field at `path`.
    pub fn value(&self, part: &str, path: &str) -> Result<Value, Error> {
        self.values_read.set(self.values_read.get() + 1);
        if self.values_read.get() > limits::VALUES {
            let message = format!("the file holds more than {} values", limits::VALUES);
            return Err(self.at(part, 0, Error::new(path, message, "Make it smaller.")));
        }
        match part.bytes().next() {
            Some(b'{') => {
                let entries = self.entries(part, path)?;
                let mut fields = serde_json::Map::with_capacity(entries.len());
                for Entry { name, value, .. } in entries {
                    let value = self.value(value, &field(path, &name))?;
                    fields.insert(name, value);
                }
                Ok(Value::Object(fields))
            }
            Some(b'[') => {
                let entries = self.entries(part, path)?.into_iter().enumerate();
                let values = entries.map(|(i, it)| self.value(it.value, &format!("{path}[{i}]")));
                values.collect()
            }
            _ => serde_json::from_str(part).map_err(|error| self.syntax_error(part, path, &error)),
        }
    }

    /// The entries of a part that is an object or a list. No key may come twice.
    pub fn entries<'p>(&self, part: &'p str, path: &str) -> Result<Vec<Entry<'p>>, Error> {
        let mut parser = serde_json::Deserializer::from_str(part);
        let entries = parser.deserialize_any(Entries);
        let entries = entries.and_then(|entries| parser.end().map(|()| entries));
        let entries = entries.map_err(|error| self.syntax_error(part, path, &error))?;
        let mut seen = FxHashSet::default();
        let is_object = part.starts_with('{');
        match entries
            .iter()
            .find(|it| is_object && !seen.insert(&it.name))
        {
            Some(again) => Err(self.at(again.start, 0, duplicate_key(path, &again.name))),
            None => Ok(entries),
        }
    }

    fn syntax_error(&self, part: &str, path: &str, error: &serde_json::Error) -> Error {
        if error.is_data() {
            return self.parser_error(part, path, error, "Check that it is the right file.");
        }
        let (at, mut error) = syntax::explain(part, error);
        error.field = path.to_owned();
        self.at(part, at, error)
    }

    /// An error from parsing a part, at the place where the parser stopped.
    pub fn parser_error(
        &self,
        part: &str,
        path: &str,
        error: &serde_json::Error,
        cure: &str,
    ) -> Error {
        let at = syntax::offset(part, error);
        self.at(part, at, Error::new(path, syntax::message(error), cure))
    }

    /// Places an error at a byte of a part.
    fn at(&self, part: &str, byte: usize, error: Error) -> Error {
        let start = part.as_ptr().addr() - self.strict.as_ptr().addr();
        place(self.written, start + byte, error)
    }

    /// See [`locate`].
    pub fn locate(&self, error: Error) -> Error {
        if error.line.is_some() || error.field.is_empty() {
            return error;
        }
        let (mut start, mut value) = (self.root(), self.root());
        let mut rest = error.field.as_str();
        while let Some((entry, after)) = self.descend(value, rest) {
            (start, value, rest) = (entry.start, entry.value, after);
        }
        match error.span {
            // Past the opening quote, characters count as in the expression unless escaped.
            Some([first, _]) if rest.is_empty() && !value.contains('\\') => {
                let character = value.char_indices().nth(first as usize + 1);
                self.at(value, character.map_or(0, |(byte, _)| byte), error)
            }
            _ => self.at(start, 0, error),
        }
    }

    /// The entry of `part` that `path` begins with, and the rest of the path.
    fn descend<'p, 'r>(&self, part: &'p str, path: &'r str) -> Option<(Entry<'p>, &'r str)> {
        if path.is_empty() {
            return None;
        }
        let mut entries = self.entries(part, "").ok()?;
        if part.starts_with('[') {
            let (index, rest) = path.strip_prefix('[')?.split_once(']')?;
            return Some((entries.into_iter().nth(index.parse().ok()?)?, rest));
        }
        let path = path.strip_prefix('.').unwrap_or(path);
        // A name may have dots in it, so try whole names before other spellings of a first word.
        let whole = entries.iter().enumerate().filter_map(|(i, entry)| {
            let rest = path.strip_prefix(&field("", &entry.name))?;
            (rest.is_empty() || rest.starts_with(['.', '['])).then_some((i, rest))
        });
        let (index, rest) = whole.min_by_key(|(_, rest)| rest.len()).or_else(|| {
            let (word, rest) = path.split_at(path.find(['.', '[']).unwrap_or(path.len()));
            Some((
                entries.iter().position(|it| same_letters(&it.name, word))?,
                rest,
            ))
        })?;
        Some((entries.swap_remove(index), rest))
    }
}

fn place(text: &str, byte: usize, mut error: Error) -> Error {
    let before = &text[..text.floor_char_boundary(byte)];
    let count = |end: char| before.matches(end).count();
    let line = before.rsplit(['\n', '\r']).next().unwrap_or_default();
    error.line = Some(count('\n').max(count('\r')) as u32 + 1);
    error.column = Some(line.chars().count() as u32 + 1);
    error
}

struct Entries;

fn push<'a, E: de::Error>(entries: &mut Vec<Entry<'a>>, entry: Entry<'a>) -> Result<(), E> {
    entries.push(entry);
    match entries.len() > limits::ENTRIES {
        true => Err(E::custom(format_args!(
            "there are more than {} entries",
            limits::ENTRIES
        ))),
        false => Ok(()),
    }
}

impl<'a> Visitor<'a> for Entries {
    type Value = Vec<Entry<'a>>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object or a list")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut entries = Vec::new();
        while let Some((key, value)) = map.next_entry::<&RawValue, &RawValue>()? {
            let (start, value) = (key.get(), value.get());
            let name = serde_json::from_str(start).map_err(de::Error::custom)?;
            push(&mut entries, Entry { name, value, start })?;
        }
        Ok(entries)
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut list: A) -> Result<Self::Value, A::Error> {
        let mut entries = Vec::new();
        while let Some(value) = list.next_element::<&RawValue>()? {
            let (name, start, value) = (String::new(), value.get(), value.get());
            push(&mut entries, Entry { name, value, start })?;
        }
        Ok(entries)
    }
}
