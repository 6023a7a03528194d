"""ROS 2 robots with physics of their own: slow motors, a wrong wheel size, and a shifting drift.

Like a TurtleBot3, each keeps to its last command for ever.
"""

import math

from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from rclpy.time import Time

MOTOR_SECONDS, WHEEL_GAIN, SUBSTEP = 0.03, 0.98, 0.005


class Wheeled(Node):
    def __init__(self, name, start, random, bound):
        super().__init__(name)
        self.start, self.pose, self.random, self.bound = start, start, random, bound
        self.command = self.velocity = (0, 0)
        self.drift = (0, 0, 0)
        self.time = self.get_clock().now()
        self.create_timer(0.02, self.report)
        self.create_timer(0.5, self.shift_drift)

    def shift_drift(self):
        self.drift = [self.random.uniform(-0.3, 0.3) * self.bound for _ in range(3)]

    def advance(self):
        before, self.time = self.time, self.get_clock().now()
        elapsed = (self.time - before).nanoseconds / 1e9
        count = math.ceil(elapsed / SUBSTEP)
        for _ in range(count):
            h = elapsed / count
            pairs = zip(self.velocity, self.command, strict=True)
            self.velocity = [v + (WHEEL_GAIN * c - v) * h / MOTOR_SECONDS for v, c in pairs]
            (speed, turn_rate), heading = self.velocity, self.pose[2]
            rates = (speed * math.cos(heading), speed * math.sin(heading), turn_rate)
            parts = zip(self.pose, rates, self.drift, strict=True)
            self.pose = [p + h * (rate + drift * any(self.command)) for p, rate, drift in parts]

    def drive(self, twist):
        self.advance()
        self.command = (twist.linear.x, twist.angular.z)

    def fill(self, message, pose, x, y, heading):
        message.header.stamp = self.time.to_msg()
        pose.position.x, pose.position.y = float(x), float(y)
        pose.orientation.z, pose.orientation.w = math.sin(heading / 2), math.cos(heading / 2)
        return message


class MocapRobot(Wheeled):
    """Twist in, best-effort PoseStamped out, in the scene's frame."""

    def __init__(self, name, *rest):
        super().__init__(name, *rest)
        self.create_subscription(Twist, f"/{name}/cmd_vel", self.drive, 1)
        topic = f"/vrpn_mocap/{name}/pose"
        self.poses = self.create_publisher(PoseStamped, topic, qos_profile_sensor_data)

    def report(self):
        self.advance()
        message = PoseStamped()
        self.poses.publish(self.fill(message, message.pose, *self.pose))


class OdometryRobot(Wheeled):
    """TwistStamped in, Odometry out, from where it was switched on."""

    def __init__(self, name, *rest):
        super().__init__(name, *rest)
        self.oldest_stamp = 0
        self.create_subscription(TwistStamped, f"/{name}/cmd_vel", self.drive_stamped, 1)
        self.poses = self.create_publisher(Odometry, f"/{name}/odom", 10)

    def drive_stamped(self, message):
        self.drive(message.twist)
        age = (self.time - Time.from_msg(message.header.stamp)).nanoseconds / 1e9
        self.oldest_stamp = max(self.oldest_stamp, age)

    def report(self):
        self.advance()
        east, north, heading = (p - s for p, s in zip(self.pose, self.start, strict=True))
        cos, sin = math.cos(self.start[2]), math.sin(self.start[2])
        local = (cos * east + sin * north, cos * north - sin * east, heading)
        message = Odometry()
        self.poses.publish(self.fill(message, message.pose.pose, *local))
