//! Whether all that a file holds is still read from it.

use leeway::{Plan, Status};
use serde_json::{Value, json};

use crate::assert_verifies_and_exports;

/// Fields that hold words, which may change.
const WORDS: [&str; 3] = ["label", "message", "cure"];

/// The paths of the `stored` values that are missing or different in what was `read` from them.
fn dropped(stored: &Value, read: &Value, path: &str) -> Vec<String> {
    match stored {
        Value::Object(fields) => (fields.iter())
            .filter(|(key, _)| !WORDS.contains(&key.as_str()))
            .flat_map(|(key, it)| dropped(it, &read[key], &format!("{path}.{key}")))
            .collect(),
        Value::Array(items) if read.as_array().map(Vec::len) == Some(items.len()) => (0..)
            .zip(items)
            .flat_map(|(k, it): (usize, _)| dropped(it, &read[k], &format!("{path}[{k}]")))
            .collect(),
        Value::Number(number) if number.as_f64() == read.as_f64() => Vec::new(),
        _ if stored == read => Vec::new(),
        _ => vec![path.into()],
    }
}

#[track_caller]
pub fn assert_whole(text: &str, read: &Value) {
    let stored = serde_json::from_str(text).unwrap();
    assert_eq!(dropped(&stored, read, ""), [""; 0]);
}

#[track_caller]
pub fn assert_opens_whole_and_verifies(text: &str) {
    let plan = Plan::read(text.as_bytes()).unwrap();
    assert_whole(text, &json!(plan));
    assert_verifies_and_exports(&plan, Status::Certified);
}
