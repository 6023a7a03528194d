"""Compares plan.csv, plan.npz and plan.svg in the current folder with plan.json."""

import csv
import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

plan = json.loads(Path("plan.json").read_text(encoding="utf-8"))
steps, dt = plan["scenario"]["steps"], plan["scenario"]["dt"]
names = [agent["name"] for agent in plan["agents"]]
arrays = np.load("plan.npz")
with open("plan.csv", encoding="utf-8", newline="") as file:
    table = list(csv.DictReader(file, strict=True))

assert arrays["version"] == 1
assert list(arrays["names"]) == names
assert arrays["status"] == plan["status"]
assert json.loads(str(arrays["scenario"])) == plan["scenario"]
assert np.allclose(arrays["time"], dt * np.arange(steps + 1), rtol=1e-12, atol=0)
assert len(table) == len(names) * (steps + 1)

for i, agent in enumerate(plan["agents"]):
    rows = table[i * (steps + 1) : (i + 1) * (steps + 1)]
    assert [float(row["time"]) for row in rows] == list(arrays["time"])
    for row in rows:
        assert row["robot"].removeprefix("'") == agent["name"]
        assert row["robot"].strip()[0] not in "=+-@"

    assert (f"tube_states_{i}" in arrays) == ("tube" in agent)
    for prefix, source in [("", agent), ("tube_", agent.get("tube"))]:
        for kind in ["state", "input"] if source else []:
            expected = source[f"{kind}s"]
            assert np.array_equal(arrays[f"{prefix}{kind}s_{i}"], expected)
            columns = [prefix + name for name in arrays[f"{kind}_names_{i}"]]
            assert [[float(row[c]) for c in columns] for row in rows if row[columns[0]]] == expected

    shape = (len(agent["inputs"][0]), len(agent["states"][0]))
    if "gains" in agent:
        assert np.array_equal(arrays[f"gains_{i}"], np.reshape(agent["gains"], (steps, *shape)))
    if "observer" in agent:
        observer, law = arrays[f"observer_{i}"], arrays[f"law_{i}"]
        assert np.array_equal(observer.reshape(steps, -1), agent["observer"])
        assert law.shape == (steps, steps, shape[0], len(arrays[f"measured_names_{i}"]))
        # The newest measurement that an input answers is `delay` steps old.
        newest = [np.flatnonzero(abs(row).sum((1, 2))).max(initial=-1) for row in law]
        delay = plan["scenario"]["agents"][i]["delay"]
        assert newest == [max(t - delay, -1) for t in range(steps)]
    if "response" in agent:
        expected = np.zeros((steps, steps, *shape))
        for t, answers in enumerate(agent["response"]):
            expected[t, : t + 1] = np.reshape(answers, (-1, *shape))
        assert np.array_equal(arrays[f"response_{i}"], expected)

elements = list(ElementTree.parse("plan.svg").iter())
tags = {element.tag.removeprefix("{http://www.w3.org/2000/svg}") for element in elements}
assert tags <= {"svg", "title", "rect", "clipPath", "g", "path", "circle", "text", "tspan"}, tags
assert set(names) <= {element.text for element in elements}
for element in elements:
    assert not any("NaN" in value or "inf" in value for value in element.attrib.values())
