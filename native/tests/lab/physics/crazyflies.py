"""Crazyflies in Crazyflow, under a copy of their own firmware's position controller."""

import numpy as np
from crazyflow.control import Control
from crazyflow.sim import Sim

CLIMB_SPEED = 0.25
BUILD = "limits = { vx = [-0.4, 0.4], vy = [-0.4, 0.4], vz = [-0.3, 0.3] }"


class World:
    timestep = 0.01

    def __init__(self, places):
        """From x and y on the floor, by name."""
        self.names = list(places)
        self.sim = Sim(n_drones=len(places), control=Control.state)
        self.places = np.array([[x, y, 0.0] for x, y in places.values()])
        states = self.sim.data.states.replace(pos=self.sim.data.states.pos.at[0].set(self.places))
        self.sim.data = self.sim.data.replace(states=states)
        # Position, velocity, acceleration, attitude and its rates.
        self.setpoints = np.zeros((1, len(places), 16))
        self.setpoints[0, :, :3], self.setpoints[0, :, 12] = self.places, 1
        self.heights = [0] * len(places)
        for _ in range(10):
            self.step()

    def step(self):
        for setpoint, height in zip(self.setpoints[0], self.heights, strict=True):
            if height is not None:
                setpoint[5] = np.clip(4 * (height - setpoint[2]), -CLIMB_SPEED, CLIMB_SPEED)
            setpoint[:3] += self.timestep * setpoint[3:6]
        self.sim.state_control(self.setpoints)
        self.sim.step(round(self.timestep * self.sim.freq))
        self.places = np.asarray(self.sim.data.states.pos)[0]

    def pose(self, index):
        return [*map(float, self.places[index]), 0]

    def obey(self, index, command):
        setpoint = self.setpoints[0, index]
        setpoint[:3] = command.get("position", setpoint[:3])
        setpoint[3:6] = command.get("velocity", 0)
        self.heights[index] = command.get("height")
