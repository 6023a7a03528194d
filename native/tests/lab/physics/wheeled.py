"""Wheeled robots in MuJoCo, with contacts, wheel slip and motors of limited torque."""

import math

import mujoco

WHEEL_RADIUS, HALF_AXLE, TOP_SPEED = 0.033, 0.08, 0.22
ROBOT = """
<body name="{name}" pos="{x} {y} 0.033" euler="0 0 {heading}">
  <freejoint name="{name}"/>
  <geom type="cylinder" size="0.07 0.02" pos="-0.015 0 0.02" mass="0.9"/>
  <geom type="sphere" size="0.008" pos="-0.07 0 -0.025" mass="0.01" condim="1" priority="1"/>
  <body pos="0 0.08 0"><joint name="{name}-left" class="wheel"/><geom class="wheel"/></body>
  <body pos="0 -0.08 0"><joint name="{name}-right" class="wheel"/><geom class="wheel"/></body>
</body>"""
MOTORS = '<velocity joint="{name}-left"/><velocity joint="{name}-right"/>'
WORLD = """
<mujoco>
  <option timestep="0.002" integrator="implicitfast"/>
  <default>
    <velocity kv="0.008" forcerange="-0.03 0.03"/>
    <default class="wheel">
      <joint axis="0 1 0" damping="0.0004" armature="0.0003"/>
      <geom type="ellipsoid" size="0.033 0.009 0.033" mass="0.03"/>
    </default>
  </default>
  <worldbody><geom type="plane" size="5 5 0.1"/>{}</worldbody>
  <actuator>{}</actuator>
</mujoco>"""


class World:
    def __init__(self, starts, things=""):
        """Each start is x, y and a heading in degrees."""
        self.names, self.charges, robots = [*starts], [1] * len(starts), things
        for name, (x, y, heading) in starts.items():
            robots += ROBOT.format(name=name, x=x, y=y, heading=heading)
        motors = "".join(MOTORS.format(name=name) for name in self.names)
        self.model = mujoco.MjModel.from_xml_string(WORLD.format(robots, motors))
        self.data, self.timestep = mujoco.MjData(self.model), self.model.opt.timestep
        self.step()

    def step(self):
        mujoco.mj_step(self.model, self.data)

    def pose(self, index):
        body = self.data.body(self.names[index])
        return [*map(float, body.xpos[:2]), 0, math.atan2(body.xmat[3], body.xmat[0])]

    def obey(self, index, command):
        speed, turn_rate = command.get("speed", 0), command.get("turn_rate", 0)
        for wheel, side in enumerate((-1, 1)):
            rim = max(-TOP_SPEED, min(TOP_SPEED, speed + side * HALF_AXLE * turn_rate))
            self.data.ctrl[2 * index + wheel] = self.charges[index] * rim / WHEEL_RADIUS


BUILD = "axle = 0.16\nlimits = { speed = [-0.22, 0.22], turn_rate = [-2.84, 2.84] }"
