"""Stops a ROS robot when its commands cease. Run it on the robot itself, under ROS 1 or 2.

python3 watchdog.py /cmd_vel Twist
python3 watchdog.py /east/cmd_vel TwistStamped --timeout 0.3

It listens on the robot's command topic. If the last command was to move and no other follows in time,
it publishes zeros there for a while. Otherwise it is silent, and in nobody's way.
"""

import argparse
import importlib
import importlib.util
import time
from collections.abc import Callable
from typing import Any

PERIOD = 0.05  # seconds between checks, and between zeros
ZEROS = 20  # any one message can be lost
PACKAGES = {
    "Twist": "geometry_msgs",
    "TwistStamped": "geometry_msgs",
    "AckermannDrive": "ackermann_msgs",
    "AckermannDriveStamped": "ackermann_msgs",
}


def moves(message: Any) -> bool:
    command = getattr(message, "twist", getattr(message, "drive", message))
    if hasattr(command, "speed"):
        return bool(command.speed)
    return any((command.linear.x, command.linear.y, command.linear.z, command.angular.z))


class Watchdog:
    def __init__(self, timeout: float, stop: Callable[[], None]) -> None:
        self.timeout, self.stop = timeout, stop
        self.deadline, self.zeros_left = 0.0, 0

    def hear(self, message: Any) -> None:
        now = time.monotonic()
        if moves(message):
            self.deadline, self.zeros_left = now + self.timeout, ZEROS
        elif now < self.deadline:  # Later than that, the zero may be its own.
            self.zeros_left = 0

    def check(self) -> None:
        if self.zeros_left and time.monotonic() >= self.deadline:
            self.zeros_left -= 1
            self.stop()


def zero(kind: Any, stamp: Any) -> Any:
    message = kind()
    if hasattr(message, "header"):
        message.header.stamp = stamp
    return message


def guard_ros1(topic: str, kind: Any, timeout: float) -> None:
    rospy = importlib.import_module("rospy")
    rospy.init_node("leeway_watchdog", anonymous=True)
    publisher = rospy.Publisher(topic, kind, queue_size=1)
    watchdog = Watchdog(timeout, lambda: publisher.publish(zero(kind, rospy.Time.now())))
    rospy.Subscriber(topic, kind, watchdog.hear, queue_size=1)
    while not rospy.is_shutdown():
        watchdog.check()
        time.sleep(PERIOD)


def guard_ros2(topic: str, kind: Any, timeout: float) -> None:
    rclpy, qos = importlib.import_module("rclpy"), importlib.import_module("rclpy.qos")
    rclpy.init()
    node = rclpy.create_node("leeway_watchdog")
    publisher = node.create_publisher(kind, topic, 1)
    clock = node.get_clock()
    watchdog = Watchdog(timeout, lambda: publisher.publish(zero(kind, clock.now().to_msg())))
    # Best effort hears every kind of publisher.
    node.create_subscription(kind, topic, watchdog.hear, qos.qos_profile_sensor_data)
    node.create_timer(PERIOD, watchdog.check)
    rclpy.spin(node)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("topic", help="where the robot takes its commands")
    parser.add_argument("type", choices=PACKAGES)
    parser.add_argument("--timeout", type=float, default=0.3, help="seconds; default 0.3")
    options = parser.parse_args()
    if not 0 < options.timeout < float("inf"):
        parser.error("--timeout: give a number of seconds above 0")
    is_ros2 = importlib.util.find_spec("rclpy") is not None
    if not is_ros2 and importlib.util.find_spec("rospy") is None:
        parser.error("neither rclpy nor rospy was found: source your ROS's setup file first")
    kind = getattr(importlib.import_module(f"{PACKAGES[options.type]}.msg"), options.type)
    (guard_ros2 if is_ros2 else guard_ros1)(options.topic, kind, options.timeout)


if __name__ == "__main__":
    main()
