"""Identifies two robots of a physics engine and swaps them, as a lab engineer would.

A world has `names`, `step()` for its `timestep`, `pose(index)` and `obey(index, command)`.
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

from websockets.asyncio.client import connect
from websockets.exceptions import WebSocketException

TOKEN = "the-robots-own-token"
POSE_PERIOD, POSE_DELAY, SCATTER = 1 / 40, 0.04, (0.002, 0.002, 0.002, 0.005)
# Long, so that a busy machine is never taken for a fault.
SAFETY = "[safety]\npose_timeout = 5\ncommand_lifetime = 5\n"


class Floor:
    """Keeps a world up with the clock, and its robots on Leeway's protocol.

    Of a stall of this process, the world lives through no more than `longest_stall` seconds.
    """

    def __init__(self, world, port, longest_stall=math.inf):
        self.world, self.port, self.longest_stall, self.lost = world, port, longest_stall, 0
        self.time, self.least_distance = time.monotonic(), math.inf

    def catch_up(self):
        wall = time.monotonic()
        self.lost = max(self.lost, wall - self.time - self.longest_stall)
        now = wall - self.lost
        while self.time + self.world.timestep <= now:
            self.world.step()
            self.time += self.world.timestep
        places = [self.world.pose(index)[:2] for index in range(2)]
        self.least_distance = min(self.least_distance, math.dist(*places))

    async def report(self, index, link):
        chance, sending = random.Random(index), set()

        async def deliver(message):
            await asyncio.sleep(POSE_DELAY)
            with contextlib.suppress(WebSocketException):
                await link.send(json.dumps(message))

        while True:
            self.catch_up()
            pose = map(chance.gauss, self.world.pose(index), SCATTER)
            fields = dict(zip(["x", "y", "z", "heading"], pose, strict=True))
            task = asyncio.create_task(deliver({"type": "pose", "time": self.time} | fields))
            sending.add(task)
            task.add_done_callback(sending.discard)
            await asyncio.sleep(POSE_PERIOD)

    async def serve(self, index):
        query = f"name={self.world.names[index]}&token={TOKEN}"
        while True:
            with contextlib.suppress(OSError, WebSocketException):
                async with connect(
                    f"ws://127.0.0.1:{self.port}/robot/v1?{query}", proxy=None
                ) as link:
                    reporter = asyncio.create_task(self.report(index, link))
                    try:
                        async for text in link:
                            self.catch_up()
                            self.world.obey(index, json.loads(text))
                    finally:
                        reporter.cancel()
            self.catch_up()
            await asyncio.sleep(0.05)

    async def leeway(self, *arguments):
        process = await asyncio.create_subprocess_exec(
            os.environ["LEEWAY_BINARY"],
            *arguments,
            *["--yes", "--port", str(self.port)],
            env=os.environ | {"LEEWAY_ROBOT_TOKEN": TOKEN},
            stdout=asyncio.subprocess.PIPE,
        )
        output = (await asyncio.wait_for(process.communicate(), 900))[0].decode()
        print(output, flush=True)
        return process.returncode, output


def open_lab(world, build, radius, simulated_time=False):
    """Writes lab.toml. Gives the floor, and the tasks that connect its robots."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        floor = Floor(world, probe.getsockname()[1], POSE_PERIOD if simulated_time else math.inf)
    entry = '[[robots]]\nname = "{}"\ndriver = "json"\nradius = {}\n{}\n'
    entries = (entry.format(name, radius, build) for name in world.names)
    Path("lab.toml").write_text(
        "simulated_time = true\n" * simulated_time + SAFETY + "".join(entries)
    )
    return floor, [asyncio.create_task(floor.serve(index)) for index in range(len(world.names))]


async def swap(world, build, radius, count):
    floor, robots = open_lab(world, build, radius)
    goals = [world.pose(index)[:2] for index in range(2)]

    assert (await floor.leeway("identify", "--lab", "lab.toml", "-o", "known.toml"))[0] == 0
    within_bounds = 0
    for _ in range(count):
        goals.reverse()
        named = {name: {"x": x, "y": y} for name, (x, y) in zip(world.names, goals, strict=True)}
        Path("goals.json").write_text(json.dumps(named))
        go = ["go", "goals.json", "--lab", "known.toml", "-o", "plan.json", "--json"]
        code, output = await floor.leeway(*go)
        assert code in (0, 3) and output
        report, plan = json.loads(output), json.loads(Path("plan.json").read_text())
        miss = max(math.dist(world.pose(index)[:2], goals[index]) for index in range(2))
        tube = max(max(step[:2]) for agent in plan["agents"] for step in agent["tube"]["states"])
        print(
            f"Off by {miss:.3f} m, tube {tube:.3f} m, least distance {floor.least_distance:.3f} m"
        )
        assert report["stop"]["cause"] == "finished"
        # A stall of the host is a real disturbance, so only the agreement is certain.
        assert code == (0 if report["within_bounds"] else 3)
        assert miss <= 0.05 and tube <= 0.08 and floor.least_distance > 2 * radius
        within_bounds += report["within_bounds"]
    print(f"{within_bounds} of {count} runs stayed within their bounds.")
    for robot in robots:
        robot.cancel()


def main(world, build, radius, count):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        asyncio.run(swap(world, build, radius, count))
