"""Bounds on the noise, from logs or from a covariance."""

import json
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from .errors import InputError
from .scenarios import FilePath, Scenario, Source, encoded
from .values import Array, Record, record

Log = FilePath | tuple[ArrayLike, ArrayLike]
"""A CSV file, or one run as its states and its inputs, with a row for each step."""

Robots = str | Sequence[str]
Rows = list[list[float]]


def rows(table: ArrayLike) -> Rows:
    array = np.asarray(table, dtype=np.float64)
    if array.ndim not in (1, 2):
        message = f"an array has the shape {array.shape}"
        raise InputError(
            "log", message, "Give a row for each step, and a pair of arrays for each run."
        )
    listed: Rows = (array if array.ndim == 2 else array[:, None]).tolist()
    return listed


def recording(log: Log) -> bytes | tuple[Rows, Rows]:
    if isinstance(log, str | os.PathLike):
        return Path(log).read_bytes()
    if len(log) != 2:
        raise InputError("log", "this is no log", "Give a CSV file, or a pair (states, inputs).")
    return rows(log[0]), rows(log[1])


def named(robots: Robots) -> list[str]:
    return [robots] if isinstance(robots, str) else list(robots)


class NoiseFit:
    """Bounds on the noise and how far they can be trusted, as `fit_noise` returns them."""

    steps: int
    """The number of steps in the logs."""
    bounds: dict[str, float]
    """The most that the noise moves each state in a step, by name."""
    exceedance: float
    """At most the chance that a new step exceeds them, on average over logs of this length."""
    exceedance_bound: float
    """At most that chance for these very logs, with the `confidence`."""
    confidence: float
    """The confidence of `exceedance_bound` and `plan_risk`, from 0 to 1."""
    plan_risk: float | None
    """At most the chance that any step of a plan exceeds them; `None` with an automatic horizon."""
    message: str
    """Those chances in words."""
    warnings: list[Record]
    """What speaks against the bounds, such as a glitch or a bias in the logs."""
    matrix: Array
    """The noise matrix E, n × n: a step adds E w to the state, for w in the unit ball or box."""
    scenario: Scenario
    """A copy of the scenario with these bounds, ready for `solve`."""

    def __init__(self, core: _core.NoiseFit) -> None:
        """@private"""
        self._core, fields = core, record(core.summary())
        vars(self).update(fields)
        self.matrix = np.array(fields.matrix)
        self.scenario = json.loads(core.scenario())

    def check(self, *logs: Log) -> Record:
        """Counts the `steps` in other logs, and how many of them have `exceeded` the bounds."""
        return record(self._core.check([recording(it) for it in logs]))

    def __repr__(self) -> str:
        bounds = ", ".join(f"{name} {bound:.4g}" for name, bound in self.bounds.items())
        warnings = (f"Warning, {it.field}: {it.message}" for it in self.warnings)
        return "\n".join([f"Bounds from {self.steps} steps: {bounds}", self.message, *warnings])


def fit_noise(
    source: Source, *logs: Log, robots: Robots = (), full: bool = False, confidence: float = 0.95
) -> NoiseFit:
    """Finds the tightest noise bounds that hold all that the model missed in the `logs`.

    A log is the path of a CSV file, or a pair `(states, inputs)` with a row for each step. There
    is a bound for each state, or with `full` a matrix that follows their correlations. The bounds
    go to the `robots` that are named, or else to all.
    """
    recordings = [recording(it) for it in logs]
    return NoiseFit(_core.NoiseFit(encoded(source), named(robots), recordings, full, confidence))


def gaussian_noise(
    source: Source, covariance: ArrayLike, risk: float, robots: Robots = ()
) -> Scenario:
    """A copy of the scenario with noise bounds that stand for Gaussian noise.

    The `covariance` is that of one step: a matrix, or the variances alone. The `risk` is the chance
    that the noise may leave the bounds anywhere in the plan. They go to the `robots` that are
    named, or else to all.
    """
    if np.ndim(covariance) > 2:
        message = f"it has the shape {np.shape(covariance)}"
        raise InputError("covariance", message, "Give one matrix, or one row of variances.")
    matrix = rows(np.atleast_2d(covariance))
    text = _core.gaussian_noise(encoded(source), named(robots), matrix, risk)
    scenario: Scenario = json.loads(text)
    return scenario
