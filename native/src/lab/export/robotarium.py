"""A Leeway plan and its feedback controller, as a Robotarium experiment.

Every robot stops if one is off its start, or leaves its tube by more than the allowance.
"""

import json
from typing import Any

import numpy as np
from rps import robotarium  # type: ignore[import-not-found]

PLAN = json.loads("@PLAN@")
TICK = 0.033  # seconds in one step of the Robotarium
DT = PLAN["dt"]

Array = np.ndarray[Any, Any]


def advance(state: Array, held: Array, duration: float) -> Array:
    """One Runge-Kutta step of a unicycle (four states) or a Dubins car (three)."""

    def rate(x: Array) -> Array:
        speed = x[3] if len(x) == 4 else held[1]
        return np.array([speed * np.cos(x[2]), speed * np.sin(x[2]), held[0], held[1]][: len(x)])

    k1 = rate(state)
    k2 = rate(state + duration / 2 * k1)
    k3 = rate(state + duration / 2 * k2)
    k4 = rate(state + duration * k3)
    result: Array = state + duration / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
    return result


class Unsafe(Exception):
    """A robot is not where the certificate needs it."""


class Robot:
    def __init__(self, part: dict[str, Any]) -> None:
        self.part = part
        self.states, self.inputs = np.array(part["states"]), np.array(part["inputs"])
        self.step = 0
        self.held = np.zeros(2)
        self.speed = 0.0  # a unicycle's, as commanded
        self.expected = np.zeros(self.states.shape[1])
        self.disturbances: list[Array] = []

    def velocity(self, pose: Array, time: float) -> Array:
        """The mean speed and turn rate over the tick at `time`, in which new steps may begin."""
        state = np.append(pose, self.speed)[: self.states.shape[1]]
        travel, end = np.zeros(2), time + TICK
        while time < end:
            if self.step * DT <= time:
                self.steer(state)
            until = min(end, self.step * DT)
            after = advance(state, self.held, until - time)
            speed = (state[3] + after[3]) / 2 if len(state) == 4 else self.held[1]
            travel += np.array([speed, self.held[0]]) * (until - time)
            state, time = after, until
        self.speed = state[3] if len(state) == 4 else 0.0
        return travel / TICK

    def steer(self, state: Array) -> None:
        t, self.step = self.step, self.step + 1
        if t >= len(self.inputs):
            return
        error = state - self.states[t]
        error[2] = (error[2] + np.pi) % (2 * np.pi) - np.pi
        self.check(t, error)
        self.disturbances.append(error - self.expected)
        if self.part["response"]:
            response = np.reshape(self.part["response"][t], (t + 1, 2, -1))
            correction = np.einsum("jmn,jn->m", response, self.disturbances)
        else:
            correction = np.reshape(self.part["gains"][t], (2, -1)) @ error
        self.held = self.inputs[t] + correction
        # A tiny imaginary step gives the linearised dynamics exactly.
        nudged = advance(self.states[t] + 1e-20j * error, self.inputs[t] + 1e-20j * correction, DT)
        self.expected = nudged.imag * 1e20

    def check(self, t: int, error: Array) -> None:
        name = ascii(self.part["name"])
        if t == 0:
            shares = error / np.maximum(self.part["start_error"], 1e-9)
            if not np.linalg.norm(shares, 2 if PLAN["noise_set"] == "ball" else np.inf) <= 1:
                raise Unsafe(f"{name} is off its start by {error}; plan with more start_error")
        if not np.all(np.abs(error) <= np.add(self.part["tube"][t], self.part["allowance"])):
            raise Unsafe(f"{name} left its tube at {t * DT:.1f} s, off by {error}")


def main() -> None:
    robots = [Robot(part) for part in PLAN["robots"]]
    everyone = np.arange(len(robots))
    starts = np.array([robot.states[0, :3] for robot in robots]).T
    testbed = robotarium.Robotarium(
        number_of_robots=len(robots), show_figure=True, initial_conditions=starts
    )
    try:
        for tick in range(int(len(robots[0].inputs) * DT / TICK)):
            poses = testbed.get_poses()
            velocities = [
                robot.velocity(poses[:, i], tick * TICK) for i, robot in enumerate(robots)
            ]
            testbed.set_velocities(everyone, np.array(velocities).T)
            testbed.step()
        print("The plan has run to its end.")
        testbed.get_poses()
    except Unsafe as reason:
        print(f"Stopped: {reason}")
    testbed.set_velocities(everyone, np.zeros((2, len(robots))))
    testbed.step()
    # Older versions of the simulator know the closing call by another name.
    (getattr(testbed, "debug", None) or testbed.call_at_scripts_end)()


main()
