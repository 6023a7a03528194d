"""Eight Crazyflies in Crazyflow take off, swap sides through a window in a wall, and land.

It needs JAX, which is too large for every test run. With `pip install crazyflow websockets`:

    LEEWAY_BINARY=$PWD/target/debug/leeway python native/tests/lab/physics/crazyflow_window.py 3 FOLDER

That makes three swaps. Identification takes eight minutes, and is kept in the folder, with the logs.
"""

import asyncio
import contextlib
import json
import math
import sys
from pathlib import Path

import numpy as np
import swaps
from crazyflies import BUILD, World

RADIUS, DOWNWASH = 0.1, 3
ARENA = {"x": [-2.5, 2.5], "y": [-2, 2], "z": [0, 2.2]}
# Low and high corners, round a window 1 m wide and 0.8 m high.
WALL = np.array(
    [
        [[-0.05, -2, 0], [0.05, -0.5, 2.2]],
        [[-0.05, 0.5, 0], [0.05, 2, 2.2]],
        [[-0.05, -0.5, 0], [0.05, 0.5, 0.7]],
        [[-0.05, -0.5, 1.5], [0.05, 0.5, 2.2]],
    ]
)
PLACES = {f"cf{k + 1}": (1.5 if k % 2 else -1.5, 0.8 * (k // 2) - 1.2) for k in range(8)}


class Watched(World):
    """Keeps the least room that the true bodies had, from the floor to the floor."""

    from_wall = from_each_other = math.inf

    def step(self):
        super().step()
        centres = self.places[:, None]
        off_wall = np.linalg.norm(centres - np.clip(centres, WALL[:, 0], WALL[:, 1]), axis=-1)
        apart = np.linalg.norm((centres - self.places) / [1, 1, DOWNWASH], axis=-1)
        np.fill_diagonal(apart, math.inf)
        self.from_wall = min(self.from_wall, off_wall.min() - RADIUS)
        self.from_each_other = min(self.from_each_other, apart.min() - 2 * RADIUS)


def scene(goals):
    obstacles = [
        {"shape": "polygon", "points": [[x0, y0], [x1, y0], [x1, y1], [x0, y1]], "z": [z0, z1]}
        for (x0, y0, z0), (x1, y1, z1) in WALL.tolist()
    ]
    agents = [{"name": name, "goal": {"x": x, "y": y}} for name, (x, y) in goals.items()]
    return {"arena": ARENA, "obstacles": obstacles, "agents": agents}


async def fly(count):
    world = Watched(PLACES)
    floor, robots = swaps.open_lab(world, BUILD, RADIUS, simulated_time=True)
    if not Path("known.toml").exists():
        assert (await floor.leeway("identify", "--lab", "lab.toml", "-o", "known.toml"))[0] == 0
    goals, within_bounds = PLACES, 0
    for _ in range(count):
        goals = {name: (-x, -y) for name, (x, y) in goals.items()}
        Path("scene.json").write_text(json.dumps(scene(goals)))
        go = ["go", "scene.json", "--lab", "known.toml", "-o", "plan.json", "--json"]
        code, output = await floor.leeway(*go)
        assert code in (0, 3) and output
        report, plan = json.loads(output), json.loads(Path("plan.json").read_text())
        miss = max(map(math.dist, world.places[:, :2], goals.values()))
        tube = max(max(step[:3]) for agent in plan["agents"] for step in agent["tube"]["states"])
        print(
            f"Off by {miss:.3f} m, tube {tube:.3f} m, {world.from_wall:.3f} m from the wall,",
            f"{world.from_each_other:.3f} m from each other's downwash",
        )
        assert report["stop"]["cause"] == "finished"
        assert code == (0 if report["within_bounds"] else 3)
        assert miss <= 0.05 and world.from_wall > 0 and world.from_each_other > 0
        within_bounds += report["within_bounds"]
    print(f"{within_bounds} of {count} runs stayed within their bounds.")
    for robot in robots:
        robot.cancel()


Path(sys.argv[2]).mkdir(exist_ok=True)
with contextlib.chdir(sys.argv[2]):
    asyncio.run(fly(int(sys.argv[1])))
