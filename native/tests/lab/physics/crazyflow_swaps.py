"""Two Crazyflies in Crazyflow swap places.

It needs JAX, which is too large for every test run. With `pip install crazyflow websockets`:

    LEEWAY_BINARY=$PWD/target/debug/leeway python native/tests/lab/physics/crazyflow_swaps.py 10
"""

import sys

import swaps
from crazyflies import BUILD, World

world = World({"east": (-0.7, 0), "west": (0.7, 0)})
swaps.main(world, BUILD, 0.1, int((sys.argv[1:] or [1])[0]))
