"""Has a lab's robots make deliveries while one of them patrols.

    python deliveries.py LINK

LINK is what `leeway serve --lab labs/porters.toml` printed. Change the places to fit your room.
"""

import sys

import leeway

STORE, DESKS = (0.0, -0.8), [(1.0, -0.8), (1.0, 0.0)]

with leeway.Lab(sys.argv[1]) as lab:
    lab.start()
    lab.task((-1.0, 0.8), (0.5, 0.8), robot="cy", patrol=True)
    deliveries = [lab.task({"x": STORE[0], "y": STORE[1], "wait": 1}, desk) for desk in DESKS]
    for delivery in deliveries:
        print(lab.wait(delivery)["message"])
    for robot in lab.state()["station"]["robots"]:
        print(f"{robot['name']} is at {robot['pose']['x']:.1f}, {robot['pose']['y']:.1f}")
    lab.stop()
