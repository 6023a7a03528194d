//! Reads TOML into the value that the core's lenient reader takes, and finds each error's line.

use std::collections::HashMap;

use leeway::{Error, input};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Map, Number, Value};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::Lab;

const VERSION: u64 = 1;

/// Read before the other fields, which a newer format may have changed.
#[derive(Deserialize, JsonSchema)]
struct Versioned {
    version: Option<u64>,
}

impl Lab {
    pub const MOST_BYTES: usize = 4 << 20;

    pub fn read(bytes: &[u8]) -> Result<Self, Error> {
        let text = plain_text(bytes)?;
        let table = DeTable::parse(&text).map_err(|error| syntax_error(&text, &error))?;
        let mut places = Places::default();
        let lab = places.table(table.get_ref(), "").and_then(|value| {
            let Versioned { version } = input::from_value(value.clone())?;
            input::check_version("lab file", version.unwrap_or(VERSION), VERSION)?;
            let lab: Lab = input::from_value(value)?;
            lab.validate().map(|()| lab)
        });
        lab.map_err(|error| match places.find(&error.field) {
            Some(offset) => placed(error, &text, offset),
            None => error,
        })
    }
}

pub(super) fn plain_text(bytes: &[u8]) -> Result<String, Error> {
    let text = input::decode_text(bytes)?
        .replace("\r\n", "\n")
        .replace('\r', "\n");
    // Web pages leave no-break spaces in what is copied from them. Inside text they are legal.
    Ok(match DeTable::parse(&text).is_ok() {
        true => text,
        false => text.replace('\u{a0}', " "),
    })
}

fn syntax_error(text: &str, error: &toml::de::Error) -> Error {
    let span = error.span().unwrap_or_default();
    let (field, cure) = match error.message().contains("duplicate") {
        true => (
            text.get(span.clone()).unwrap_or_default(),
            "Keep one of the two.",
        ),
        false => (
            "",
            "Write key = value, with text and angles in straight quotes, decimals with a point, and comments after #.",
        ),
    };
    placed(
        Error::new(field, format!("not valid TOML: {}", error.message()), cure),
        text,
        span.start,
    )
}

fn placed(mut error: Error, text: &str, offset: usize) -> Error {
    let before = &text[..text.floor_char_boundary(offset)];
    error.line = Some(before.matches('\n').count() as u32 + 1);
    error.column = Some(before.chars().rev().take_while(|c| *c != '\n').count() as u32 + 1);
    error
}

/// Where in the text each field begins, by its path in any spelling.
#[derive(Default)]
struct Places(HashMap<String, usize>);

impl Places {
    fn key(path: &str) -> String {
        path.to_lowercase().replace(['_', '-', ' '], "")
    }

    /// The field's place, or if it is missing, that of the nearest thing round it.
    fn find(&self, mut field: &str) -> Option<usize> {
        loop {
            match self.0.get(&Self::key(field)) {
                Some(offset) => return Some(*offset),
                None => field = &field[..field.rfind(['.', '['])?],
            }
        }
    }

    fn table(&mut self, table: &DeTable, path: &str) -> Result<Value, Error> {
        let mut fields = Map::new();
        for (key, value) in table {
            let dot = if path.is_empty() { "" } else { "." };
            let value = self.value(
                value,
                &format!("{path}{dot}{}", key.get_ref()),
                key.span().start,
            )?;
            fields.insert(key.get_ref().to_string(), value);
        }
        Ok(fields.into())
    }

    fn value(
        &mut self,
        value: &Spanned<DeValue>,
        path: &str,
        offset: usize,
    ) -> Result<Value, Error> {
        self.0.insert(Self::key(path), offset);
        let number = match value.get_ref() {
            DeValue::String(text) => return Ok(text.as_ref().into()),
            DeValue::Boolean(flag) => return Ok((*flag).into()),
            DeValue::Datetime(date) => return Ok(date.to_string().into()),
            DeValue::Table(table) => return self.table(table, path),
            DeValue::Array(items) => {
                let items = items.iter().enumerate();
                return items
                    .map(|(index, item)| {
                        self.value(item, &format!("{path}[{index}]"), item.span().start)
                    })
                    .collect();
            }
            DeValue::Integer(whole) => i64::from_str_radix(whole.as_str(), whole.radix())
                .ok()
                .map(Number::from),
            DeValue::Float(real) => real.as_str().parse().ok().and_then(Number::from_f64),
        };
        number.map(Value::Number).ok_or_else(|| {
            Error::new(
                path,
                "this number is not finite",
                "Give an ordinary number.",
            )
        })
    }
}
