"""A ground robot on Leeway's JSON protocol. Replace `Base` with your motors and sensors.

pip install websockets
LEEWAY_ROBOT_TOKEN=... python robot_client.py ws://127.0.0.1:8470 NAME
"""

import contextlib
import json
import math
import os
import sys
import time
from urllib.parse import urlencode

from websockets.exceptions import WebSocketException
from websockets.sync.client import ClientConnection, connect

POSE_PERIOD = 0.02


class Base:
    """Stands in for hardware: goes exactly as it is told, from the origin of its own frame."""

    def __init__(self) -> None:
        self.x = self.y = self.heading = self.speed = self.turn_rate = 0.0
        self.time = time.monotonic()

    def drive(self, speed: float, turn_rate: float) -> None:
        self.pose()
        self.speed, self.turn_rate = speed, turn_rate

    def pose(self) -> dict[str, float]:
        elapsed = time.monotonic() - self.time
        midway = self.heading + self.turn_rate * elapsed / 2
        self.x += self.speed * elapsed * math.cos(midway)
        self.y += self.speed * elapsed * math.sin(midway)
        self.heading += self.turn_rate * elapsed
        self.time += elapsed
        return {"time": self.time, "x": self.x, "y": self.y, "heading": self.heading}


def obey(socket: ClientConnection, base: Base) -> None:
    """Sends poses and follows commands, and returns when one of those expires."""
    expiry, next_pose = math.inf, 0.0
    while time.monotonic() < expiry:
        if time.monotonic() >= next_pose:
            socket.send(json.dumps({"type": "pose", **base.pose()}))
            next_pose = time.monotonic() + POSE_PERIOD
        with contextlib.suppress(TimeoutError):
            command = json.loads(socket.recv(timeout=max(next_pose - time.monotonic(), 0)))
            if command["type"] != "drive":
                base.drive(0, 0)
                expiry = math.inf
            elif time.monotonic() < min(expiry, command["until"]):
                base.drive(command["speed"], command["turn_rate"])
                expiry = command["until"]
            else:
                return


def main(url: str, name: str) -> None:
    query = urlencode({"name": name, "token": os.environ["LEEWAY_ROBOT_TOKEN"]})
    base = Base()
    while True:
        try:
            with connect(f"{url}/robot/v1?{query}", proxy=None) as socket:
                try:
                    obey(socket, base)
                finally:
                    # Before closing, which can take seconds on a dead link.
                    base.drive(0, 0)
                    print("stopped", flush=True)
        except (OSError, WebSocketException) as error:
            print(f"not connected: {error}", file=sys.stderr)
        time.sleep(1)


if __name__ == "__main__":
    main(*sys.argv[1:])
