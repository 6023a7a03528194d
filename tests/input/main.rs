//! Reading scenarios, plans and links.

mod errors;
mod examples;
mod fuzz;
mod limits;
mod links;
mod loose_files;
mod models;
mod plans;
mod resolving;
mod schemas;
mod units;
mod warnings;

use leeway::{Error, Scenario};

/// A frozen scenario that uses every field.
const SCENARIO: &str = include_str!("../samples/scenario-1.json");

fn read(text: &str) -> Result<Scenario, Error> {
    Scenario::read(text.as_bytes())
}

/// `text` with the first `old` replaced.
#[track_caller]
fn edited(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "the sample has no {old}");
    text.replacen(old, new, 1)
}

#[track_caller]
fn assert_says(error: &Error, words: &str) {
    assert!(
        error.to_string().contains(words),
        "no {words:?} in: {error}"
    );
}
