"""A solve from Python against the same solve in the command line, by that one's own clock."""

import json
import os
import statistics
import subprocess
import time

import leeway

TURNS = 21


def turn(name: str) -> tuple[float, float]:
    scenario = leeway.example(name)
    began = time.perf_counter()
    leeway.solve(scenario)
    ours = time.perf_counter() - began
    printed = subprocess.check_output([os.environ["LEEWAY_BINARY"], "solve", name, "--json"])
    return ours, json.loads(printed)["seconds"]


def main() -> None:
    print("\n| Scenario | Python, ms | Rust, ms | Ratio |\n|---|---|---|---|")
    for name in "corridor", "swap-8", "teams":
        turns = [turn(name) for _ in range(TURNS)]
        ours, theirs = (1e3 * statistics.median(times) for times in zip(*turns, strict=True))
        ratio = statistics.median(a / b for a, b in turns)
        print(f"| {name} | {ours:.1f} | {theirs:.1f} | {ratio:.2f} |")


if __name__ == "__main__":
    main()
