//! Reads a scenario file or link.

use super::Scenario;
use crate::{Error, link};

impl Scenario {
    /// Reads and checks a scenario file, or a link. Types and defaults stay as written.
    pub fn read(bytes: &[u8]) -> Result<Scenario, Error> {
        let text = String::from_utf8_lossy(bytes);
        let scenario: Scenario = match link::is_link(&text) {
            true => link::decode(&text)?.0,
            false => serde_json::from_str(&text)
                .map_err(|error| Error::new("", error.to_string(), "Correct the file."))?,
        };
        scenario.resolved()?;
        Ok(scenario)
    }
}
