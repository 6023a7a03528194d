"""Flies the trajectories in this folder together, with Crazyswarm2. Written by `leeway export`.

Stand each drone at its initial_position in crazyflies.yaml, start the server, and run this script.
The drones follow nominal paths under their own controllers, so the flight is not certified.
"""

import json
import math
import sys
from pathlib import Path

from crazyflie_py import Crazyswarm  # type: ignore[import-not-found]
from crazyflie_py.uav_trajectory import Trajectory  # type: ignore[import-not-found]

FOLDER = Path(__file__).parent
CLIMB_SPEED = 0.25
# Metres by which a drone may stand beside its start.
PLACEMENT = 0.05
# Seconds for which drones settle after each move.
PAUSE = 1.0


def climb_time(height: float) -> float:
    return max(1.0, height / CLIMB_SPEED)


def main() -> None:
    plan = json.loads((FOLDER / "swarm.json").read_text(encoding="utf-8"))
    if plan["problems"]:
        sys.exit("\n".join(plan["problems"]))
    swarm = Crazyswarm()
    server, sleep = swarm.allcfs, swarm.timeHelper.sleep
    drones = {drone["name"]: drone for drone in plan["drones"]}
    # The start is broadcast, so another drone would fly whatever it has stored.
    if set(server.crazyfliesByName) != set(drones):
        sys.exit(f"Enable exactly these drones in crazyflies.yaml: {', '.join(drones)}.")
    crew = [(server.crazyfliesByName[name], drone) for name, drone in drones.items()]
    for flyer, drone in crew:
        if math.dist(flyer.initialPosition[:2], drone["start"][:2]) > PLACEMENT:
            sys.exit(f"The initial_position of {drone['name']} is not beneath its start.")
        trajectory = Trajectory()
        trajectory.loadcsv(FOLDER / f"{drone['name']}.csv")
        flyer.uploadTrajectory(0, 0, trajectory)

    # Older servers have no arming, and need none.
    if hasattr(server, "arm"):
        server.arm(True)
    sleep(PAUSE)
    try:
        duration = climb_time(max(drone["start"][2] for drone in drones.values()))
        for flyer, drone in crew:
            flyer.takeoff(targetHeight=drone["start"][2], duration=duration)
        sleep(duration + PAUSE)
        for flyer, drone in crew:
            flyer.goTo(drone["start"], drone["yaw"], 2 * PAUSE)
        sleep(3 * PAUSE)
        server.startTrajectory(0, timescale=1.0, relative=False)
        sleep(plan["duration"] + PAUSE)
    finally:
        duration = climb_time(max(drone["end"][2] for drone in drones.values()))
        server.land(targetHeight=0.03, duration=duration)
        sleep(duration + PAUSE)


if __name__ == "__main__":
    main()
