//! The companion against a real ROS 2 and rosbridge, from Python packages.

use anyhow::{Context, Result};
use xshell::{Shell, cmd};

use crate::{debian, python};

const REQUIREMENTS: &str = include_str!("../../native/tests/lab/ros/requirements.txt");

pub fn test(sh: &Shell) -> Result<()> {
    if !cfg!(target_os = "linux") {
        eprintln!("Skipped: this stage needs Linux's network namespaces.");
        return Ok(());
    }
    if !debian::on_path("ip") {
        debian::install(sh, &["iproute2"])?;
    }
    let home = python::environment(sh, "ros", REQUIREMENTS)
        .context("ROS 2's packages need Python 3.11")?;
    // With only loopback, ROS's discovery can find no real robot.
    let script = r#"ip link set lo up && exec "$0" native/tests/lab/ros/drive_past.py"#;
    let as_root = (cmd!(sh, "id -u").read()? != "0").then_some("--map-root-user");
    Ok(cmd!(
        sh,
        "unshare --net {as_root...} sh -c {script} {home}/bin/python"
    )
    .run()?)
}
