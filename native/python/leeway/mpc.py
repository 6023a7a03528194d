"""The real-time loop, and simulated robots to try it on."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from .scenarios import Source, encoded, load
from .values import Array, Record, dumps, numbers

State = Literal["planned", "fallback", "uncovered"]


@dataclass(frozen=True, eq=False)
class Step:
    """What `Mpc.step` returns. Each list has an entry for each robot."""

    inputs: list[Array]
    """The inputs to hold for the next `dt` seconds."""
    state: State
    """The worst of `states`."""
    states: list[State]
    """How far each input is covered by a proof.

    - `planned`: it begins a certified plan that ends in a proved stop.
    - `fallback`: the robot keeps to its last such plan, or stands.
    - `uncovered`: something lies outside what was proved.
    """
    reason: str | None
    """Why a robot is not `planned`, or else a bound that was broken in this step, or `None`."""
    arrived: list[bool]
    """Whether each robot has done its task, and is at its goal if it has one."""
    noise_shares: list[float]
    """The surprise in each measurement, as a share of what noise and sensor error could explain."""
    tube_shares: list[float]
    """The share of its tube that each measurement took. Above 1, either share is a broken bound."""


class Mpc:
    """Model predictive control for a team: it plans anew at each step, and proves a safe stop.

    The scenario's `steps` is how far it looks ahead, and goals may lie beyond. Routes are renewed
    on another thread. If it is `repeatable`, a step waits for them, so that each run is the same.
    """

    def __init__(self, source: Source, *, repeatable: bool = False) -> None:
        self._core = _core.Mpc(encoded(source), repeatable)

    def step(
        self,
        measurements: Iterable[ArrayLike],
        movers: Sequence[Mapping[str, Any]] | None = None,
        obstacles: Sequence[Mapping[str, Any]] | None = None,
        goals: Mapping[str, Mapping[str, float]] | None = None,
        scenario: Source | None = None,
    ) -> Step:
        """The inputs to hold for the next `dt`, given the states that each robot measures.

        `movers` are the people and vehicles now, `obstacles` add to the scenario's, and `goals`
        go by robot's name. A new `scenario` changes tasks or the team. What is left out stays as
        it was, and older reports of movers grow less certain. Times count from this call.
        """
        changes = {"movers": movers, "obstacles": obstacles, "goals": goals or {}}
        changes["scenario"] = None if scenario is None else load(scenario)
        step = json.loads(self._core.step([*map(numbers, measurements)], dumps(changes).encode()))
        return Step(**{**step, "inputs": [*map(np.array, step["inputs"])]})

    def intentions(self) -> list[Record]:
        """For drawing: each robot's intended path `ahead`, and the discs of its proved `stop`."""
        return [*map(Record, json.loads(self._core.intentions()))]


class SimulatedTeam:
    """Simulated robots to try an `Mpc` on.

    They meet random noise of full size, picked by the `seed`, and have sensor errors and delays.
    """

    def __init__(self, source: Source, seed: int = 0) -> None:
        self._core = _core.SimulatedTeam(encoded(source), seed % 2**64)

    @property
    def measurements(self) -> list[Array]:
        """What each robot's sensors report now: the first argument of `Mpc.step`."""
        return [*map(np.array, self._core.measurements())]

    @property
    def states(self) -> list[Array]:
        """Each robot's true state."""
        return [*map(np.array, self._core.states())]

    @property
    def speeds(self) -> Array:
        """How fast each robot's position changes, in m/s."""
        return np.array(self._core.speeds())

    def drive(self, inputs: Iterable[ArrayLike]) -> None:
        """Holds each robot's input for one step."""
        self._core.drive([*map(numbers, inputs)])

    def change(self, source: Source) -> None:
        """Goes on in another scenario. Robots that keep their names and sensors stay in place."""
        self._core.change(encoded(source))
