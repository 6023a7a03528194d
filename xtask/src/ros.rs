//! The companion against a real ROS 2 and rosbridge from Python packages, and Debian's ROS 1.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use xshell::{Shell, cmd};

use crate::{debian, python};

const REQUIREMENTS: &str = include_str!("../../native/tests/lab/ros/requirements.txt");

const ROS_1: [&str; 5] = [
    "python3-rospy",
    "python3-rosmaster",
    "python3-geometry-msgs",
    "python3-tf2-msgs",
    "python3-websockets",
];
const DEBIAN_PYTHON: &str = "/usr/bin/python3";

pub fn fetch(sh: &Shell) -> Result<()> {
    if cfg!(target_os = "linux") {
        require_ip(sh)?;
        environment(sh)?;
    }
    Ok(())
}

pub fn fetch_version_1(sh: &Shell) -> Result<()> {
    let probe = cmd!(
        sh,
        "{DEBIAN_PYTHON} -c 'import rospy, rosmaster, tf2_msgs, websockets'"
    );
    if cfg!(target_os = "linux") {
        require_ip(sh)?;
        if probe.quiet().ignore_stderr().run().is_err() {
            debian::install(sh, &ROS_1)?;
        }
    }
    Ok(())
}

pub fn test(sh: &Shell) -> Result<()> {
    if !has_namespaces() {
        return Ok(());
    }
    let python = environment(sh)?.join("bin/python");
    isolated(sh, &python, "native/tests/lab/ros/drive_past.py")
}

pub fn test_version_1(sh: &Shell) -> Result<()> {
    if !has_namespaces() {
        return Ok(());
    }
    isolated(
        sh,
        Path::new(DEBIAN_PYTHON),
        "native/tests/lab/ros1/localized.py",
    )
}

fn environment(sh: &Shell) -> Result<PathBuf> {
    python::environment(sh, "ros", REQUIREMENTS).context("ROS 2's packages need Python 3.11")
}

fn require_ip(sh: &Shell) -> Result<()> {
    match debian::on_path("ip") {
        true => Ok(()),
        false => debian::install(sh, &["iproute2"]),
    }
}

fn has_namespaces() -> bool {
    if !cfg!(target_os = "linux") {
        eprintln!("Skipped: this stage needs Linux's network namespaces.");
    }
    cfg!(target_os = "linux")
}

/// With only loopback, ROS can find no real robot.
fn isolated(sh: &Shell, python: &Path, script: &str) -> Result<()> {
    let shell = r#"ip link set lo up && exec "$0" "$1""#;
    let as_root = (cmd!(sh, "id -u").read()? != "0").then_some("--map-root-user");
    Ok(cmd!(
        sh,
        "unshare --net {as_root...} sh -c {shell} {python} {script}"
    )
    .run()?)
}
