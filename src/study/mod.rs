//! Questions that take many solves: how much noise a scene bears, and what other equilibria it has.

mod equilibria;
mod headroom;

pub use equilibria::{Equilibrium, equilibria, equilibria_until};
pub use headroom::{Headroom, NoiseLevel, headroom, headroom_until};
