//! How strong the noise is from place to place.

use leeway::Dynamics;
use wasm_bindgen::prelude::*;

use crate::convert::{self, JsResult, thrown};

/// The Frobenius norm of a robot's noise matrix E at step 0, with its start moved to each of
/// `places`, which are x0, y0, x1, y1…
#[wasm_bindgen(js_name = noiseAt)]
pub fn noise_at(
    #[wasm_bindgen(unchecked_param_type = "Partial<Scenario>")] scenario: JsValue,
    agent: usize,
    places: &[f64],
) -> JsResult<Vec<f64>> {
    let scenario = convert::draft(&scenario)?.resolved().map_err(thrown)?;
    let dynamics = Dynamics::new(&scenario, agent).map_err(thrown)?;
    let start = scenario.agents[agent].start.clone().unwrap_or_default();
    let value = |name| start.get(name).copied().unwrap_or(0.0);
    let mut state: Vec<f64> = dynamics.states().iter().map(value).collect();
    let size_at = |place: &[f64]| {
        for (&axis, &coordinate) in dynamics.position().iter().zip(place) {
            state[axis] = coordinate;
        }
        let matrix = dynamics.noise(0, &state).map_err(thrown)?;
        Ok(matrix.iter().map(|entry| entry * entry).sum::<f64>().sqrt())
    };
    places.chunks_exact(2).map(size_at).collect()
}
