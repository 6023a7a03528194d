"""Plans in motion, in Matplotlib."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

# It says what to install if Matplotlib is missing.
from .plotting import draw_body, draw_obstacle, draw_shape, is_fixed, plot

# isort: split
from matplotlib.animation import FuncAnimation, writers
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .errors import InputError
from .plans import Plan
from .plotting_space import Fields, disc
from .scenarios import FilePath

MOST_FRAMES_A_SECOND = 25
WRITERS = {".gif": "pillow", ".html": "html", ".mp4": "ffmpeg", ".webm": "ffmpeg"}


def animate(plan: Plan, path: FilePath | None, speed: float) -> FuncAnimation:
    if not 0 < speed < np.inf:
        raise InputError("speed", "the value is out of range", "Give a number above 0.")
    writer = None if path is None else WRITERS.get(Path(path).suffix.lower(), "")
    if writer is not None and not (writer and writers.is_available(writer)):
        cure = "Use .gif or .html, or install ffmpeg for .mp4 and .webm."
        raise InputError("path", "no program here writes a file with this ending", cure)
    figure = Figure(layout="constrained")
    axes = plot(plan, figure.subplots())
    # The view stays as the whole plan needs it.
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    axes.set_autoscale_on(False)

    steps, dt = plan.scenario["steps"], plan.scenario["dt"]
    stride = int(np.ceil(speed / dt / MOST_FRAMES_A_SECOND))
    animation = FuncAnimation(
        figure,
        painter(axes, plan),
        [*range(0, steps, stride), steps],
        interval=1e3 * stride * dt / speed,
    )
    if path is not None:
        animation.save(Path(path), writer=writer)
    return animation


def painter(axes: Axes, plan: Plan) -> Callable[[int], list[Artist]]:
    """What draws one step over the still picture, in place of the last."""
    scenario = plan.scenario
    clock = axes.text(0.01, 0.99, "", transform=axes.transAxes, va="top")
    still, has_floor = set(axes.patches), any(agent.position for agent in plan.agents)

    def paint(step: int) -> list[Artist]:
        time = step * scenario["dt"]
        for patch in set(axes.patches) - still:
            patch.remove()
        clock.set_text(f"{time:.1f} s")
        if not has_floor:
            return [clock, axes.axvspan(time, time, color="0.3")]
        for obstacle in scenario.get("obstacles", []):
            draw_passing(axes, obstacle, time)
        for mover in scenario.get("movers", []):
            place = np.add(mover["position"], time * np.array(mover.get("velocity", [0, 0])))
            draw_shape(axes, disc([0, 0], mover["radius"]), place, 0, color="firebrick")
        for index, (agent, fields) in enumerate(zip(plan.agents, scenario["agents"], strict=True)):
            if agent.position:
                draw_body(axes, agent, fields, agent.states[step], color=f"C{index}", zorder=3)
        return [clock, *axes.patches]

    return paint


def draw_passing(axes: Axes, obstacle: Fields, time: float) -> None:
    """One that moves, appears or leaves, where it is at that time."""
    if is_fixed(obstacle):
        return
    if obstacle.get("from", -np.inf) <= time <= obstacle.get("until", np.inf):
        before = len(axes.patches)
        draw_obstacle(axes, obstacle | {"from": time})
        for patch in axes.patches[before:]:
            patch.set(fill=True, color="0.6", linestyle="-")
