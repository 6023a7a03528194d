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
    """How far noise can take each state and input from its planned value, at each step."""

    states: Array
    """A bound for each entry of `AgentPlan.states`."""
    inputs: Array
    """A bound for each entry of `AgentPlan.inputs`."""


@dataclass(frozen=True, eq=False)
class AgentPlan:
    """One robot's part of a plan, with T steps, n states and m inputs. Its arrays are read-only."""

    name: str
    """The robot's name."""
    states: Array
    """The planned states, (T+1) × n."""
    inputs: Array
    """The planned inputs, T × m."""
    tube: Tube | None
    """How far the robot can stray from those; `None` in a nominal plan."""
    state_names: list[str]
    """The name of each column of `states`."""
    input_names: list[str]
    """The name of each column of `inputs`."""
    position: list[int]
    """The columns of `states` that are east, north and up."""
    heading: int | None
    """The column of `states` that is its heading, if it has one."""


@dataclass(frozen=True, eq=False)
class Multiplier:
    """The Lagrange multipliers of one constraint for one robot."""

    agent: str
    """The robot's name."""
    kind: str
    """The kind of constraint, such as `limit`, `obstacle` or `collision`."""
    label: str
    """The constraint in words."""
    values: Array
    """For each step, the cost that one more unit of room would save the robot."""
    converged: bool
    """Whether the robot's problem was solved to the end. If not, the values are rough."""


class Plan:
    """Each robot's path, controller and tube, as `solve` and `load_plan` return them.

    A plan that was loaded only repeats the claims of its file; `verify` checks them.
    """

    status: Literal["certified", "linearized", "nominal", "unsafe"]
    """What it promises. Only `certified` is a proof, and an `unsafe` plan must not be run."""
    arrived: bool
    """Whether it is safe, and every robot meets its waypoints and ends at its goal."""
    converged: bool
    """Whether the Nash gap fell to the tolerance."""
    termination: Literal["converged", "stalled", "budget", "time_limit"] | None
    """Why the solve ended; `None` for a plan that does not say."""
    plays: int
    """How many times the game was played, retries and diagnosis included."""
    rounds: int
    """The rounds of best response that were played."""
    nash_gap: float | None
    """The largest share of its cost that one robot could still save; `None` if not measured."""
    potential: float
    """The total cost: all robots' own costs, and each pair cost once."""
    tightest: list[Record]
    """The constraints with the least room, tightest first: each `label`, `step` and `margin`."""
    goal_misses: list[Record]
    """For each robot with a goal: its `distance` from it at the end, and if it is `reached`."""
    warnings: list[Record]
    """What is legal but probably not meant: each a `field` and a `message`."""
    failure: Record | None
    """Why it is `unsafe`, as a `message` and a `cure`; otherwise `None`."""
    scenario: Scenario
    """The scenario that was solved, with every default written out."""
    options: Options
    """The options that it was solved with."""

    def __init__(self, core: _core.Plan) -> None:
        """@private"""
        self._core = core
        vars(self).update(record(core.summary()))

    @cached_property
    def agents(self) -> list[AgentPlan]:
        """Each robot's path and tube, in the scenario's order."""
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
        """The Lagrange multipliers of the active constraints, with tubes and other robots held."""
        found = json.loads(self._core.multipliers())
        return [Multiplier(**it | {"values": np.array(it["values"])}) for it in found]

    def outlines(self) -> list[Array]:
        """For each robot, a polygon at each step that holds its centre: (T+1) × corners × 2."""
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
        """The figure that `leeway export` draws, as the text of an SVG file."""
        return self._core.svg(view)

    def to_commonroad(self) -> str:
        """The solution to the CommonRoad scene that it was imported from, as XML."""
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
        """Writes its plan file, which `load_plan` and the `leeway` command read."""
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
    """Reads a plan file. Its claims are not checked: `verify` does that."""
    return read_plan(Path(path).read_bytes())


def verify(
    plan: Plan | FilePath, rollouts: int = 1000, seed: int = 0, time_limit: float | None = None
) -> Record:
    """Proves a plan again, and runs it under worst-case noise and in random `rollouts`.

    The report says whether it `passed`, and lists any `problems`. The `seed` picks the random
    noise. After `time_limit` seconds no more rollouts begin, and the report is `cut_short`.
    """
    core = (plan if isinstance(plan, Plan) else load_plan(plan))._core
    options = {"rollouts": rollouts, "seed": seed, "time_limit": time_limit}
    return record(core.verify(dumps(options)))
