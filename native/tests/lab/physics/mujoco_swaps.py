"""Two wheeled robots in MuJoCo swap places.

`cargo xtask test physics` runs this once. An argument gives another number of swaps.
"""

import sys

import swaps
from wheeled import BUILD, World

world = World({"east": (-0.7, 0, 0), "west": (0.7, 0, 180)})
swaps.main(world, BUILD, 0.1, int((sys.argv[1:] or [1])[0]))
