"""The views of a plan that show height: from a side, and in 3D."""

from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from numpy.typing import ArrayLike

from . import _core
from .plans import AgentPlan, Plan, View
from .values import Array, dumps

Fields = dict[str, Any]
Direction = tuple[float, float, float]
LABELS = ("east (m)", "north (m)", "up (m)")
# The axes that a view shows, and the way to the viewer.
SIDES: dict[View, tuple[list[int], Direction]] = {
    "side": ([0, 2], (0, -1, 0)),
    "front": ([1, 2], (1, 0, 0)),
}


def first_pose(obstacle: Fields) -> tuple[Array, float]:
    """Its offset and its turn when it is first there."""
    path = obstacle.get("path") or [{"time": 0, "offset": [0, 0]}]
    poses = np.array([[key["time"], *key["offset"], key.get("turn", 0)] for key in path])
    x, y, turn = (np.interp(max(obstacle.get("from", 0), 0), poses[:, 0], it) for it in poses.T[1:])
    return np.array([x, y]), float(turn)


def faces(solid: Fields, towards: Direction | None = None) -> list[Array]:
    """Its faces where it first is; or only those that are seen from a direction."""
    offset, turn = first_pose(solid)
    rotation = [[np.cos(turn), np.sin(turn), 0], [-np.sin(turn), np.cos(turn), 0], [0, 0, 1]]
    placed = [np.array(it) @ rotation + [*offset, 0] for it in _core.obstacle_faces(dumps(solid))]
    if towards is None:
        return placed
    return [it for it in placed if np.cross(it, np.roll(it, -1, 0)).sum(0) @ towards > 1e-12]


def disc(center: ArrayLike, radius: float) -> Fields:
    return {"shape": "circle", "center": center, "radius": radius}


def box(low: Array, high: Array) -> Fields:
    corners = [[low[0], low[1]], [high[0], low[1]], [high[0], high[1]], [low[0], high[1]]]
    return {"shape": "polygon", "points": corners, "z": [low[2], high[2]]}


def places(agent: AgentPlan, rows: Array) -> Array:
    """A robot that does not fly is at z = 0."""
    return np.pad(rows[:, agent.position], [(0, 0), (0, 3 - len(agent.position))])


class Canvas:
    """Draws things in space on axes of either kind."""

    def __init__(self, axes: Any, view: View) -> None:
        self.axes = axes
        self.columns = SIDES[view][0] if view in SIDES else [0, 1, 2]
        self.towards = SIDES[view][1] if view in SIDES else None

    def line(self, points: Array, **style: Any) -> None:
        self.axes.plot(*points[:, self.columns].T, **style)

    def polygons(self, polygons: list[Array], **style: Any) -> None:
        shown = [it[:, self.columns] for it in polygons]
        if self.towards:
            self.axes.add_collection(PolyCollection(shown, **style))
        elif shown:
            from mpl_toolkits.mplot3d.art3d import Poly3DCollection  # type: ignore[import-untyped]

            # Matplotlib takes its limits from unset memory if the numbers of corners differ.
            most = max(map(len, shown))
            shown = [np.pad(it, [(0, most - len(it)), (0, 0)], mode="edge") for it in shown]
            self.axes.add_collection3d(Poly3DCollection(shown, **style))

    def solid(self, solid: Fields, color: str, alpha: float) -> None:
        edge = "none" if "radius" in solid else "0.4"
        style = {"facecolor": color, "edgecolor": edge, "linewidth": 0.4}
        self.polygons(faces(solid, self.towards), alpha=alpha, **style)

    def ellipsoid(self, centre: Array, radius: float, stretch: float, **style: Any) -> None:
        angles = np.linspace(0, 2 * np.pi, 49)
        for level in self.columns[:-1]:
            ring = np.zeros((len(angles), 3))
            ring[:, level], ring[:, 2] = np.cos(angles), stretch * np.sin(angles)
            self.line(centre + radius * ring, **style)

    def tube(self, path: Array, widths: Array, color: str) -> None:
        """Ribbons that span the tube's width along each axis."""
        for axis in self.columns:
            reach = widths * np.eye(3)[axis]
            rungs = pairwise(zip(path - reach, path + reach, strict=True))
            ribbon = [np.array([*first, *second[::-1]]) for first, second in rungs]
            self.polygons(ribbon, facecolor=color, alpha=0.2, linewidth=0)


def draw_robot(canvas: Canvas, agent: AgentPlan, fields: Fields, color: str, label: str) -> None:
    path, radius = places(agent, agent.states), fields["radius"]
    canvas.line(path, color=color, linewidth=1, label=label)
    for centre, alpha in (path[0], 0.2), (path[-1], 0.6):
        body = {"shape": "sphere", "center": centre, "radius": radius}
        if "height" in fields:
            body = disc(centre[:2], radius) | {"z": [0, fields["height"]]}
        canvas.solid(body, color, alpha)
        if "downwash" in fields:
            canvas.ellipsoid(centre, radius, fields["downwash"], color=color, lw=0.6, ls="--")


def draw_space(axes: Any, plan: Plan, view: View, labels: list[str]) -> None:
    canvas, scenario = Canvas(axes, view), plan.scenario
    robots = zip(plan.agents, scenario["agents"], labels, strict=True)
    heights = [0.0]
    for index, (agent, fields, label) in enumerate(robots):
        if not agent.position:
            continue
        draw_robot(canvas, agent, fields, f"C{index}", label)
        path = places(agent, agent.states)
        heights += [path[:, 2].min() - fields["radius"], path[:, 2].max() + fields["radius"]]
        # An unsafe plan's tubes may have no bound.
        if agent.tube and plan.status != "unsafe":
            canvas.tube(path, places(agent, agent.tube.states), f"C{index}")

    arena = scenario.get("arena", {})
    # A pillar is as high as the room.
    room = arena.get("z", [min(heights), max(heights)])
    for obstacle in scenario.get("obstacles", []):
        is_upright = obstacle["shape"] in ("circle", "polygon")
        canvas.solid(({"z": room} if is_upright else {}) | obstacle, "slategrey", 0.25)
    for mover in scenario.get("movers", []):
        canvas.solid(disc(mover["position"], mover["radius"]) | {"z": room}, "firebrick", 0.4)
    if arena:
        for face in faces(box(*np.transpose([arena["x"], arena["y"], room])), canvas.towards):
            style = "-" if "z" in arena else ":"
            canvas.line(np.vstack([face, face[:1]]), color="0.5", linewidth=0.7, linestyle=style)
    names = ("xlabel", "ylabel", "zlabel")
    axes.set(**{name: LABELS[axis] for name, axis in zip(names, canvas.columns, strict=False)})
    axes.autoscale_view()
    axes.set_aspect("equal")
