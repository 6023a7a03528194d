"""Runs experiment.py against a stand-in for the Robotarium, and compares it with plan.json."""

import json
import runpy
import sys
import types
from pathlib import Path

import numpy as np

plan = json.loads(Path("plan.json").read_text("utf-8"))
dt, TICK = plan["scenario"]["dt"], 0.033


def experiment(drift, misplacement=0.0):
    """The poses at each tick, under a steady `drift` for each step of the plan."""
    history = []

    class Robotarium:
        def __init__(self, number_of_robots, show_figure, initial_conditions):
            self.poses = initial_conditions + misplacement
            self.velocities = np.zeros((2, number_of_robots))
            self.has_read = False

        def get_poses(self):
            assert not self.has_read, "the poses are read once in a step"
            self.has_read = True
            return self.poses.copy()

        def set_velocities(self, ids, velocities):
            self.velocities[:, ids] = velocities

        def step(self):
            assert self.has_read, "the poses are read before each step"
            self.has_read = False
            history.append(self.poses.copy())
            speed, turn_rate = self.velocities
            assert np.all(np.abs(speed) + 0.055 * np.abs(turn_rate) <= 0.2)
            heading = self.poses[2]
            rates = np.array([speed * np.cos(heading), speed * np.sin(heading), turn_rate])
            self.poses = self.poses + TICK * (rates + np.array(drift)[:, None] / dt)
            self.poses[2] = np.arctan2(np.sin(self.poses[2]), np.cos(self.poses[2]))

        def debug(self):
            assert not self.velocities.any(), "the robots are left standing"
            history.append(self.poses.copy())

    sys.modules["rps"] = types.ModuleType("rps")
    sys.modules["rps.robotarium"] = types.SimpleNamespace(Robotarium=Robotarium)
    runpy.run_path("experiment.py")
    return np.array(history)


history = experiment([0.001, -0.001, 0.0005], np.array([[0.03], [-0.04], [0.2]]))
times = TICK * np.arange(len(history))
assert times[-1] > dt * plan["scenario"]["steps"] - TICK
for index, agent in enumerate(plan["agents"]):
    nominal, tube = np.array(agent["states"]), np.array(agent["tube"]["states"])
    for axis in range(2):
        real = np.interp(dt * np.arange(len(nominal)), times, history[:, axis, index])
        assert np.all(np.abs(real - nominal[:, axis]) <= tube[:, axis] + 1e-9), (index, axis)
    assert max(tube[-1, :2]) < 0.15, "without feedback, its heading would have taken it out"

assert len(experiment([0, 0, 0], misplacement=0.06)) == 2, "robots off their starts never move"
assert len(experiment([0, 0.05, 0])) < 60, "robots that leave their tubes stop"
