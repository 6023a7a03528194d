//! The one reader of files as people write them.
//!
//! Bytes become text ([`decode_text`]), text becomes a JSON value, and the value is brought into
//! the form that a type's schema asks for ([`from_value`]). An error names its field, and
//! [`locate`] finds that field's line.

mod conform;
mod forms;
mod json;
mod name;
mod number;
mod syntax;
mod text;
mod version;

pub use conform::from_value;
pub(crate) use json::Json;
pub use json::locate;
pub use name::unknown_name;
pub(crate) use name::{duplicate_key, field, quoted, spelling, within};
pub(crate) use text::check_size;
pub use text::decode_text;
pub use version::check_version;
pub(crate) use version::check_version_field;
