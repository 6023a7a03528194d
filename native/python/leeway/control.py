"""Running plans, one step at a time. A robot is given by its name or its number."""

from dataclasses import dataclass, field
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from .errors import InputError
from .plans import Plan
from .scenarios import Options, Source, encoded
from .values import Array, dumps, numbers


def index_of(plan: Plan, agent: int | str) -> int:
    if not isinstance(agent, str) and agent >= 0:
        return agent
    names = plan._indices
    if isinstance(agent, str) and agent in names:
        return names[agent]
    raise InputError("agent", f"there is no robot {agent!r}", f"Give one of {', '.join(names)}.")


class Controller:
    """One robot's feedback controller, from the first step of a plan."""

    def __init__(self, plan: Plan, agent: int | str = 0) -> None:
        self._core = _core.Controller(plan._core, index_of(plan, agent))

    @property
    def steps_taken(self) -> int:
        return self._core.steps_taken()

    def step(self, measured: ArrayLike) -> Array:
        """The input to hold for the next step, given the states that the robot measures."""
        return np.array(self._core.step(numbers(measured)))


class Dynamics:
    """One robot's model, as the plan has it."""

    def __init__(self, plan: Plan, agent: int | str = 0) -> None:
        self._core = _core.Dynamics(plan._core, index_of(plan, agent))

    def step(self, step: int, state: ArrayLike, held: ArrayLike) -> Array:
        """The next state with no noise, under the input that is `held`."""
        return np.array(self._core.step(step, numbers(state), numbers(held)))


@dataclass(frozen=True)
class Successor:
    """A `plan` that is certified from wherever the running one may put the robots at `step`.

    If it `continues`, it is the running plan itself, since no other could be certified.
    """

    _held: _core.Successor = field(repr=False)
    step: int
    plan: Plan
    continues: bool = False


@dataclass(frozen=True)
class Request:
    """The problem of taking over. Solve it on another thread while the robots drive on."""

    _held: _core.Request

    def solve(self, **options: Unpack[Options]) -> Successor:
        """Raises `InputError` if no plan is certified. The running plan then goes on."""
        successor, step, plan, continues = self._held.solve(dumps(options))
        return Successor(successor, step, Plan(plan), continues)


class Relay:
    """A team that runs one certified plan after another, with no gap in the proof."""

    def __init__(self, plan: Plan) -> None:
        self._core, self._first = _core.Relay(plan._core), plan

    @property
    def end(self) -> int:
        """The step at which the last plan ends."""
        return self._core.end()

    def step(self, agent: int | str, measured: ArrayLike) -> Array:
        """A robot's next input."""
        return np.array(self._core.step(index_of(self._first, agent), numbers(measured)))

    def request(self, source: Source, ahead: int) -> Request:
        """Asks for a plan of a changed scenario, to take over so many steps `ahead`.

        The scenario's times count from the start of the first plan.
        """
        return Request(self._core.request(encoded(source), ahead))

    def hand_over(self, successor: Successor) -> None:
        """Raises `InputError` if it comes too late. The running plan then goes on."""
        self._core.hand_over(successor._held)
