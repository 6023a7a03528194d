"""A shift in MuJoCo, on its time: three robots with its ray casting for lidars work through tasks.

There is a box that is on no map, someone who walks to and fro, an outage and a battery that sags.
One robot is identified alone, and the others get its model.
"""

import asyncio
import contextlib
import json
import math
import os
import random
import socket
import tempfile
import time
from pathlib import Path

import mujoco
import numpy as np
import wheeled
from websockets.asyncio.client import connect
from websockets.exceptions import WebSocketException

TOKEN = "the-robots-own-token"
STARTS = {"a": (-1.5, -0.8, 0), "b": (-1.5, 0, 0), "c": (-1.5, 0.8, 0)}
TASKS = [(1.2, -0.8), (1.2, 0.05), (1.2, 0.9), (0.9, -1.4)]
RADIUS, PERSON, BOX, RAYS = 0.1, 0.2, 0.2, 120
PACE, POSE_STEPS, SCAN_POSES = 2, 12, 8
"""Its seconds in one of the wall's, if the machine keeps up; and the periods of the sensors."""
THINGS = f"""
<body mocap="true" name="box"><geom type="cylinder" size="{BOX} 0.3"/></body>
<body mocap="true" name="person" pos="9 9 0">
  <geom type="cylinder" size="{PERSON} 1" contype="0" conaffinity="0"/>
</body>"""
HEAD = """simulated_time = true
resume = ["link_lost", "stale_pose", "stale_scan"]
[safety]
page_timeout = 30
command_lifetime = 2
"""
ROBOT = f'[[robots]]\nname = "a"\ndriver = "json"\nradius = {RADIUS}\n{wheeled.BUILD}\n'
LIDAR = "lidar = { error = 0.01 }\n"


class Hall(wheeled.World):
    def __init__(self, port):
        super().__init__(STARTS, THINGS)
        self.port, self.links, self.chance = port, {}, random.Random(1)
        self.began, self.least_gap, self.moving_touches = math.inf, math.inf, 0

    def scan(self, index):
        (x, y, _, heading), body = self.pose(index), self.model.body(self.names[index]).id
        origin, hit, ranges = np.array([x, y, 0.07]), np.zeros(1, np.int32), []
        for angle in heading + np.arange(RAYS) * math.tau / RAYS:
            way = np.array([math.cos(angle), math.sin(angle), 0])
            found = mujoco.mj_ray(self.model, self.data, origin, way, None, 1, body, hit)
            ranges.append(found if found > 0 else None)
        limits = {"angle_min": 0, "angle_increment": math.tau / RAYS, "range_min": 0.05}
        return {"type": "scan", **limits, "range_max": 4, "ranges": ranges}

    def happen(self):
        """Gives the robot that cannot be heard."""
        seconds = self.data.time - self.began
        if seconds > 0:
            self.data.mocap_pos[1] = [-0.6, 3.5 * math.cos(min(0.3 * seconds, 2 * math.pi)), 0]
            self.charges[1] = 0.9 if seconds > 8 else 1
        places = [self.pose(index)[:2] for index in range(len(self.names))]
        for index, place in enumerate(places):
            gaps = [math.dist(place, other) - 2 * RADIUS for other in places[:index]]
            self.least_gap = min(self.least_gap, math.hypot(*place) - RADIUS - BOX, *gaps)
            is_touched = math.dist(place, self.data.mocap_pos[1][:2]) < RADIUS + PERSON
            speed = math.hypot(*self.data.joint(self.names[index]).qvel[:2])
            self.moving_touches += is_touched and speed > 0.05
        return 0 if 10 < seconds < 11.5 else None

    async def live(self):
        for count in range(10**9):
            due = time.monotonic() + POSE_STEPS * self.timestep / PACE
            for _ in range(POSE_STEPS):
                self.step()
            mute = self.happen()
            for index, link in [*self.links.items()]:
                pose = map(self.chance.gauss, self.pose(index), (0.002, 0.002, 0, 0.005))
                fields = dict(zip(["x", "y", "z", "heading"], pose, strict=True))
                messages = [{"type": "pose", **fields}]
                messages += [self.scan(index)] if (count + index) % SCAN_POSES == 0 else []
                for message in messages if index != mute else []:
                    with contextlib.suppress(WebSocketException):
                        await link.send(json.dumps({"time": self.data.time, **message}))
            await asyncio.sleep(max(due - time.monotonic(), 0.002))

    async def serve(self, index):
        url = f"ws://127.0.0.1:{self.port}/robot/v1?name={self.names[index]}&token={TOKEN}"
        while True:
            with contextlib.suppress(OSError, WebSocketException):
                async with connect(url, proxy=None) as self.links[index]:
                    async for text in self.links[index]:
                        self.obey(index, json.loads(text))
            self.links.pop(index, None)
            self.obey(index, {})
            await asyncio.sleep(0.1)

    async def leeway(self, *words):
        return await asyncio.create_subprocess_exec(
            os.environ["LEEWAY_BINARY"],
            *[*words, "--lab", "lab.toml", "--port", str(self.port)],
            env=os.environ | {"LEEWAY_ROBOT_TOKEN": TOKEN},
            stdout=asyncio.subprocess.PIPE,
        )


async def work(hall, link):
    """Gives the events, and the last report."""
    async with connect(link.replace("http", "ws").replace("/?", "/api/v1?"), proxy=None) as api:
        for x, y in TASKS:
            await api.send(json.dumps({"type": "task", "stops": [{"x": x, "y": y}]}))
        hall.began, events, overview = hall.data.time, [], None
        async for text in api:
            message = json.loads(text)
            assert message["type"] != "refused" and hall.data.time < hall.began + 200, message
            overview = message.get("work") or overview
            if message["type"] == "event":
                print(f"{hall.data.time - hall.began:5.1f} {message['message']}", flush=True)
                events.append(message["event"])
                assert message["event"] not in ("failed", "stopped")
            if events.count("done") == len(TASKS):
                return events, overview


async def main():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        hall = Hall(probe.getsockname()[1])
    lives = [asyncio.create_task(it) for it in (hall.live(), hall.serve(0))]
    lab = Path("lab.toml")
    lab.write_text(HEAD + ROBOT + LIDAR + ROBOT.replace('"a"', '"b"'))
    identify = await hall.leeway("identify", "--robot", "a", "-o", "lab.toml", "--yes")
    print((await identify.communicate())[0].decode(), flush=True)
    assert identify.returncode == 0
    known = "[[robots]]" + lab.read_text().split("[[robots]]")[1]
    lab.write_text(HEAD + "".join(known.replace('"a"', f'"{name}"') for name in STARTS))

    lives += [asyncio.create_task(hall.serve(index)) for index in (1, 2)]
    companion = await hall.leeway("serve", "--work")
    try:
        events, overview = await work(hall, (await companion.stdout.readline()).decode().strip())
    finally:
        companion.terminate()
        await companion.wait()
    print(f"Least gap {hall.least_gap:.3f} m")
    assert hall.least_gap > 0 and hall.moving_touches == 0
    assert "halted" in events and overview["robots"][1]["gain"] < 0.95
    assert any(math.hypot(it["x"][0], it["y"][0]) < 2 * BOX for it in overview["seen"]["things"])
    assert min(math.dist(hall.pose(index)[:2], TASKS[-1]) for index in range(3)) < 0.1


with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
    asyncio.run(asyncio.wait_for(main(), 600))
