"""Step a plan's controller inside MuJoCo: a puck goes round a post in a gusty wind."""

import leeway
import mujoco  # type: ignore[import-untyped]
import numpy as np

MASS, DRAG, WIND, DT, SUBSTEPS = 2.0, 0.5, 0.1, 0.1, 20

WORLD = f"""
<mujoco>
  <option timestep="{DT / SUBSTEPS}" integrator="RK4"/>
  <worldbody>
    <geom type="cylinder" size="0.3 0.5" pos="1 0.05 0"/>
    <body>
      <joint name="x" type="slide" axis="1 0 0" damping="{DRAG}"/>
      <joint name="y" type="slide" axis="0 1 0" damping="{DRAG}"/>
      <geom type="sphere" size="0.1" mass="{MASS}"/>
    </body>
  </worldbody>
  <actuator><motor joint="x"/><motor joint="y"/></actuator>
</mujoco>
"""

# The most that the wind can add to a speed and to a place in one step.
PUSH, SHIFT = WIND / MASS * DT, WIND / MASS * DT**2 / 2
SCENARIO = {
    "dt": DT,
    "steps": 50,
    "noise_set": "box",
    "models": {
        "puck": {
            "states": ["x", "y", "vx", "vy"],
            "inputs": ["fx", "fy"],
            "params": {"mass": MASS, "drag": DRAG},
            "equations": {
                "x": "vx",
                "y": "vy",
                "vx": "(fx - drag * vx) / mass",
                "vy": "(fy - drag * vy) / mass",
            },
            "position": ["x", "y"],
        }
    },
    "agents": [
        {
            "model": "puck",
            "radius": 0.1,
            "start": {"x": 0, "y": 0},
            "goal": {"x": 2, "y": 0},
            "limits": {"fx": [-3, 3], "fy": [-3, 3]},
            "noise": {"x": SHIFT, "y": SHIFT, "vx": PUSH, "vy": PUSH},
        }
    ],
    "obstacles": [{"shape": "circle", "center": [1, 0.05], "radius": 0.3}],
}


def main() -> None:
    plan = leeway.solve(SCENARIO)
    puck, controller = plan.agents[0], leeway.Controller(plan)
    assert plan.status == "certified" and puck.tube
    model = mujoco.MjModel.from_xml_string(WORLD)
    data, gusts = mujoco.MjData(model), np.random.default_rng(0)
    used, contacts = 0.0, 0
    for planned, tube in zip(puck.states[1:], puck.tube.states[1:], strict=True):
        data.ctrl = controller.step(np.r_[data.qpos, data.qvel])
        data.qfrc_applied = WIND * gusts.choice([-1, 1], size=2, p=[0.2, 0.8])
        for _ in range(SUBSTEPS):
            mujoco.mj_step(model, data)
            contacts += data.ncon
        used = max(used, *abs(np.r_[data.qpos, data.qvel] - planned) / tube)
    print(f"used {used:.3f} of its tube, with {contacts} contacts, and ended at {data.qpos}")


if __name__ == "__main__":
    main()
