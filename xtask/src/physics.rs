//! The companion against a physics engine that is not ours.

use anyhow::Result;
use xshell::{Shell, cmd};

use crate::python;

const REQUIREMENTS: &str = include_str!("../../native/tests/lab/physics/requirements.txt");

pub fn fetch(sh: &Shell) -> Result<()> {
    python::environment(sh, "mujoco", REQUIREMENTS).map(drop)
}

pub fn test(sh: &Shell) -> Result<()> {
    let home = python::environment(sh, "mujoco", REQUIREMENTS)?;
    for script in ["mujoco_swaps", "mujoco_shift"] {
        let run = cmd!(sh, "{home}/bin/python native/tests/lab/physics/{script}.py");
        // Nothing is rendered.
        run.env("MUJOCO_GL", "disable").run()?;
    }
    Ok(())
}
