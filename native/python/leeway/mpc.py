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
    """The answer of one step. Each list has an entry for each robot.

    `state` is the worst of `states`. With `planned`, the input begins a certified plan that ends
    in a proved stop. With `fallback`, the robot keeps to its last such plan, or stands. With
    `uncovered`, something lies outside what was proved, and `reason` says what.
    """

    inputs: list[Array]
    state: State
    states: list[State]
    reason: str | None
    arrived: list[bool]
    noise_shares: list[float]
    tube_shares: list[float]


class Mpc:
    """A team's loop. The scenario's `steps` is how far it looks ahead, and goals may lie beyond.

    Schedules are renewed on another thread. If it is `repeatable`, a step waits for them instead.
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
        """The inputs to hold for the next `dt`, given each robot's `measured` states.

        What is left out stays as it was, and movers then age. `obstacles` are in addition to the
        scenario's. A new `scenario` changes tasks or the team. Times count from this call.
        """
        changes = {"movers": movers, "obstacles": obstacles, "goals": goals or {}}
        changes["scenario"] = None if scenario is None else load(scenario)
        step = json.loads(self._core.step([*map(numbers, measurements)], dumps(changes).encode()))
        return Step(**{**step, "inputs": [*map(np.array, step["inputs"])]})

    def intentions(self) -> list[Record]:
        """For a picture: each robot's hoped path `ahead`, and the discs of its proved `stop`."""
        return [*map(Record, json.loads(self._core.intentions()))]


class SimulatedTeam:
    """A scenario's robots under random noise of full size, with sensor errors and delays."""

    def __init__(self, source: Source, seed: int = 0) -> None:
        self._core = _core.SimulatedTeam(encoded(source), seed % 2**64)

    @property
    def measurements(self) -> list[Array]:
        """What the sensors report now."""
        return [*map(np.array, self._core.measurements())]

    @property
    def states(self) -> list[Array]:
        """The true states."""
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
