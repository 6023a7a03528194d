"""Scenarios from examples, files, links and other tools' maps."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, TypedDict, Unpack

from . import _core
from .values import dumps

Scenario = dict[str, Any]
"""A dictionary with the fields of a scenario file."""

FilePath = str | os.PathLike[str]
Source = Mapping[str, Any] | FilePath
"""A scenario, the path of its file, a share link, or the name of an example."""


class Options(TypedDict, total=False):
    """The solver's options, which `solve` and the studies take as optional keywords."""

    mode: Literal["certified", "linearized", "nominal"]
    """`certified`, the default, is a proof. `linearized` is none, and `nominal` ignores noise."""
    alpha: float
    """The share of its best response that a robot takes, in (0, 1]. Default 1."""
    max_rounds: int
    """The most rounds of best response. Default 50."""
    tolerance: float
    """The Nash gap at which the game has converged. Default 0.001."""
    time_limit: float | None
    """Seconds after which the best plan so far is returned. Default none."""
    fixed_gains: bool
    """Keep to LQR gains, which are far smaller to store but give wider tubes. Default false."""


def read(source: Source, options: Options) -> tuple[bytes, str]:
    """The scenario and the options for the core. Those given go over a link's own."""
    if isinstance(source, Mapping):
        return dumps(source).encode(), dumps(options)
    if isinstance(source, str) and _core.is_link(source):
        scenario, linked = json.loads(_core.decode_link(source))
        return dumps(scenario).encode(), dumps(linked | dict(options))
    if isinstance(source, str) and source in examples() and not Path(source).is_file():
        return _core.example(source).encode(), dumps(options)
    return Path(source).read_bytes(), dumps(options)


def encoded(source: Source) -> bytes:
    """The scenario alone, for the core."""
    return read(source, {})[0]


def load(source: Source) -> Scenario:
    """Reads a scenario from a file or a share link, as a dictionary to edit."""
    scenario: Scenario = json.loads(_core.read_scenario(encoded(source)))
    return scenario


def examples() -> list[str]:
    """The names of the built-in example scenarios."""
    return _core.examples()


def example(name: str) -> Scenario:
    """A fresh copy of the example scenario with this `name`, such as `"corridor"`."""
    scenario: Scenario = json.loads(_core.read_scenario(_core.example(name).encode()))
    return scenario


def link(source: Source, base: str = "http://127.0.0.1:8470/", **options: Unpack[Options]) -> str:
    """A share link that opens the scenario, with these `options`, in the playground at `base`."""
    page = base.partition("#")[0].partition("?")[0]
    return f"{page}#{_core.encode_link(*read(source, options))}"


def import_scenario(
    *paths: FilePath,
    robots: int | None = None,
    scale: float | None = None,
    simplify: float | None = None,
    despeckle: float | None = None,
    laps: float | None = None,
) -> Scenario:
    """Makes a scenario from another tool's map or problem. A map alone gives one with no robots.

    It reads ROS maps, floor plans, OctoMaps, race tracks, and the problems of MovingAI, db-CBS,
    db-ECBS, dynobench, LSC and CommonRoad. A second path is an OctoMap to fly in, or a file that
    the first one names. Such a file is otherwise looked for beside the first.

    - `robots`: take only the first so many; on a race track, the number of cars.
    - `scale`: the metres to a pixel of a floor plan.
    - `simplify`: the metres by which walls may grow, to need fewer obstacles.
    - `despeckle`: remove specks of an image that are no longer than so many metres.
    - `laps`: the laps to drive on a race track.
    """
    files = [(os.fspath(path), Path(path).read_bytes()) for path in paths]
    lengths = {"scale": scale, "simplify": simplify, "despeckle": despeckle, "laps": laps}
    text, missing = _core.import_scenario(files, dumps({"robots": robots, **lengths}))
    if missing:
        return import_scenario(*paths, missing, robots=robots, **lengths)
    scenario: Scenario = json.loads(text)
    return scenario
