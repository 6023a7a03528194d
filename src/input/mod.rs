//! The one reader of files as people write them.

mod suggest;

pub use suggest::unknown_name;
pub(crate) use suggest::{field, quoted};

/// Reads a file that is part of the source.
pub(crate) fn embedded<T: serde::de::DeserializeOwned>(text: &str) -> T {
    let value = serde_json::from_str(text).and_then(serde_json::from_value);
    value.expect("the tests read every embedded file")
}

/// Refuses a version of a stored `format`, such as "plan", that this release does not read.
pub fn check_version(format: &str, version: u64, newest: u64) -> Result<(), crate::Error> {
    let (message, cure) = match version {
        0 => (
            format!("there is no version 0 of the {format} format"),
            format!("Write {newest}."),
        ),
        _ if version > newest => (
            format!("the {format} has version {version}, newer than this Leeway reads ({newest})"),
            "Update Leeway.".to_owned(),
        ),
        _ => return Ok(()),
    };
    Err(crate::Error::new("version", message, cure))
}
