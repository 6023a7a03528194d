"""Plans, with their paths and tubes as NumPy arrays."""

import io
import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from . import _core, notebook
from .errors import InputError
from .scenarios import FilePath, Options, Scenario
from .values import Array, Record, dumps, record, unpacked

if TYPE_CHECKING:
    from matplotlib.animation import FuncAnimation
    from matplotlib.axes import Axes

View = Literal["top", "side", "front", "3d"]


@dataclass(frozen=True, eq=False)
class Tube:
    """How far each state and input can be from its planned value, at each step."""

    states: Array
    inputs: Array


@dataclass(frozen=True, eq=False)
class AgentPlan:
    """One robot's path: (T+1) × n `states` and T × m `inputs`. A nominal plan has no `tube`."""

    name: str
    states: Array
    inputs: Array
    tube: Tube | None
    state_names: list[str]
    input_names: list[str]
    position: list[int]
    """The columns of `states` that are east, north and up."""
    heading: int | None


@dataclass(frozen=True, eq=False)
class Multiplier:
    """For each step, the cost that one more unit of room in a constraint would save the `agent`."""

    agent: str
    kind: str
    label: str
    values: Array
    converged: bool
    """Whether the robot's problem was solved to the end. If not, the values are rough."""


class Plan:
    """What `solve` returns. The fields are a plan file's; `verify` checks one that was loaded."""

    status: Literal["certified", "linearized", "nominal", "unsafe"]
    arrived: bool
    converged: bool
    termination: Literal["converged", "stalled", "budget", "time_limit"] | None
    plays: int
    rounds: int
    nash_gap: float | None
    potential: float
    tightest: list[Record]
    goal_misses: list[Record]
    warnings: list[Record]
    failure: Record | None
    scenario: Scenario
    options: Options

    def __init__(self, core: _core.Plan) -> None:
        self._core = core
        vars(self).update(record(core.summary()))

    @cached_property
    def agents(self) -> list[AgentPlan]:
        steps, agents = self.scenario["steps"], []
        models = [agent.get("model") for agent in self.scenario["agents"]]
        layouts = {it: _core.Dynamics(self._core, models.index(it)).layout() for it in set(models)}
        for model, (name, states, inputs, tube) in zip(models, self._core.arrays(), strict=True):
            layout = layouts[model]
            rows, held = (steps + 1, len(layout[0])), (steps, len(layout[1]))
            sizes = Tube(unpacked(tube[0], *rows), unpacked(tube[1], *held)) if tube else None
            agents.append(
                AgentPlan(name, unpacked(states, *rows), unpacked(inputs, *held), sizes, *layout)
            )
        return agents

    @cached_property
    def _indices(self) -> dict[str, int]:
        return {it["name"]: index for index, it in enumerate(self.scenario["agents"])}

    @cached_property
    def covers(self) -> list[str]:
        """What its proof covers, in sentences; none unless it is certified."""
        return self._core.covers() if self.status == "certified" else []

    @cached_property
    def multipliers(self) -> list[Multiplier]:
        """Those of every constraint that presses on it, with the tubes and the other robots held."""
        found = json.loads(self._core.multipliers())
        return [Multiplier(**it | {"values": np.array(it["values"])}) for it in found]

    def outlines(self) -> list[Array]:
        """For each robot and step, the corners of a polygon that holds its centre."""
        steps = self.scenario["steps"] + 1
        return [unpacked(it, steps, len(it) // (16 * steps), 2) for it in self._core.outlines()]

    def to_json(self) -> str:
        """The text of its plan file."""
        return self._core.to_json()

    def to_dict(self) -> dict[str, object]:
        """All of its plan file, with the controllers."""
        fields: dict[str, object] = json.loads(self.to_json())
        return fields

    def to_svg(self, view: View = "top") -> str:
        """The figure that `leeway export` draws."""
        return self._core.svg(view)

    def to_commonroad(self) -> str:
        """The solution to the CommonRoad scene that it was imported from."""
        return self._core.commonroad()

    def to_arrays(self) -> dict[str, Any]:
        """The arrays of its NumPy export, with the controllers and the Jacobians `A_i` and `B_i`."""
        return dict(np.load(io.BytesIO(self._core.npz())))

    def save_c(self, path: FilePath, robot: str | None = None) -> None:
        """Writes the controllers as C99, with a header beside it: those of all robots, or of one."""
        source = Path(path)
        if source.suffix == ".h":
            raise InputError("path", "that is the header's name", "Give one that ends in .c.")
        files = (source.with_suffix(".h"), source)
        for file, text in zip(files, self._core.c(source.stem, robot), strict=True):
            file.write_text(text, encoding="utf-8")

    def save(self, path: FilePath) -> None:
        """Writes its plan file."""
        Path(path).write_text(self.to_json(), encoding="utf-8")

    def plot(self, axes: "Axes | None" = None, view: View = "top") -> "Axes":
        """Draws the scene, paths and tubes with Matplotlib; without positions, the states.

        The view is from the top, the side (x and z) or the front (y and z), or in 3D.
        """
        from .plotting import plot

        return plot(self, axes, view)

    def animate(self, path: FilePath | None = None, speed: float = 1.0) -> "FuncAnimation":
        """The robots in motion from above. It is saved if there is a `path`: .gif, .html or .mp4."""
        from .animation import animate

        return animate(self, path, speed)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Plan) and self._core == other._core

    def __reduce__(self) -> tuple[Callable[[bytes], "Plan"], tuple[bytes]]:
        return read_plan, (self.to_json().encode(),)

    def __repr__(self) -> str:
        verdict = "arrives" if self.arrived else "does not arrive"
        return f"<Plan: {self.status}, {verdict}, {self.scenario['steps']} steps>"

    def _repr_html_(self) -> str:
        return notebook.view(self._core)


def read_plan(file: bytes) -> Plan:
    return Plan(_core.Plan.read(file))


def load_plan(path: FilePath) -> Plan:
    """Reads a plan file, and takes its claims as they stand."""
    return read_plan(Path(path).read_bytes())


def verify(
    plan: Plan | FilePath, rollouts: int = 1000, seed: int = 0, time_limit: float | None = None
) -> Record:
    """Proves a plan again, and attacks it. The report has `passed` and `problems`.

    After `time_limit` seconds no more rollouts begin, and the report is `cut_short`.
    """
    core = (plan if isinstance(plan, Plan) else load_plan(plan))._core
    options = {"rollouts": rollouts, "seed": seed, "time_limit": time_limit}
    return record(core.verify(dumps(options)))
