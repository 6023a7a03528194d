//! The version that every stored format carries.

use serde_json::Value;

use super::{number, spelling};
use crate::Error;

/// Refuses a version of a stored `format`, such as "plan", that this release does not read.
pub fn check_version(format: &str, version: u64, newest: u64) -> Result<(), Error> {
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
    Err(Error::new("version", message, cure))
}

/// Checks a file's version before its other fields, which a newer format may have changed.
pub(crate) fn check_version_field(format: &str, file: &Value, newest: u64) -> Result<(), Error> {
    let version = file.as_object().and_then(|fields| {
        let value = &fields[spelling("version", fields.keys())?];
        value.as_f64().or_else(|| number::plain(value.as_str()?))
    });
    version.map_or(Ok(()), |it| check_version(format, it.ceil() as u64, newest))
}
