"""`leeway.Lab`, against the real companion and `leeway sim`."""

import contextlib
import os
import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import leeway
import pytest

ROOT = Path(__file__).parents[3]
# These and the leads are long, so that a busy machine is never taken for a fault.
SAFETY = "[safety]\npose_timeout = 10\npage_timeout = 10\ncommand_lifetime = 10\n"
ERRORS = "--noise 0 --motor-lag 0.15 --gain-error 0.05 --pose-noise 0.004"


@pytest.fixture
def link(tmp_path):
    shipped = (ROOT / "labs/porters.toml").read_text()
    (tmp_path / "lab.toml").write_text(re.sub("lead = .*", "lead = 0.25", shipped) + SAFETY)
    with contextlib.ExitStack() as stack:

        def start(*words):
            command = [os.environ["LEEWAY_BINARY"], *words]
            variables = os.environ | {"LEEWAY_ROBOT_TOKEN": "the-robots-own-token"}
            process = subprocess.Popen(command, cwd=tmp_path, env=variables, stdout=subprocess.PIPE)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        printed = start("serve", "--lab", "lab.toml", "--port", "0").stdout.readline().decode()
        url = f"ws://{urlsplit(printed).netloc}"
        start("sim", ROOT / "labs/porters.json", "--url", url, *ERRORS.split())
        yield printed.strip()


def test_the_example_makes_its_deliveries(link):
    example = ROOT / "native/python/examples/deliveries.py"
    printed = subprocess.check_output([sys.executable, example, link], text=True, timeout=240)
    assert "Task 2 is done" in printed and "Task 3 is done" in printed, printed
    assert "is at 1.0, -0.8" in printed, printed


def test_refusals_are_errors_and_the_robots_stop_when_the_program_in_control_leaves(link):
    with pytest.raises(leeway.InputError, match="whole link"):
        leeway.Lab(link[:-1])
    with leeway.Lab(link) as watcher:
        with pytest.raises(leeway.InputError, match="not at work"):
            watcher.task((0, 0))
        with leeway.Lab(link) as lab:
            lab.start()
            with pytest.raises(leeway.InputError, match="beyond the floor"):
                lab.goal("ada", (9, 0))
            first, second = (watcher.task((1, 0), (0, 0), patrol=True) for _ in range(2))
            watcher.cancel(second)
            assert watcher.wait(second, 60)["event"] == "cancelled"
        assert watcher.wait(first, 60)["message"] == "The program in control has closed."
        assert [it["event"] for it in watcher.events(0.1)].count("queued") == 2
        assert watcher.state()["work"] is None
