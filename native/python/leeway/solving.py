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
    """Solves a scenario, a file or a link. With no safe plan, the status is `unsafe`.

    `progress` is true to print each round, or a function to call with it. `start_from` is an
    earlier plan to begin with, which is quicker after a small change.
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
    """The most noise with a safe plan, as a `factor`, and the cost at other `levels`."""
    return record(_core.headroom(*read(source, options)))


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """A plan, what each robot pays, and the share that it would save on another route."""

    plan: Plan
    costs: Array
    route_gaps: Array


def equilibria(source: Source, most: int = 8, **options: Unpack[Options]) -> list[Equilibrium]:
    """Distinct safe equilibria: first that of `solve`, if it converges."""
    found = _core.equilibria(*read(source, options), max(most, 0))
    return [Equilibrium(Plan(plan), np.array(costs), np.array(gaps)) for plan, costs, gaps in found]
