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
    """One robot's feedback controller, which runs a plan from its first step.

    The `agent` is the robot's name, or its number from 0.
    """

    def __init__(self, plan: Plan, agent: int | str = 0) -> None:
        self._core = _core.Controller(plan._core, index_of(plan, agent))

    @property
    def steps_taken(self) -> int:
        """How many times `step` has given an input."""
        return self._core.steps_taken()

    def step(self, measured: ArrayLike) -> Array:
        """The input to hold for the next step, given the states that the robot measures."""
        return np.array(self._core.step(numbers(measured)))


class Dynamics:
    """One robot's model as the plan has it, to simulate the robot with.

    The `agent` is the robot's name, or its number from 0.
    """

    def __init__(self, plan: Plan, agent: int | str = 0) -> None:
        self._core = _core.Dynamics(plan._core, index_of(plan, agent))

    def step(self, step: int, state: ArrayLike, held: ArrayLike) -> Array:
        """The state after step number `step`, from a `state` with the input `held` and no noise."""
        return np.array(self._core.step(step, numbers(state), numbers(held)))


@dataclass(frozen=True)
class Successor:
    """A plan that is certified from wherever the running one may put the robots at `step`."""

    _held: _core.Successor = field(repr=False)
    step: int
    """The step at which it takes over."""
    plan: Plan
    """The new plan."""
    continues: bool = False
    """Whether it is the running plan itself, since no other could be certified."""


@dataclass(frozen=True)
class Request:
    """A new plan that `Relay.request` asks for. Solve it on a thread while the robots drive on."""

    _held: _core.Request

    def solve(self, **options: Unpack[Options]) -> Successor:
        """Finds the successor. A request can be solved only once.

        Raises `InputError` if no plan is certified. The running plan then goes on.
        """
        successor, step, plan, continues = self._held.solve(dumps(options))
        return Successor(successor, step, Plan(plan), continues)


class Relay:
    """Runs a team through one certified plan after another, with no gap in the proof.

    Call `step` for each robot at each step. To change the plan, make a `request`, solve it, and
    `hand_over` the result before the step at which it is due.
    """

    def __init__(self, plan: Plan) -> None:
        self._core, self._first = _core.Relay(plan._core), plan

    @property
    def end(self) -> int:
        """The step at which the last plan ends."""
        return self._core.end()

    def step(self, agent: int | str, measured: ArrayLike) -> Array:
        """The next input of the robot with this name or number, given what it measures."""
        return np.array(self._core.step(index_of(self._first, agent), numbers(measured)))

    def request(self, source: Source, ahead: int) -> Request:
        """Asks for a plan of a changed scenario, to take over so many steps `ahead`.

        The scenario's times count from the start of the first plan.
        """
        return Request(self._core.request(encoded(source), ahead))

    def hand_over(self, successor: Successor) -> None:
        """Lets a `successor` take over at its step.

        Raises `InputError` if it comes too late. The running plan then goes on.
        """
        self._core.hand_over(successor._held)
