//! The solver's heuristics, each of which the benchmark can turn off to measure what it is worth.

/// A part of the solver that a solve can go without.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Layer {
    /// Playing again from other first paths.
    Reopening,
    /// Playing again under feedback weights that are chosen for feasibility.
    Retuning,
    /// Seeking those weights under a share of the noise first.
    NoiseLadder,
    /// Thinning the tube of a standing robot by turning it to and fro.
    Swaying,
    /// The slopes of the tube by the path, in the trajectory step.
    Adjoint,
    /// Negotiating under the robots' own costs, once a schedule is safe.
    Departure,
    /// Letting the constraints shape the controller.
    Shaping,
}

/// The layers that are on. By default, all are.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Layers {
    pub without: Option<Layer>,
}

impl Layers {
    pub fn has(self, layer: Layer) -> bool {
        self.without != Some(layer)
    }
}
