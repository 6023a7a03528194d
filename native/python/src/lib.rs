//! The core for the Python package. Values cross as JSON and arrays as bytes, and `leeway/` dresses them.

mod audit;
mod control;
mod convert;
mod mpc;
mod noise;
mod plan;
mod scenario;
mod solve;
mod threads;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use crate::audit::{Comparison, attack, certify};
    #[pymodule_export]
    use crate::control::{Controller, Dynamics, Relay, Request, Successor};
    #[pymodule_export]
    use crate::mpc::{Mpc, SimulatedTeam};
    #[pymodule_export]
    use crate::noise::{NoiseFit, gaussian_noise};
    #[pymodule_export]
    use crate::plan::Plan;
    #[pymodule_export]
    use crate::scenario::{
        decode_link, encode_link, example, examples, import_scenario, is_link, lane_walls,
        obstacle_faces, read_scenario,
    };
    #[pymodule_export]
    use crate::solve::{equilibria, headroom, solve};
}
