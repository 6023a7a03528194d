"""Solves and studies. Each lets other threads run, and stops on Ctrl-C."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Unpack

import numpy as np

from . import _core
from .plans import Plan
from .scenarios import Options, Source, read
from .values import Array, Record, record


def show(progress: Record) -> None:
    line = f"{progress.phase}, round {progress.round}: cost {progress.potential:.6g}"
    print(f"\r{line:<60}", end="", file=sys.stderr, flush=True)


def solve(
    source: Source,
    progress: bool | Callable[[Record], object] = False,
    *,
    start_from: Plan | None = None,
    **options: Unpack[Options],
) -> Plan:
    """Plans for a scenario, and proves the plan safe. If it finds none, the status is `unsafe`.

    `progress` is true to print each round, or a function to call with it. `start_from` is an
    earlier plan to begin with, which is quicker after a small change. See `Options` for the rest.
    """
    listener = show if progress is True else progress
    tell = (lambda text: listener(record(text))) if listener else None
    try:
        return Plan(
            _core.solve(*read(source, options), tell, start_from._core if start_from else None)
        )
    finally:
        if progress is True:
            print(file=sys.stderr)


def headroom(source: Source, **options: Unpack[Options]) -> Record:
    """Finds how much noise a scenario can bear, by solving it with more and with less.

    The result's `factor` is the largest multiple of the noise with a safe plan, and its `levels`
    give the cost at other multiples.
    """
    return record(_core.headroom(*read(source, options)))


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """One way for the robots to pass each other, as `equilibria` finds it."""

    plan: Plan
    """Its safe plan."""
    costs: Array
    """What each robot pays."""
    route_gaps: Array
    """The share of its cost that each robot would save on another route."""


def equilibria(source: Source, most: int = 8, **options: Unpack[Options]) -> list[Equilibrium]:
    """Up to `most` distinct safe equilibria. The first is that of `solve`, if it converges."""
    found = _core.equilibria(*read(source, options), max(most, 0))
    return [Equilibrium(Plan(plan), np.array(costs), np.array(gaps)) for plan, costs, gaps in found]
