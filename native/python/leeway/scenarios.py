"""Scenarios from examples, files, links and other tools' maps."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, TypedDict, Unpack

from . import _core
from .values import dumps

Scenario = dict[str, Any]
"""The fields of a scenario file."""

FilePath = str | os.PathLike[str]
Source = Mapping[str, Any] | FilePath
"""A scenario, the path of its file, or a share link."""


class Options(TypedDict, total=False):
    """The solver's options."""

    mode: Literal["certified", "linearized", "nominal"]
    alpha: float
    max_rounds: int
    tolerance: float
    time_limit: float | None
    fixed_gains: bool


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
    """A scenario to edit, from a file or a link."""
    scenario: Scenario = json.loads(_core.read_scenario(encoded(source)))
    return scenario


def examples() -> list[str]:
    """The names of the examples."""
    return _core.examples()


def example(name: str) -> Scenario:
    """A fresh copy of an example."""
    scenario: Scenario = json.loads(_core.read_scenario(_core.example(name).encode()))
    return scenario


def link(source: Source, base: str = "http://127.0.0.1:8470/", **options: Unpack[Options]) -> str:
    """A link that opens the scenario in the playground at `base`."""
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
    """A scenario from a ROS map, a floor plan, an OctoMap, a track, or another planner's problem.

    Those are MovingAI's, db-CBS's, db-ECBS's, dynobench's, LSC's and CommonRoad's.
    An OctoMap to fly in is a second path.
    A file that the first one names is looked for beside it, unless it is given too.
    """
    files = [(os.fspath(path), Path(path).read_bytes()) for path in paths]
    lengths = {"scale": scale, "simplify": simplify, "despeckle": despeckle, "laps": laps}
    text, missing = _core.import_scenario(files, dumps({"robots": robots, **lengths}))
    if missing:
        return import_scenario(*paths, missing, robots=robots, **lengths)
    scenario: Scenario = json.loads(text)
    return scenario
