"""Plans in Matplotlib."""

from typing import Any, get_args

import numpy as np

try:
    import matplotlib.pyplot as plt
    from matplotlib.axes import Axes
    from matplotlib.collections import PolyCollection
    from matplotlib.patches import Circle, Polygon, Rectangle
except ImportError as error:
    raise ImportError("plan.plot() needs Matplotlib: pip install matplotlib") from error

from . import _core
from .plans import AgentPlan, Plan, View
from .plotting_space import Fields, disc, draw_space, faces, first_pose
from .values import Array, dumps


def literal(text: str) -> str:
    """Matplotlib would read dollar signs as mathematics, and hide a label that begins with _."""
    return " " * text.startswith("_") + text.replace("$", r"\$")


def plot(plan: Plan, axes: Axes | None, view: View = "top") -> Axes:
    if view not in get_args(View):
        raise ValueError(f"unknown view {view!r}. Use one of: {', '.join(get_args(View))}.")
    has_places = any(agent.position for agent in plan.agents)
    projection = "3d" if has_places and view == "3d" else "rectilinear"
    axes = axes or plt.subplots(layout="constrained", subplot_kw={"projection": projection})[1]
    if (axes.name == "3d") != (projection == "3d"):
        raise ValueError('Give view="3d" and axes with projection="3d" together, or neither.')
    if not has_places:
        draw_states(axes, plan)
    elif view == "top":
        draw_floor(axes, plan)
    else:
        draw_space(axes, plan, view, [literal(agent.name) for agent in plan.agents])
    verdict = plan.status + ("" if plan.arrived else ", does not arrive")
    axes.set_title(literal(f"{plan.scenario.get('name') or 'Plan'}: {verdict}"))
    if len(axes.get_legend_handles_labels()[1]) <= 12:
        # In 3D the heights are written there.
        beside = 1.15 if projection == "3d" else 1
        axes.legend(loc="upper left", bbox_to_anchor=(beside, 1), frameon=False)
    return axes


def draw_shape(axes: Axes, shape: Fields, place: Array, angle: float, **style: Any) -> None:
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    if "center" in shape:
        x, y = place + np.array(shape["center"][:2]) @ turn
        axes.add_patch(Circle((x, y), shape["radius"], **style))
    else:
        axes.add_patch(Polygon(place + np.array(shape["points"]) @ turn, **style))


def draw_body(axes: Axes, agent: AgentPlan, fields: Fields, state: Array, **style: Any) -> None:
    heading = 0.0 if agent.heading is None else state[agent.heading]
    for part in fields.get("body") or [disc([0, 0], fields.get("radius", 0))]:
        joint = state[agent.state_names.index(part["joint"])] if part.get("joint") else 0.0
        draw_shape(axes, part, state[agent.position[:2]], heading + joint, **style)


def is_fixed(obstacle: Fields) -> bool:
    return not {"path", "from", "until"} & obstacle.keys()


def draw_obstacle(axes: Axes, obstacle: Fields) -> None:
    """One that moves, appears or leaves is an outline, where it first is."""
    stays = is_fixed(obstacle)
    style: Fields = {"color": "0.8", "fill": stays, "linestyle": "-" if stays else "--"}
    if "z" in obstacle or obstacle["shape"] in ("sphere", "hull"):
        # Robots may pass above or below it.
        style |= {"color": "slategrey", "alpha": 0.35}
    if obstacle["shape"] == "hull":
        for face in faces(obstacle, towards=(0, 0, 1)):
            axes.add_patch(Polygon(face[:, :2], linewidth=0.3, **style))
    else:
        draw_shape(axes, obstacle, *first_pose(obstacle), **style)


def draw_floor(axes: Axes, plan: Plan) -> None:
    scenario = plan.scenario
    for obstacle in scenario.get("obstacles", []):
        draw_obstacle(axes, obstacle)
    for mover in scenario.get("movers", []):
        shape = disc(mover["position"], mover["radius"])
        draw_shape(axes, shape, np.zeros(2), 0, color="firebrick", alpha=0.5)
    if arena := scenario.get("arena"):
        (west, east), (south, north) = arena["x"], arena["y"]
        axes.add_patch(
            Rectangle((west, south), east - west, north - south, fill=False, color="0.5")
        )
    robots = zip(plan.agents, scenario["agents"], plan.outlines(), strict=True)
    for index, (agent, fields, outlines) in enumerate(robots):
        if not agent.position:
            continue
        color = f"C{index}"
        for wall in _core.lane_walls(dumps(fields["lane"])) if fields.get("lane") else []:
            axes.plot(*np.transpose(wall), color=color, linewidth=0.6, alpha=0.5)
        region = fields.get("body_goal", {}).get("region") or fields.get("goal_region", [])
        for shape in region if isinstance(region, list) else [region]:
            draw_shape(axes, shape, np.zeros(2), 0, color=color, fill=False, linestyle=":")
        # An unsafe plan's tubes may have no bound.
        axes.add_collection(
            PolyCollection(list(outlines), color=color, alpha=0.2, linewidth=0),
            autolim=plan.status != "unsafe",
        )
        axes.plot(
            *agent.states[:, agent.position[:2]].T,
            color=color,
            linewidth=1,
            label=literal(agent.name),
        )
        draw_body(axes, agent, fields, agent.states[0], color=color, fill=False)
        draw_body(axes, agent, fields, agent.states[-1], color=color, alpha=0.6)
    axes.set(xlabel="east (m)", ylabel="north (m)", aspect="equal")
    axes.autoscale_view()


def draw_states(axes: Axes, plan: Plan) -> None:
    times = plan.scenario["dt"] * np.arange(plan.scenario["steps"] + 1)
    for agent in plan.agents:
        for column, name in enumerate(agent.state_names):
            values = agent.states[:, column]
            label = name if len(plan.agents) == 1 else f"{agent.name}: {name}"
            (line,) = axes.plot(times, values, label=literal(label))
            if agent.tube:
                width = agent.tube.states[:, column]
                axes.fill_between(
                    times, values - width, values + width, color=line.get_color(), alpha=0.2
                )
    axes.set_xlabel("time (s)")
