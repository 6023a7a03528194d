"""Checks low.csv, read as Crazyswarm reads it, against the first robot of plan.json."""

import json
from pathlib import Path

import numpy as np
from numpy.polynomial import polynomial

plan = json.loads(Path("plan.json").read_text())
states, dt = np.array(plan["agents"][0]["states"]), plan["scenario"]["dt"]
header = Path("low.csv").read_text().splitlines()[0].split(",")
assert header == ["duration"] + [f"{a}^{k}" for a in ("x", "y", "z", "yaw") for k in range(8)]
pieces = np.loadtxt("low.csv", delimiter=",", skiprows=1)
assert pieces.shape == (31, 33)
ends = np.cumsum(pieces[:, 0])
assert np.isclose(ends[-1], dt * (len(states) - 1))


def at(piece, time, order=0):
    coefficients = pieces[piece, 1:25].reshape(3, 8).T
    return polynomial.polyval(time, polynomial.polyder(coefficients, order))


for step, state in enumerate(states):
    piece = min(np.searchsorted(ends, step * dt), 30)
    error = np.linalg.norm(at(piece, step * dt - ends[piece] + pieces[piece, 0]) - state)
    assert error < 0.02, (step, error)
for piece in range(30):
    for order in range(3):
        assert np.allclose(at(piece, pieces[piece, 0], order), at(piece + 1, 0, order), atol=1e-7)
assert np.allclose([at(0, 0, 1), at(30, pieces[30, 0], 1)], 0, atol=1e-7), (
    "it starts and ends still"
)
