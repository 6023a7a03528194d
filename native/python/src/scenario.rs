//! Reading, importing and sharing scenarios.

use std::path::PathBuf;

use leeway::import::{self, File};
use leeway::{Scenario, link, scenario};
use pyo3::prelude::*;

use crate::convert::{self, json, raised};
use crate::threads::detached;

#[pyfunction]
pub(crate) fn examples() -> Vec<&'static str> {
    scenario::examples().iter().map(|it| it.id).collect()
}

#[pyfunction]
pub(crate) fn example(name: &str) -> PyResult<&'static str> {
    Ok(scenario::example(name).map_err(raised)?.text)
}

/// A scenario may lack robots here, as an imported map does.
#[pyfunction]
pub(crate) fn read_scenario(file: &[u8]) -> PyResult<String> {
    json(&Scenario::read_draft(file).map_err(raised)?)
}

#[pyfunction]
pub(crate) fn is_link(text: &str) -> bool {
    link::is_link(text)
}

#[pyfunction]
pub(crate) fn encode_link(scenario: &[u8], options: &str) -> PyResult<String> {
    Ok(link::encode(
        &convert::scenario(scenario)?,
        &convert::options(options)?,
    ))
}

#[pyfunction]
pub(crate) fn decode_link(text: &str) -> PyResult<String> {
    json(&link::decode(text).map_err(raised)?)
}

#[pyfunction]
pub(crate) fn lane_walls(lane: &str) -> PyResult<Vec<Vec<[f64; 2]>>> {
    Ok(convert::settings::<scenario::Lane>(lane)?.walls())
}

#[pyfunction]
pub(crate) fn obstacle_faces(obstacle: &str) -> PyResult<Vec<Vec<[f64; 3]>>> {
    Ok(convert::settings::<scenario::Obstacle>(obstacle)?.faces())
}

/// The scenario, or else the path on disk of another file that it needs.
#[pyfunction]
pub(crate) fn import_scenario(
    py: Python,
    files: Vec<(String, Vec<u8>)>,
    options: &str,
) -> PyResult<(String, Option<PathBuf>)> {
    let options = convert::settings(options)?;
    let first = files
        .first()
        .map(|it| PathBuf::from(&it.0))
        .unwrap_or_default();
    let files: Vec<_> = files
        .iter()
        .map(|(name, bytes)| File::new(name, bytes))
        .collect();
    match detached(py, || Ok(import::scenario(&files, &options)))? {
        Ok(scenario) => Ok((json(&scenario)?, None)),
        Err(refusal) => match refusal.missing.filter(|_| files.len() == 1) {
            Some(missing) => {
                let path = import::find(&missing, &first);
                Ok((String::new(), Some(path.map_err(raised)?)))
            }
            None => Err(raised(*refusal.error)),
        },
    }
}
