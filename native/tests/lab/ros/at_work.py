"""A shift through ROS 2: a goal as RViz sends it, a pillar that only a LaserScan shows, a person."""

import math
import signal
import subprocess
import time
from pathlib import Path

from geometry_msgs.msg import PoseStamped
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import LaserScan

RAYS, PILLAR = 180, 0.15
WORK = """
[ros]
url = "ws://127.0.0.1:9090"
goal_topic = "/goal_pose"
person_topics = ["/vrpn_mocap/helmet/pose"]
"""
SENSES = """
watchdog = 1
lidar = { topic = "/east/scan", timeout = 10 }
[robots.model]
jitter = 0.03
veer = 0
sensor_error = { position = 0.005, heading = 0.02 }
motors.speed = { gain = 0.98, lag = 0.03, timing = 0.03, accel = 9, most = 0.22, widest_gap = 1 }
motors.turn_rate = { gain = 0.98, lag = 0.03, timing = 0.03, accel = 30, most = 1, widest_gap = 2 }
noise.along = { steady = 0.005, slip = 0.02, spin = 0, change = 0.02, sway = 0 }
noise.across = { steady = 0.005, slip = 0.02, spin = 0, change = 0, sway = 0 }
noise.heading = { steady = 0.005, slip = 0.02, spin = 0.02, change = 0.02, sway = 0 }
"""


def scan_of(robot):
    x, y, heading = robot.pose

    def to_pillar(angle):
        sin, cos = math.sin(angle), math.cos(angle)
        along, across = -x * cos - y * sin, x * sin - y * cos
        hits = along > 0 and abs(across) < PILLAR
        return along - math.sqrt(PILLAR**2 - across**2) if hits else math.inf

    scan = LaserScan(angle_increment=math.tau / RAYS, range_min=0.05, range_max=3.5)
    scan.header.stamp = robot.time.to_msg()
    scan.ranges = [to_pillar(heading + ray * scan.angle_increment) for ray in range(RAYS)]
    return scan


def pose(x, y):
    message = PoseStamped()
    message.pose.position.x, message.pose.position.y, message.pose.orientation.w = x, y, 1.0
    return message


def wait(holds, meanwhile=lambda: None):
    deadline = time.monotonic() + 120
    while not holds():
        assert time.monotonic() < deadline, "it never happened"
        meanwhile()
        time.sleep(0.1)


def check(leeway, robot, entry):
    """The robot is east of the origin, and is sent to the west of it."""
    scans = robot.create_publisher(LaserScan, "/east/scan", qos_profile_sensor_data)
    helmet = robot.create_publisher(PoseStamped, "/vrpn_mocap/helmet/pose", 10)
    goals, gaps = robot.create_publisher(PoseStamped, "/goal_pose", 10), []
    robot.create_timer(0.2, lambda: scans.publish(scan_of(robot)))
    robot.create_timer(0.02, lambda: gaps.append(math.hypot(*robot.pose[:2]) - PILLAR - 0.11))
    Path("work.toml").write_text(WORK + entry + SENSES)
    serve = [leeway, "serve", "--lab", "work.toml", "--work", "--port", "0"]
    with subprocess.Popen(serve) as companion:
        try:
            wait(lambda: goals.get_subscription_count() and helmet.get_subscription_count())
            time.sleep(1)
            goals.publish(pose(-0.7, 0.0))
            wait(lambda: abs(robot.command[0]) > 0.1)
            beside = pose(robot.pose[0] + 0.3, robot.pose[1] + 0.3)
            commands = []
            wait(
                lambda: len(commands) > 40,
                lambda: (helmet.publish(beside), commands.append(robot.command)),
            )
            assert max(abs(speed) for speed, _ in commands[-10:]) <= 0.05, "it stands by a person"
            wait(lambda: math.dist(robot.pose[:2], (-0.7, 0)) < 0.1)
        finally:
            companion.send_signal(signal.SIGINT)
    print(f"Least gap to the pillar {min(gaps):.3f} m")
    assert min(gaps) > 0
