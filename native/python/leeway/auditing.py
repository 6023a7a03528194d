"""Judging your own controller, and comparing methods."""

import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from .errors import InputError
from .plans import Plan
from .scenarios import FilePath, Options, Source, encoded, load, read
from .values import Record, dumps, numbers, record

Policy = Callable[[int, Any], Any]
"""From the step and what is measured to the input."""


def with_arrays(counterexample: Record | None) -> Record | None:
    if counterexample:
        for part in [*counterexample.disturbances, *counterexample.agents]:
            part.update({key: np.array(it) for key, it in part.items() if isinstance(it, list)})
    return counterexample


def numbered(key: str) -> str:
    """An array with no robot's number is the first robot's."""
    return key if "_" in key or key == "version" else f"{key}_0"


@dataclass(frozen=True, eq=False)
class Judgement:
    """What `certify` found of a controller."""

    finding: Literal["proved", "refuted", "undecided"]
    """`undecided` means that the proof fails, but no noise was found that breaks a constraint."""
    plan: Plan
    """The paths and controllers with their tubes: `certified` if proved, and else `unsafe`."""
    counterexample: Record | None
    """If refuted: the `failure`, each robot's `disturbances`, and what the `agents` then do."""

    def __repr__(self) -> str:
        if self.counterexample:
            failure = self.counterexample.failure
            return f"<Judgement: refuted, {failure.label} breaks at step {failure.step}>"
        return f"<Judgement: {self.finding}>"


def certify(
    source: Source,
    controller: FilePath | Mapping[str, ArrayLike] | None = None,
    **arrays: ArrayLike,
) -> Judgement:
    """Proves or refutes your own path and linear controller, whose law is u = v + K (x − z).

    Robot i has the planned inputs v as `inputs_i`, and the gains K as `gains_i` or a `response_i`.
    The path z is what those inputs give. The arrays come from an `.npz` file, a mapping or
    keywords. In the last two, a key with no number, such as `gains`, is for robot 0.
    """
    if controller is None or isinstance(controller, Mapping):
        keyed = {**(controller or {}), **arrays}.items()
        named: dict[str, Any] = {numbered(key): it for key, it in keyed}
        np.savez(file := io.BytesIO(), **named)
        archive = file.getvalue()
    elif arrays:
        raise InputError("controller", "it is given twice", "Give a file or arrays, and not both.")
    else:
        archive = Path(controller).read_bytes()
    plan, text = _core.certify(encoded(source), archive)
    rest = record(text)
    return Judgement(rest.finding, Plan(plan), with_arrays(rest.counterexample))


def attack(
    source: Source | Plan,
    policy: Policy | Sequence[Policy],
    rollouts: int = 1000,
    seed: int = 0,
    time_limit: float | None = None,
) -> Record:
    """Seeks noise within the bounds that breaks a constraint under `policy(step, measured)`.

    This is evidence, and no proof: the report's `counterexample` may be `None` for an unsafe
    policy. Give a policy for each robot, or one for a team, which then takes and returns a list of
    arrays. Step 0 begins a new rollout. It ends at the first break, after so many `rollouts`, or
    after `time_limit` seconds. On a plan, it also counts the `tube_escapes`.
    """
    robots = len((source.scenario if isinstance(source, Plan) else load(source))["agents"])
    if not callable(policy) and len(policy) != robots:
        message = f"there are {len(policy)} policies for {robots} robots"
        raise InputError("policy", message, "Give one for each robot, or one for the team.")

    def answer(step: int, measured: list[list[float]]) -> list[list[float]]:
        arrays = [np.array(it) for it in measured]
        if not callable(policy):
            return [numbers(own(step, it)) for own, it in zip(policy, arrays, strict=True)]
        inputs = [policy(step, arrays[0])] if robots == 1 else policy(step, arrays)
        return [numbers(it) for it in inputs]

    options = dumps({"rollouts": rollouts, "seed": seed, "time_limit": time_limit})
    if isinstance(source, Plan):
        report = record(_core.attack(b"", source._core, answer, options))
    else:
        report = record(_core.attack(encoded(source), None, answer, options))
    with_arrays(report.counterexample)
    return report


class Comparison:
    """Five methods under the same noise, as `compare` returns them. It prints as a table."""

    version: int
    """The version of the format of `leeway compare --format json`, whose fields these are."""
    name: str
    """The scenario's name."""
    rollouts: int
    """The rollouts of each method under random noise."""
    seed: int
    """What picked that noise."""
    inflation: float
    """The metres by which radii were inflated for the LQR."""
    entries: list[Record]
    """For each `method`: its `status`, the `seconds` that it took to plan, and its `results`."""

    def __init__(self, core: _core.Comparison) -> None:
        """@private"""
        self._core = core
        vars(self).update(record(core.summary()))

    @cached_property
    def plans(self) -> dict[str, Plan]:
        """Each method's plan, by the name of the method."""
        pairs = zip(self.entries, self._core.plans(), strict=True)
        return {entry.method: Plan(plan) for entry, plan in pairs}

    def to_markdown(self) -> str:
        """The table in Markdown."""
        return self._core.markdown()

    def to_csv(self) -> str:
        """The table as CSV, with the numbers in full."""
        return self._core.csv()

    def to_latex(self) -> str:
        """The table in LaTeX, which needs the `booktabs` package."""
        return self._core.latex()

    def to_svg(self) -> str:
        """The figure as SVG: a panel for each method, and a chart of their failures."""
        return self._core.svg()

    def save(self, path: FilePath) -> None:
        """Writes the table or the figure, by the ending: `.md`, `.csv`, `.tex` or `.svg`."""
        formats = {
            ".md": self.to_markdown,
            ".csv": self.to_csv,
            ".tex": self.to_latex,
            ".svg": self.to_svg,
        }
        if not (written := formats.get(Path(path).suffix.lower())):
            raise InputError("path", "its ending is no format", f"Use {', '.join(formats)}.")
        Path(path).write_text(written(), encoding="utf-8")

    __repr__ = _repr_markdown_ = to_markdown


def compare(
    source: Source,
    rollouts: int = 1000,
    seed: int = 0,
    inflate: float | None = None,
    **options: Unpack[Options],
) -> Comparison:
    """Plans by five methods, and runs each in so many `rollouts` under the same random noise.

    They are open loop, an LQR with radii that are `inflate` metres larger, tubes with fixed gains,
    linearised tubes, and Leeway's own. By default `inflate` is the furthest that the LQR strays.
    Ctrl-C stops it before the next method.
    """
    scenario, solver = read(source, options)
    settings = {"rollouts": rollouts, "seed": seed, "inflate": inflate, "solver": record(solver)}
    return Comparison(_core.Comparison(scenario, dumps(settings)))
