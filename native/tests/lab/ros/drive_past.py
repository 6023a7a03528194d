"""Drives two rclpy nodes past each other, through a real ROS 2 and a real rosbridge server.

`cargo xtask test ros` runs this, with that ROS's Python, where there is no network but loopback.
"""

import contextlib
import json
import math
import os
import random
import socket
import subprocess
import sys
import sysconfig
import tempfile
import threading
import time
from pathlib import Path

# Long steps and low speeds, so that a busy machine's delays stay small next to the noise.
DT, STEPS, NOISE, RADIUS = 0.4, 40, 0.004, 0.12
SCENARIO = {
    "dt": DT,
    "steps": STEPS,
    "types": {
        "burger": {
            "radius": RADIUS,
            "limits": {"speed": [-0.22, 0.22], "turn_rate": [-1, 1]},
            "noise": NOISE,
            "start_error": 0.01,
        }
    },
    "agents": [
        {"name": "east", "type": "burger", "model": "unicycle"}
        | {"start": {"x": -0.6, "y": 0.02}, "goal": {"x": 0.6, "y": 0.02}},
        {"name": "west", "type": "burger", "model": "dubins"}
        | {"start": {"x": 0.6, "y": 0, "heading": math.pi}, "goal": {"x": -0.6, "y": 0}},
    ],
}
ROBOT = """
[[robots]]
name = "{}"
driver = "rosbridge"
url = "ws://127.0.0.1:9090"
command_topic = "/{}/cmd_vel"
command_type = "{}"
pose_topic = "{}"
pose_type = "{}"
radius = 0.11
limits = {{ speed = [-0.22, 0.22], turn_rate = [-2.84, 2.84] }}
lead = 0.02
"""
LAB = (
    "[safety]\npose_timeout = 10\ncommand_lifetime = 10\nposition_allowance = 0.1\n"
    + ROBOT.format("east", "east", "Twist", "/vrpn_mocap/east/pose", "PoseStamped")
    + ROBOT.format("west", "west", "TwistStamped", "/west/odom", "Odometry")
    + 'frame = { x = 0.6, y = 0, heading = "180 deg" }\n'
)


def enter_ros_environment():
    """Starts this script again with the variables that the loader reads only at start."""
    assert [name for _, name in socket.if_nameindex()] == ["lo"], "DDS must reach no network"
    prefix = Path(sys.prefix)
    link = prefix / "middleware/librmw_implementation.so"
    link.parent.mkdir(exist_ok=True)
    if not link.is_symlink():
        link.symlink_to(prefix / "lib/librmw_fastrtps_cpp.so")
    (Path(sysconfig.get_path("purelib")) / "rosbridge_server_rs/rosbridge_server_rs_jazzy").chmod(
        0o755
    )
    libraries = [link.parent, os.environ.get("LD_LIBRARY_PATH"), sysconfig.get_config_var("LIBDIR")]
    variables = {
        "LD_LIBRARY_PATH": ":".join(str(folder) for folder in libraries if folder),
        "ROS_DISTRO": "jazzy",
        "AMENT_PREFIX_PATH": str(prefix),
        "RMW_IMPLEMENTATION": "rmw_fastrtps_cpp",
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
    }
    os.execve(sys.executable, [sys.executable, __file__, "inside"], os.environ | variables)


@contextlib.contextmanager
def rosbridge():
    server = Path(sys.prefix, "bin/rosbridge-server-rs")
    variables = {"LD_PRELOAD": sysconfig.get_config_var("INSTSONAME"), "RUST_LOG": "error"}
    with subprocess.Popen(
        [server, "--bind", "127.0.0.1:9090", "--no-rosapi"], env=os.environ | variables
    ) as process:
        try:
            yield
        finally:
            process.kill()


def main():
    import at_work
    import rclpy
    from rclpy.executors import SingleThreadedExecutor
    from wheeled import MocapRobot, OdometryRobot

    rclpy.init()
    east = MocapRobot("east", (-0.6, 0.02, 0), random.Random(1), NOISE / DT)
    west = OdometryRobot("west", (0.6, 0, math.pi), random.Random(2), NOISE / DT)
    executor = SingleThreadedExecutor()
    executor.add_node(east)
    executor.add_node(west)
    gaps = []
    east.create_timer(0.02, lambda: gaps.append(math.dist(east.pose[:2], west.pose[:2])))
    spinner = threading.Thread(target=executor.spin, daemon=True)
    spinner.start()

    leeway = os.environ["LEEWAY_BINARY"]
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder), rosbridge():
        Path("scenario.json").write_text(json.dumps(SCENARIO))
        Path("lab.toml").write_text(LAB)
        subprocess.run([leeway, "solve", "scenario.json", "-o", "plan.json"], check=True)
        run = [leeway, "run", "plan.json", "--lab", "lab.toml", "--yes", "--wait", "120"]
        subprocess.run(run, check=True, timeout=240)
        deadline = time.monotonic() + 30
        while any(east.command + west.command) and time.monotonic() < deadline:
            time.sleep(0.05)
        print(f"Least distance {min(gaps):.3f} m; ended at {east.pose} and {west.pose}")
        assert min(gaps) >= 0.22, "they never touch"
        assert math.dist(east.pose[:2], (0.6, 0.02)) < 0.1
        assert math.dist(west.pose[:2], (-0.6, 0)) < 0.1
        assert east.command == west.command == (0, 0), "they are left standing"
        assert west.oldest_stamp < 30, "stamped commands carry the time"
        west.pose = (9, 9, 0)
        at_work.check(leeway, east, LAB[: LAB.rindex("[[robots]]")])
    executor.shutdown()
    spinner.join()


if __name__ == "__main__":
    main() if sys.argv[1:] == ["inside"] else enter_ros_environment()
