//! Leeway's solver for JavaScript, in a browser or in Node.

mod convert;
mod experiments;
mod import;
mod mpc;
mod noise;
mod scenario;
mod solve;
mod study;

use wasm_bindgen::prelude::*;

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = include_str!("../types.d.ts");

#[wasm_bindgen(typescript_custom_section)]
const SOURCE: &str = "/** A scenario as an object, as a file's text or bytes, or as a link. */
export type ScenarioSource = Partial<Scenario> | string | Uint8Array;
/** What is new at a step of an `Mpc`. Whatever is left out stays as it was, and movers then age. */
export interface ChangesSource {
  movers?: (Pick<Mover, 'position'> & Partial<Mover>)[];
  obstacles?: Obstacle[];
  goals?: Record<string, Record<string, number>>;
  scenario?: Partial<Scenario>;
}";

/// Sends a panic's message to the console; the trap that follows carries none.
#[wasm_bindgen(start, private)]
fn report_panics() {
    std::panic::set_hook(Box::new(|panic| gloo::console::error!(panic.to_string())));
}
