//! The one reader of files as people write them.
//!
//! Bytes become text ([`decode_text`]), text becomes a JSON value, and the value is brought into
//! the form that a type's schema asks for ([`from_value`]). An error names its field, and
//! [`locate`] finds that field's line.

mod conform;
mod forms;
pub(crate) mod fragment;
mod json;
mod name;
mod notation;
mod number;
mod syntax;
mod text;
mod unit;
mod version;

pub use conform::from_value;
pub(crate) use conform::{Notes, from_value_with_notes};
pub(crate) use json::Json;
pub use json::{locate, parse};
pub use name::unknown_name;
pub(crate) use name::{duplicate_key, field, quoted, spelling, within};
pub(crate) use number::Quantity;
pub(crate) use text::check_size;
pub use text::decode_text;
pub(crate) use unit::{Dimension, Unit};
pub use version::check_version;
pub(crate) use version::check_version_field;

/// As [`from_value`], for options that come apart from any file: an error's field is within `options`.
pub fn options_from_value<T>(value: serde_json::Value) -> Result<T, crate::Error>
where
    T: serde::de::DeserializeOwned + schemars::JsonSchema,
{
    from_value(value).map_err(|mut error| {
        let field = format!("options.{}", error.field);
        error.field = field.trim_end_matches('.').into();
        error
    })
}
