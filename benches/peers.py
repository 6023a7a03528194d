"""Solve one unicycle's trajectory problem with IPOPT or Fatrop, through CasADi.

Reads the problem as one line of JSON from standard input, and prints the cost and the solve time
as one line of JSON. Each further line of input has it solve and answer again.
"""

import argparse
import contextlib
import json
import os
import statistics
import sys
import tempfile
from collections.abc import Iterator
from typing import Any, TextIO

import casadi as ca  # type: ignore[import-untyped, unused-ignore]

STATES, INPUTS = 4, 2
WIDTH = STATES + INPUTS
UNBOUNDED = 1e19

Problem = dict[str, Any]


def step_function(dt: float) -> Any:
    """One Runge-Kutta 4 step of the unicycle."""
    state, held = ca.SX.sym("state", STATES), ca.SX.sym("held", INPUTS)

    def rate(at: Any) -> Any:
        return ca.vertcat(at[3] * ca.cos(at[2]), at[3] * ca.sin(at[2]), held)

    k1 = rate(state)
    k2 = rate(state + dt / 2 * k1)
    k3 = rate(state + dt / 2 * k2)
    k4 = rate(state + dt * k3)
    return ca.Function("step", [state, held], [state + dt / 6 * (k1 + 2 * k2 + 2 * k3 + k4)])


def segment_distance(first: Any, last: Any) -> Any:
    """The distance from the origin to a segment."""
    along = last - first
    share = ca.fmin(1, ca.fmax(0, -ca.dot(first, along) / (ca.sumsqr(along) + 1e-12)))
    return ca.norm_2(first + share * along)


def program(problem: Problem) -> tuple[dict[str, Any], list[float], list[float]]:
    """Multiple shooting, ordered by stage as Fatrop needs, with the bounds of its constraints."""
    count = len(problem["guess"]) - INPUTS
    values = ca.SX.sym("values", count)
    step = step_function(problem["dt"])
    cost = sum(weight * (values[k] - target) ** 2 for k, weight, target in problem["terms"])
    rows: list[tuple[Any, float, float]] = []
    for t, first in enumerate(range(0, count, WIDTH)):
        state = values[first : first + STATES]
        for other in problem["others"]:
            if other["price"]:
                squared = ca.sumsqr(state[:2] - ca.DM(other["places"][t]))
                cost += other["price"] * squared ** (problem["power"] / 2)
        if first + WIDTH < count:
            after = step(state, values[first + STATES : first + WIDTH])
            cost += ca.dot(ca.DM(problem["smooth"]), (after - state) ** 2)
            rows += [(values[first + WIDTH + k] - after[k], 0.0, 0.0) for k in range(STATES)]
            for near in problem["clearances"]:
                if near["step"] == t:
                    ends = state[:2] - ca.DM(near["from"]), after[:2] - ca.DM(near["to"])
                    rows.append((segment_distance(*ends), near["distance"], ca.inf))
        for k in range(first, min(first + WIDTH, count)):
            low, high = [problem["guess"][k]] * 2 if k < STATES else problem["bounds"][k]
            if high < UNBOUNDED:
                rows.append((values[k], low, high))
    constraints = ca.vertcat(*(row[0] for row in rows))
    nlp = {"x": values, "f": cost, "g": constraints}
    return nlp, [row[1] for row in rows], [row[2] for row in rows]


@contextlib.contextmanager
def quiet_scratch_folder() -> Iterator[TextIO]:
    """The solvers write to standard output, and the compiler to the working folder.

    Yields the real standard output.
    """
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        os.fdopen(os.dup(1), "w") as output,
    ):
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        yield output


def compiled() -> dict[str, Any]:
    """The options that compile a solver's functions to C."""
    flags = {"flags": ["-O1", "-march=native"]}
    return {"jit": True, "compiler": "shell", "jit_options": flags, "jit_cleanup": False}


def answers(
    problem: Problem, name: str, tolerance: float, timed_runs: int
) -> Iterator[dict[str, Any]]:
    """Sets the solver up once, and solves the problem afresh for each answer."""
    nlp, low, high = program(problem)
    options: dict[str, Any] = {"print_time": False, "record_time": True}
    options[name] = {"tol": tolerance, "print_level": 0}
    options["oracle_options"] = {"cse": True}
    if name == "fatrop":
        options["structure_detection"] = "auto"
        options["equality"] = [a == b for a, b in zip(low, high, strict=True)]
    else:
        options["detect_simple_bounds"] = True
    if timed_runs:
        options |= compiled()
    solver = ca.nlpsol("peer", name, nlp, options)
    while True:
        seconds = []
        for _ in range(max(timed_runs, 1)):
            result = solver(x0=problem["guess"][:-INPUTS], lbg=low, ubg=high)
            seconds.append(solver.stats()["t_wall_total"])
        yield {
            "cost": float(result["f"]) if solver.stats()["success"] else None,
            "seconds": statistics.median(seconds),
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solver", choices=["ipopt", "fatrop"])
    parser.add_argument("--tolerance", type=float, default=1e-8)
    parser.add_argument("--timed-runs", type=int, default=0, help="compile to C, and repeat")
    arguments = parser.parse_args()
    problem = json.loads(sys.stdin.readline())
    with quiet_scratch_folder() as output:
        for answer in answers(problem, arguments.solver, arguments.tolerance, arguments.timed_runs):
            print(json.dumps(answer), file=output, flush=True)
            if not sys.stdin.readline():
                break


if __name__ == "__main__":
    main()
