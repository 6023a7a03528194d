//! Reads a scenario file or link.

use serde_json::Value;

use super::{Scenario, VERSION, share};
use crate::input::{self, Json, fragment};
use crate::{Error, limits};

impl Scenario {
    /// Reads and checks a scenario file, or a link. Types and defaults stay as written.
    ///
    /// The file may be in UTF-8, UTF-16 or a Windows code page, and may have comments, trailing
    /// commas, keys in any letter case, numbers in quotes, and units as in `"90 deg"` or `"30 cm"`.
    pub fn read(bytes: &[u8]) -> Result<Scenario, Error> {
        read(bytes, |scenario| scenario.resolved().map(drop))
    }

    /// Like [`Scenario::read`], for a scene that is still being drawn: it must have the right
    /// form, but is not checked by [`Scenario::resolved`].
    pub fn read_draft(bytes: &[u8]) -> Result<Scenario, Error> {
        read(bytes, |_| Ok(()))
    }

    /// Like [`Scenario::read_draft`], from JSON that is parsed already.
    pub fn from_value(value: Value) -> Result<Scenario, Error> {
        if value.get("scenario").is_some() && value.get("status").is_some() {
            return Err(Error::new(
                "",
                "this is a plan, not a scenario",
                "Use the file that it was solved from, or its \"scenario\" field.",
            ));
        }
        input::check_version_field("scenario", &value, VERSION.into())?;
        let (mut scenario, notes) = input::from_value_with_notes::<Scenario>(value)?;
        scenario.respell()?;
        scenario.take_notes(notes)?;
        Ok(scenario)
    }
}

fn read(bytes: &[u8], check: fn(&Scenario) -> Result<(), Error>) -> Result<Scenario, Error> {
    input::check_size("scenario", bytes.len(), limits::SCENARIO_BYTES)?;
    let text = input::decode_text(bytes)?;
    let checked = |scenario| check(&scenario).map(|()| scenario);
    if fragment::is_link(&text) {
        return checked(share::decode(&text)?.0);
    }
    let json = Json::new(&text)?;
    let scenario = Scenario::from_value(json.value(json.root(), "")?);
    scenario
        .and_then(checked)
        .map_err(|error| json.locate(error))
}
