//! Questions that take more solves: how much noise a scene bears, what other equilibria it has, and what
//! its constraints cost.

mod equilibria;
mod headroom;
mod multipliers;

pub use equilibria::{Equilibrium, equilibria, equilibria_until};
pub use headroom::{Headroom, NoiseLevel, headroom, headroom_until};
pub use multipliers::{Multiplier, multipliers};
