//! Questions that take many solves: how much noise a scene bears, and what other equilibria it has.

mod equilibria;
mod headroom;

pub use equilibria::{Equilibrium, equilibria};
pub use headroom::{Headroom, NoiseLevel, headroom};
