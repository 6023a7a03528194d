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
    let swaps = cmd!(
        sh,
        "{home}/bin/python native/tests/lab/physics/mujoco_swaps.py"
    );
    // Nothing is rendered.
    Ok(swaps.env("MUJOCO_GL", "disable").run()?)
}
