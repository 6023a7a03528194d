"""Sweep a scenario's noise and its robots' size on a Dask cluster.

It starts a local cluster, unless it is given a scheduler's address. Every worker needs `leeway`.
"""

import argparse
import itertools

import leeway
from distributed import Client


def trial(noise: float, radius: float) -> str:
    scenario = leeway.example("swap-4")
    scenario["noise_factor"] = noise
    for agent in scenario["agents"]:
        agent["radius"] = radius
    plan = leeway.solve(scenario)
    return f"{noise},{radius},{plan.status},{plan.arrived},{plan.potential}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scheduler", nargs="?", help="such as tcp://10.0.0.5:8786")
    address = parser.parse_args().scheduler
    local = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    noises, radii = zip(*itertools.product([0.5, 1.0, 2.0], [0.05, 0.1]), strict=True)
    with Client(address, **({} if address else local)) as client:  # type: ignore[no-untyped-call]
        rows = client.gather(client.map(trial, noises, radii))
    print("noise,radius,status,arrived,potential", *rows, sep="\n")


if __name__ == "__main__":
    main()
