"""Runs swarm/fly.py against a stand-in for Crazyswarm2, and checks the flight against plan.json."""

import json
import re
import runpy
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from numpy.polynomial import polynomial

plan = json.loads(Path("plan.json").read_text())
settings = Path("swarm/crazyflies.yaml").read_text()
entries = re.findall(r'"(\w+)":\n.*\n +uri: (\S+)\n +initial_position: (.*)', settings)
assert len({uri for _, uri, _ in entries}) == len(entries) == len(plan["agents"])
written = json.loads(Path("swarm/swarm.json").read_text())
frozen = json.loads((Path(__file__).parent / "samples/swarm-1.json").read_text())
assert written.keys() == frozen.keys() and written["version"] == frozen["version"]
assert written["drones"][0].keys() == frozen["drones"][0].keys()
calls = []


class Trajectory:
    def loadcsv(self, path):
        self.pieces = np.loadtxt(path, delimiter=",", skiprows=1, usecols=range(33), ndmin=2)

    def at(self, time):
        ends = np.cumsum(self.pieces[:, 0])
        piece = min(np.searchsorted(ends, time), len(ends) - 1)
        since = time - ends[piece] + self.pieces[piece, 0]
        return polynomial.polyval(since, self.pieces[piece, 1:25].reshape(3, 8).T)


class Drone:
    def __init__(self, position):
        self.initialPosition = np.array(json.loads(position))
        self.place = self.initialPosition.copy()

    def uploadTrajectory(self, trajectoryId, pieceOffset, trajectory):
        self.stored = {trajectoryId: trajectory}

    def takeoff(self, targetHeight, duration):
        self.place[2] = targetHeight

    def goTo(self, goal, yaw, duration):
        assert np.allclose(goal, self.place, atol=1e-3), "it rises straight to its start"


def start(trajectoryId, timescale=1.0, reverse=False, relative=True):
    assert (timescale, reverse, relative) == (1, False, False)
    for drone, agent in zip(drones.values(), plan["agents"], strict=True):
        trajectory, path = drone.stored[trajectoryId], np.array(agent["states"])[:, :3]
        assert np.allclose(drone.place, path[0], atol=1e-3)
        flown = [trajectory.at(step * plan["scenario"]["dt"]) for step in range(len(path))]
        assert np.abs(flown - path).max() < 0.02
    calls.append("start")


def land(targetHeight, duration):
    assert calls[-2] == "start" and calls[-1] >= plan["scenario"]["steps"] * plan["scenario"]["dt"]
    calls.append("land")


drones = {name: Drone(position) for name, _, position in entries}
server = SimpleNamespace(crazyfliesByName=drones, startTrajectory=start, land=land)
swarm = SimpleNamespace(allcfs=server, timeHelper=SimpleNamespace(sleep=calls.append))
sys.modules["crazyflie_py"] = SimpleNamespace(Crazyswarm=lambda: swarm)
sys.modules["crazyflie_py.uav_trajectory"] = SimpleNamespace(Trajectory=Trajectory)
runpy.run_path("swarm/fly.py", run_name="__main__")
assert "land" in calls
