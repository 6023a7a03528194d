//! Brings a JSON value into the form that a type's schema asks for, or says why it cannot.
//!
//! The schema is generated from the type, so a new field needs no code here.

use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::forms::{Forms, list, one_of};
use super::{Dimension, Quantity, duplicate_key, field, number, quoted, spelling, unknown_name};
use crate::Error;

/// Reads a value as people write it: keys and choices in any letter case, numbers in quotes,
/// units such as `"90 deg"` or `"30 cm"`. An unknown key gets a suggestion. An error has the
/// field, but no line; see [`locate`](super::locate).
pub fn from_value<T: DeserializeOwned + JsonSchema>(value: Value) -> Result<T, Error> {
    let (read, notes) = from_value_with_notes(value)?;
    for quantity in notes.quantities {
        match quantity.usual_dimension() {
            Some(dimension) => quantity.require(dimension)?,
            None if quantity.dimension.is_angular() => {}
            None => quantity.require(Dimension::NONE)?,
        }
    }
    Ok(read)
}

/// How values were written, where the result no longer shows it.
#[derive(Default)]
pub(crate) struct Notes {
    pub quantities: Vec<Quantity>,
    /// The paths of the fields that were `null`.
    pub nulls: Vec<String>,
}

/// Like [`from_value`], for a caller that knows the dimensions of the fields and checks them.
pub(crate) fn from_value_with_notes<T: DeserializeOwned + JsonSchema>(
    mut value: Value,
) -> Result<(T, Notes), Error> {
    let schema = schemars::schema_for!(T).to_value();
    if let Some(fields) = value.as_object_mut() {
        // Editors find the schema through this key.
        fields.shift_remove("$schema");
    }
    let mut reader = Reader {
        root: &schema,
        notes: Notes::default(),
    };
    reader.conform(&mut value, &schema, "")?;
    let read = serde_json::from_value(value)
        .map_err(|error| Error::new("", error.to_string(), "Correct that value."))?;
    Ok((read, reader.notes))
}

struct Reader<'a> {
    /// The schema that holds those that the others refer to.
    root: &'a Value,
    notes: Notes,
}

impl<'a> Reader<'a> {
    fn forms(&self, schema: &'a Value) -> Forms<'a> {
        Forms::of(schema, self.root)
    }

    fn conform(&mut self, value: &mut Value, schema: &'a Value, path: &str) -> Result<(), Error> {
        let forms = self.forms(schema);
        if forms.unrestricted() {
            return Ok(());
        }
        if let Some(converted) = self.convert(value, &forms, path)? {
            *value = converted;
        }
        match (value, forms.get("array"), forms.get("integer")) {
            (Value::Null, ..) if forms.has("null") => Ok(()),
            (Value::Bool(_), ..) if forms.has("boolean") => Ok(()),
            (Value::Number(_), ..) if forms.has("number") => Ok(()),
            (value @ Value::Number(_), _, Some(schema)) => whole_number(value, schema, path),
            (Value::String(text), ..) if forms.has("string") => {
                choose(text, &forms.choices(), path)
            }
            (Value::Array(items), Some(schema), _) => self.items(items, schema, path),
            (Value::Object(fields), ..) if forms.has("object") => {
                self.fields(fields, variant(fields, &forms, path)?, path)
            }
            (value, ..) => Err(wrong_form(value, &forms, path)),
        }
    }

    /// The value that is meant, where it is written as another type.
    fn convert(
        &mut self,
        value: &Value,
        forms: &Forms<'a>,
        path: &str,
    ) -> Result<Option<Value>, Error> {
        Ok(match value {
            Value::String(text) if forms.numeric() => match number::read(path, text) {
                Ok((number, quantity)) => {
                    if let Some(quantity) = &quantity
                        && !forms.has("number")
                    {
                        quantity.require(Dimension::NONE)?;
                    }
                    self.notes.quantities.extend(quantity);
                    Some(number.into())
                }
                Err(_) if forms.has("string") => None,
                Err(error) => return Err(error),
            },
            Value::String(text) if forms.has("boolean") && !forms.has("string") => {
                spelling(text, ["true", "false"]).map(|word| (word == "true").into())
            }
            Value::Number(number) if forms.has("string") && !forms.numeric() => {
                Some(number.to_string().into())
            }
            // No bounds at all are no bound at either end.
            Value::Null if !forms.has("null") => forms.get("array").and_then(|schema| {
                let length = schema["maxItems"].as_u64()? as usize;
                let ends_may_be_null = self.forms(&schema["items"]).has("null");
                ends_may_be_null.then(|| vec![Value::Null; length].into())
            }),
            _ => None,
        })
    }

    fn items(&mut self, items: &mut [Value], schema: &'a Value, path: &str) -> Result<(), Error> {
        if let Some(length) = schema["maxItems"]
            .as_u64()
            .filter(|&it| it != items.len() as u64)
        {
            return Err(Error::new(
                path,
                format!("the list has {} entries, not {length}", items.len()),
                format!("Give exactly {length}, and write decimals with a point."),
            ));
        }
        let mut items = items.iter_mut().enumerate();
        items
            .try_for_each(|(i, item)| self.conform(item, &schema["items"], &format!("{path}[{i}]")))
    }

    fn fields(
        &mut self,
        fields: &mut Map<String, Value>,
        schema: &'a Value,
        path: &str,
    ) -> Result<(), Error> {
        let (properties, others) = (&schema["properties"], &schema["additionalProperties"]);
        let known: Vec<&String> = properties
            .as_object()
            .into_iter()
            .flat_map(Map::keys)
            .collect();
        let required: Vec<&str> = list(&schema["required"])
            .iter()
            .filter_map(Value::as_str)
            .collect();
        for (written, mut value) in std::mem::take(fields) {
            let (key, schema) = match spelling(&written, &known) {
                Some(key) => (key, &properties[key]),
                None if *others == false => {
                    return Err(unknown_name(
                        &field(path, &written),
                        "field",
                        &written,
                        known,
                    ));
                }
                None => (written.as_str(), others),
            };
            if fields.contains_key(key) {
                return Err(duplicate_key(path, &written));
            }
            // Programs write null for an empty list. For a number it may be a NaN, so not there.
            let is_optional = properties.get(key).is_some() && !required.contains(&key);
            if value.is_null() && is_optional {
                self.notes.nulls.push(field(path, key));
            }
            if value.is_null() && is_optional && self.can_be_empty(schema) {
                continue;
            }
            self.conform(&mut value, schema, &field(path, key))?;
            fields.insert(key.to_owned(), value);
        }
        match required.iter().find(|&&key| !fields.contains_key(key)) {
            Some(key) => {
                let forms = self.forms(&properties[key]).describe();
                Err(missing(path, key, &forms))
            }
            None => Ok(()),
        }
    }

    fn can_be_empty(&self, schema: &'a Value) -> bool {
        let forms = self.forms(schema);
        let is_text = forms.has("string") && forms.choices().is_empty();
        !forms.has("null") && (forms.has("array") || forms.has("object") || is_text)
    }
}

/// Of several forms of object, the one that a tag such as `"shape": "circle"` picks.
fn variant<'a>(
    fields: &Map<String, Value>,
    forms: &Forms<'a>,
    path: &str,
) -> Result<&'a Value, Error> {
    let tag_of = |schema: &'a Value| {
        let mut properties = schema["properties"].as_object()?.iter();
        properties.find_map(|(key, it)| Some((key, it["const"].as_str()?)))
    };
    let Some((key, _)) = forms.get("object").and_then(tag_of) else {
        // Without a tag, serde tries each form in turn.
        let mut objects = forms.all("object");
        return Ok(objects
            .next()
            .filter(|_| objects.next().is_none())
            .unwrap_or(&Value::Null));
    };
    let tags: Vec<&str> = forms
        .all("object")
        .filter_map(tag_of)
        .map(|it| it.1)
        .collect();
    let given = spelling(key, fields.keys()).and_then(|key| fields[key].as_str());
    let mut tag = given
        .ok_or_else(|| missing(path, key, &one_of(&tags)))?
        .to_owned();
    choose(&mut tag, &tags, &field(path, key))?;
    let mut objects = forms.all("object");
    let picked = objects.find(|it| it["properties"][key]["const"] == tag);
    Ok(picked.unwrap_or(&Value::Null))
}

fn choose(text: &mut String, choices: &[&str], path: &str) -> Result<(), Error> {
    if !choices.is_empty() {
        let choice = spelling(text, choices);
        *text = choice
            .ok_or_else(|| unknown_name(path, "choice", text, choices))?
            .to_owned();
    }
    Ok(())
}

fn whole_number(value: &mut Value, schema: &Value, path: &str) -> Result<(), Error> {
    // A usize has 32 bits in the browser.
    let widest = match schema["format"].as_str() {
        Some("uint64") => u64::MAX as f64,
        _ => f64::from(u32::MAX),
    };
    let low = schema["minimum"].as_f64().unwrap_or(-widest);
    let high = schema["maximum"].as_f64().unwrap_or(widest);
    let number = value.as_f64().unwrap_or(f64::NAN);
    let (fault, cure) = if number.fract() != 0.0 {
        ("is not a whole number", "Round it.".to_owned())
    } else if number < low {
        ("is too small", format!("Give at least {low}."))
    } else if number > high {
        ("is too large", "Give a smaller number.".to_owned())
    } else {
        if value.is_f64() {
            *value = (number as i64).into();
        }
        return Ok(());
    };
    Err(Error::new(path, format!("{value} {fault}"), cure))
}

fn missing(path: &str, key: &str, wanted: &str) -> Error {
    let message = format!("{} is missing", quoted(key));
    Error::new(field(path, key), message, format!("Add it, as {wanted}."))
}

fn wrong_form(value: &Value, forms: &Forms, path: &str) -> Error {
    let found = match value {
        Value::Array(_) => "a list".to_owned(),
        Value::Object(_) => "an object".to_owned(),
        Value::String(text) => quoted(text),
        _ => value.to_string(),
    };
    let cure = format!("Give {}.", forms.describe());
    Error::new(path, format!("{found} cannot stand here"), cure)
}
