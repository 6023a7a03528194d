"""Drive a unicycle through crowds with Fatrop, warm-started at each step, and time its solves.

Reads the robot and the crowds as JSON from standard input. Prints the seconds of every solve, and
the number of crossings that arrived. The robot keeps clear of where the nearest people are
expected. It has no noise, no tube and no stop.
"""

import json
import sys
from typing import Any

import casadi as ca  # type: ignore[import-untyped, unused-ignore]
import numpy as np
from peers import INPUTS, STATES, compiled, quiet_scratch_folder, step_function

NEAREST = 8
"""So many people are heeded."""
WIDTH = STATES + INPUTS + 1
"""A stage also has a slack, since no plan may be able to keep clear of everyone."""
ARRIVED = 0.3


def solver_for(problem: dict[str, Any]) -> tuple[Any, list[float], list[float]]:
    """Its parameters are the state, and each person's position, velocity and radius."""
    robot, steps, dt = problem["robot"], problem["steps"], problem["dt"]
    values, given = ca.SX.sym("values", steps * WIDTH + STATES), ca.SX.sym("given", 4 + 5 * NEAREST)
    goal, limits = ca.DM([robot["goal"]["x"], robot["goal"]["y"]]), robot["limits"]
    step = step_function(dt)
    cost: Any = 0
    rows: list[tuple[Any, ...]] = []
    for t in range(steps):
        stage = values[t * WIDTH : (t + 1) * WIDTH]
        state, held, slack = stage[:STATES], stage[STATES:-1], stage[-1]
        after = values[(t + 1) * WIDTH : (t + 1) * WIDTH + STATES]
        rows += [(gap, 0, 0) for gap in ca.vertsplit(after - step(state, held))]
        if t == 0:
            rows += [(gap, 0, 0) for gap in ca.vertsplit(state - given[:STATES])]
        else:
            rows.append((state[3], *limits["speed"]))
            for person in ca.vertsplit(given[STATES:], 5):
                squared = ca.sumsqr(state[:2] - person[:2] - t * dt * person[2:4])
                rows.append((squared + slack - (person[4] + robot["radius"]) ** 2, 0, ca.inf))
        rows += [(held[0], *limits["turn_rate"]), (held[1], *limits["accel"]), (slack, 0, ca.inf)]
        cost += ca.sumsqr(after[:2] - goal) + 0.1 * ca.sumsqr(held) + 1000 * slack
    nlp = {"x": values, "p": given, "f": cost, "g": ca.vertcat(*(row[0] for row in rows))}
    low, high = [row[1] for row in rows], [row[2] for row in rows]
    settings = {"tol": 1e-3, "print_level": 0, "mu_init": 0.1, "max_iter": 100}
    options: dict[str, Any] = {**compiled(), "print_time": False, "record_time": True}
    options["fatrop"] = settings
    options["structure_detection"] = "auto"
    options["equality"] = [a == b for a, b in zip(low, high, strict=True)]
    return ca.nlpsol("peer", "fatrop", nlp, options), low, high


def cross(problem: dict[str, Any]) -> tuple[list[float], int]:
    solver, low, high = solver_for(problem)
    robot, step = problem["robot"], step_function(problem["dt"])
    seconds, arrived = [], 0
    for crowd in problem["crowds"]:
        state = np.array([robot["start"]["x"], 0.0, 0.0, 0.0])
        guess = np.tile([*state, 0, 0, 0], problem["steps"] + 1)[: STATES - WIDTH]
        for movers in crowd:
            people = np.array([[*it["position"], *it["velocity"], it["radius"]] for it in movers])
            nearest = np.argsort(np.linalg.norm(people[:, :2] - state[:2], axis=1))[:NEAREST]
            result = solver(x0=guess, p=[*state, *people[nearest].ravel()], lbg=low, ubg=high)
            seconds.append(solver.stats()["t_wall_total"])
            plan = np.array(result["x"]).ravel()
            state = np.array(step(state, plan[STATES : STATES + INPUTS])).ravel()
            guess = np.concatenate([plan[WIDTH:], plan[-WIDTH:]])
            if np.hypot(state[0] - robot["goal"]["x"], state[1] - robot["goal"]["y"]) < ARRIVED:
                arrived += 1
                break
    return seconds, arrived


if __name__ == "__main__":
    asked = json.load(sys.stdin)
    with quiet_scratch_folder() as output:
        print(json.dumps(cross(asked)), file=output)
