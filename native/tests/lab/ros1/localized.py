"""A robot on Debian's ROS 1, located as AMCL does it: wrong topics are named, it is identified and
driven, and the shipped watchdog stops it when the companion is killed.

`cargo xtask test ros1` runs this, where there is no network but loopback. LEEWAY_ROSBRIDGE
names a script that starts another bridge in place of ours.
"""

import contextlib
import json
import math
import os
import random
import socket
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import rosmaster.master
import rospy
from geometry_msgs.msg import PoseWithCovarianceStamped, TransformStamped, Twist
from tf2_msgs.msg import TFMessage

HERE = Path(__file__).resolve().parent
LEEWAY = os.environ["LEEWAY_BINARY"]
ODOMETRY_ORIGIN = (1.0, -0.5, 2.0)
LAB = """
[safety]
pose_timeout = 5
command_lifetime = 5

[[robots]]
name = "rover"
driver = "rosbridge"
url = "ws://127.0.0.1:9090"
command_topic = "{}"
command_type = "Twist"
{}
radius = 0.11
limits = {{ speed = [-0.22, 0.22], turn_rate = [-2.84, 2.84] }}
"""
BY_TF = 'pose_type = "TF"\nfixed_frame = "map"\nrobot_frame = "base_link"'
BY_TOPIC = 'pose_topic = "/amcl_pose"\npose_type = "{}"'


def link(parent, child, x, y, heading):
    message = TransformStamped(child_frame_id=child)
    message.header.frame_id, message.header.stamp = parent, rospy.Time.now()
    place, turn = message.transform.translation, message.transform.rotation
    place.x, place.y, turn.z, turn.w = x, y, math.sin(heading / 2), math.cos(heading / 2)
    return TFMessage([message])


class Rover:
    """Keeps to its last command for ever, as a TurtleBot3 does."""

    def __init__(self):
        self.odometry, self.velocity, self.command = [0, 0, 0], [0, 0], (0, 0)
        self.time, self.lock, self.chance = time.monotonic(), threading.Lock(), random.Random(1)
        self.frames = rospy.Publisher("/tf", TFMessage, queue_size=10)
        self.poses = rospy.Publisher("/amcl_pose", PoseWithCovarianceStamped, queue_size=10)
        self.fixed = rospy.Publisher("/tf_static", TFMessage, queue_size=1, latch=True)
        self.fixed.publish(link("base_footprint", "base_link", 0, 0, 0))
        rospy.Subscriber("/cmd_vel", Twist, self.drive, tcp_nodelay=True)
        rospy.Timer(rospy.Duration(0.03), self.report)

    def advance(self):
        with self.lock:
            while self.time < time.monotonic():
                self.time += 0.001
                pairs = zip(self.velocity, self.command, strict=True)
                speed, turn_rate = self.velocity = [v + 0.01 * (0.96 * c - v) for v, c in pairs]
                x, y, heading = self.odometry
                x, y = x + 0.001 * speed * math.cos(heading), y + 0.001 * speed * math.sin(heading)
                self.odometry = [x, y, heading + 0.001 * turn_rate]

    def drive(self, twist):
        self.advance()
        self.command = (twist.linear.x, twist.angular.z)

    def place(self):
        at = complex(*ODOMETRY_ORIGIN[:2]) + complex(*self.odometry[:2]) * math.e ** (
            1j * ODOMETRY_ORIGIN[2]
        )
        return at.real, at.imag

    def report(self, _):
        self.advance()
        noisy = [self.chance.gauss(part, 0.002) for part in self.odometry]
        self.frames.publish(link("odom", "base_footprint", *noisy))
        self.frames.publish(link("map", "odom", *ODOMETRY_ORIGIN))
        message, heading = PoseWithCovarianceStamped(), self.odometry[2] + ODOMETRY_ORIGIN[2]
        message.header.stamp, pose = rospy.Time.now(), message.pose.pose
        pose.position.x, pose.position.y = self.place()
        pose.orientation.z, pose.orientation.w = math.sin(heading / 2), math.cos(heading / 2)
        self.poses.publish(message)


def leeway(*arguments):
    done = subprocess.run(
        [LEEWAY, *arguments, "--yes"], check=False, capture_output=True, text=True, timeout=240
    )
    print(done.stdout + done.stderr, flush=True)
    return done


def identify(command_topic, poses, wait):
    Path("lab.toml").write_text(LAB.format(command_topic, poses))
    return leeway("identify", "--lab", "lab.toml", "-o", "known.toml", "--wait", str(wait))


def eventually(holds):
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def bridge_answers():
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", 9090)) == 0


def check(rover):
    eventually(bridge_answers)
    wrong = identify("/cmd_vel", BY_TOPIC.format("PoseStamped"), 1)
    assert wrong.returncode == 1
    assert "/amcl_pose as geometry_msgs/PoseWithCovarianceStamped" in wrong.stderr
    wrong = identify("/cmd_vell", BY_TOPIC.format("PoseWithCovarianceStamped"), 60)
    assert wrong.returncode == 1 and "show that it did not" in wrong.stderr
    assert "Its topics of that type: /cmd_vel." in wrong.stderr
    assert identify("/cmd_vel", BY_TF, 60).returncode == 0

    Path("goals.json").write_text('{"rover": {"x": 0.5, "y": 0}}')
    report = json.loads(leeway("go", "goals.json", "--lab", "known.toml", "--json").stdout)
    assert report["stop"]["cause"] == "finished" and math.dist(rover.place(), (0.5, 0)) < 0.05

    Path("goals.json").write_text('{"rover": {"x": -1, "y": 1}}')
    with subprocess.Popen([LEEWAY, "go", "goals.json", "--lab", "known.toml", "--yes"]) as going:
        eventually(lambda: abs(rover.command[0]) > 0.1)
        going.kill()
    eventually(lambda: rover.command == (0, 0))


def main():
    assert [name for _, name in socket.if_nameindex()] == ["lo"], "ROS must reach no network"
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        stack.enter_context(contextlib.chdir(folder))
        os.environ.update(
            ROS_MASTER_URI="http://127.0.0.1:11311", ROS_IP="127.0.0.1", ROS_HOME=folder
        )
        rosmaster.master.Master(11311).start()
        bridge = os.environ.get("LEEWAY_ROSBRIDGE", HERE / "bridge.py")
        for script in [[bridge], [HERE.parents[3] / "labs/watchdog.py", "/cmd_vel", "Twist"]]:
            node = stack.enter_context(subprocess.Popen([sys.executable, *script]))
            stack.callback(node.kill)
        rospy.init_node("rover", disable_signals=True)
        stack.callback(rospy.signal_shutdown, "done")
        check(Rover())


main()
