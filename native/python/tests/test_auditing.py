"""Other people's controllers, the comparison, multipliers and animations."""

import csv
import io
import threading
from xml.etree import ElementTree

import leeway
import numpy as np
import pytest
from PIL import Image

STEPS, NOISE, GAIN = 30, 0.01, -0.2
# Under u = GAIN x, the most that x can become.
REACH = NOISE * (1 - (1 + GAIN) ** STEPS) / -GAIN


def line(bound, **more):
    """x⁺ = x + u + w, which must stay within the bound."""
    model = {"states": ["x"], "inputs": ["u"], "discrete": True, "equations": {"x": "x + u"}}
    robot = {"model": "line", "start": {"x": 0}, "noise": NOISE, "limits": {"x": [-bound, bound]}}
    return {"steps": STEPS, "models": {"line": model}, "agents": [robot | more]}


def test_a_gain_is_proved_or_refuted_at_the_reach_of_the_closed_form():
    law = {"inputs": np.zeros(STEPS), "gains": GAIN}
    proved = leeway.certify(line(1.001 * REACH), law)
    assert proved.finding == "proved" and leeway.verify(proved.plan, 50).passed
    assert proved.plan.agents[0].tube.states[-1] == pytest.approx(REACH)

    refuted = leeway.certify(line(0.999 * REACH), law)
    assert refuted.finding == "refuted" and refuted.plan.status == "unsafe"
    x, noise = 0, refuted.counterexample.disturbances[0].states[:, 0]
    for push in noise[: refuted.counterexample.failure.step]:
        x += GAIN * x + push
    assert abs(x) > 0.999 * REACH and abs(noise).max() <= NOISE * (1 + 1e-12)

    turned = leeway.certify(line(0.1), law | {"gains": -GAIN})
    assert "sign" in turned.plan.failure.cure
    drifting = leeway.certify(line(0.1), law | {"inputs": np.ones(STEPS)})
    assert not drifting.counterexample.needs_noise


def test_a_proof_that_is_too_cautious_is_not_called_a_refutation():
    scenario = line(1, constraints=["sin(30 * x)^2 + cos(30 * x)^2 <= 1.01"])
    assert leeway.certify(scenario, inputs=np.zeros(STEPS)).finding == "undecided"


def test_gains_on_a_reference_are_the_same_law():
    reference = np.linspace(0.5, 1, STEPS + 1)
    plan = leeway.certify(line(2), inputs=np.zeros(STEPS), gains=GAIN, reference=reference).plan
    controller = leeway.Controller(plan)
    for wanted, x in zip(reference[:-1], np.sin(np.arange(STEPS)), strict=True):
        assert controller.step([x]) == pytest.approx(GAIN * (x - wanted))
    unused = leeway.certify(line(2), inputs=np.zeros(STEPS), gains=GAIN, states=reference)
    assert "reference_0" in unused.plan.warnings[0].message


@pytest.mark.parametrize("name", ["corridor", "real-sensors", "payload", "patrol", "formation"])
def test_an_exported_plan_is_proved_again_in_any_layout_of_its_arrays(name, tmp_path):
    plan = leeway.solve(name)
    arrays = {key: np.asfortranarray(it) for key, it in plan.to_arrays().items()}
    arrays["inputs_0"] = arrays["inputs_0"].astype(">f8")
    np.savez_compressed(tmp_path / "own.npz", **arrays)
    again = leeway.certify(name, tmp_path / "own.npz")
    assert again.finding == "proved" and again.plan.arrived == plan.arrived
    assert again.plan.agents[1].tube.states == pytest.approx(plan.agents[1].tube.states, rel=1e-6)


def test_a_counterexample_with_sensors_and_parameters_replays():
    scenario = line(0.05, measurement_error=0.02, start_error=0.01)
    scenario["models"]["line"] |= {"params": {"k": [0.8, 1.2]}, "equations": {"x": "x + k * u"}}
    found = leeway.certify(scenario, inputs=np.zeros(STEPS), gains=GAIN).counterexample
    noise, states = found.disturbances[0], [found.disturbances[0].start]
    for push, error in zip(noise.states, noise.measurements, strict=True):
        states.append(states[-1] + noise.params["k"] * GAIN * (states[-1] + error) + push)
    assert np.array(states) == pytest.approx(found.agents[0].states)
    assert abs(states[found.failure.step]) > 0.05 and abs(noise.measurements).max() <= 0.02


@pytest.mark.parametrize(
    ("arrays", "field"),
    [
        ({"inputs": np.zeros(7)}, "inputs_0"),
        ({"gains": GAIN}, "inputs_0"),
        ({"inputs": np.zeros(STEPS), "gains": np.nan}, "gains_0"),
        ({"inputs": np.zeros(STEPS), "gains": "high"}, "gains_0"),
        ({"inputs": np.zeros(STEPS), "K": GAIN}, "K_0"),
        ({"inputs": np.zeros(STEPS), "gains_1": GAIN}, "gains_1"),
        ({"inputs": np.zeros(STEPS), "response": np.ones((STEPS, STEPS))}, "response_0"),
        ({"inputs": np.zeros(STEPS), "version": 2}, "version"),
    ],
)
def test_arrays_that_do_not_fit_are_refused_by_name(arrays, field):
    with pytest.raises(leeway.InputError) as caught:
        leeway.certify(line(1), arrays)
    assert caught.value.field == field


def test_the_jacobians_are_those_of_finite_differences():
    plan = leeway.solve("corridor")
    arrays, step = plan.to_arrays(), leeway.Dynamics(plan, 1).step
    stage = np.r_[arrays["states_1"][20], arrays["inputs_1"][20]]
    ends = [[step(20, *np.split(stage + h * e, [4])) for e in np.eye(6)] for h in (1e-6, -1e-6)]
    both = np.hstack([arrays["A_1"][20], arrays["B_1"][20]])
    assert both == pytest.approx(np.subtract(*ends).T / 2e-6, abs=1e-8)


def test_an_attack_finds_what_chance_does_not_and_claims_no_proof():
    threads = set()

    def ringing(_, x):
        threads.add(threading.current_thread())
        return -1.8 * x

    # Only noise that changes its sign at every step comes near the reach.
    broken = leeway.attack(line(0.99 * REACH), ringing, rollouts=200)
    assert abs(broken.counterexample.agents[0].states).max() > 0.99 * REACH
    held = leeway.attack(line(1.001 * REACH), ringing, rollouts=200)
    assert held.counterexample is None and held.rollouts == 200 and "no proof" in held.message
    assert threads == {threading.current_thread()}

    with pytest.raises(ZeroDivisionError):
        leeway.attack(line(1), lambda step, x: 1 / (5 - step))
    with pytest.raises(leeway.InputError, match="finite number for each of u"):
        leeway.attack(line(1), lambda step, x: [np.nan])


def test_an_attack_on_a_team_finds_a_controller_that_was_weakened():
    plan = leeway.solve("corridor", fixed_gains=True)
    arrays = plan.to_arrays()

    def team(share):
        def law(step, i, x):
            error = x - arrays[f"states_{i}"][step]
            return arrays[f"inputs_{i}"][step] + share * arrays[f"gains_{i}"][step] @ error

        return lambda step, states: [law(step, *it) for it in enumerate(states)]

    held = leeway.attack(plan, team(1), rollouts=20)
    assert held.counterexample is None and held.tube_escapes == 0
    assert leeway.attack("corridor", team(0.5), rollouts=400).counterexample.needs_noise


def test_the_comparison_has_five_methods_in_every_format(tmp_path):
    comparison = leeway.compare("corridor", rollouts=100)
    rows = list(csv.DictReader(io.StringIO(comparison.to_csv())))
    assert [it["status"] for it in rows] == ["nominal"] * 2 + [
        "certified",
        "linearized",
        "certified",
    ]
    for row, plan in zip(rows, comparison.plans.values(), strict=True):
        assert int(row["failures"]) == leeway.verify(plan, rollouts=100).random.failures
        assert float(row["cost"]) == plan.potential and int(row["collisions"]) <= int(
            row["failures"]
        )
    assert int(rows[0]["collisions"]) > 90 > int(rows[1]["collisions"])
    assert comparison.plans["certified"] == leeway.solve("corridor")
    assert "gains_0" in comparison.plans["fixed_gain"].to_arrays()
    assert {it.count("|") for it in comparison.to_markdown().splitlines()} == {11}
    assert comparison.to_latex().count("&") == 6 * 9 and "0\\%" in comparison.to_latex()
    comparison.save(tmp_path / "figure.svg")
    ids = [it.get("id") for it in ElementTree.parse(tmp_path / "figure.svg").iter() if it.get("id")]
    assert len(set(ids)) == len(ids) >= 5


@pytest.mark.parametrize("kind", ["limit", "obstacle", "own"])
def test_multipliers_are_the_slope_of_the_cost(kind):
    def plan(room):
        more = {it: room * (it == kind) for it in ("limit", "obstacle", "own")}
        robot = {
            "model": "unicycle",
            "start": {"x": 0},
            "goal": {"x": 3},
            "limits": {"speed": [-1, 0.7 + more["limit"]]},
            "constraints": [f"accel <= {0.5 + more['own']}"],
        }
        post = {"shape": "circle", "center": [1.5, 0.1], "radius": 0.5 - more["obstacle"]}
        scenario = {"steps": 60, "agents": [robot], "obstacles": [post]}
        return leeway.solve(scenario, mode="nominal", tolerance=1e-6)

    slope = (plan(-0.005).potential - plan(0.005).potential) / 0.01
    [found] = [it for it in plan(0).multipliers if it.kind == kind]
    assert found.converged and found.values.sum() == pytest.approx(slope, rel=0.03)


def test_both_robots_of_a_pair_have_a_multiplier_for_it():
    labels = [
        (it.agent, it.label)
        for it in leeway.solve("corridor").multipliers
        if it.kind == "collision"
    ]
    assert labels == [(it, "the clearance between east and west") for it in ("east", "west")]


def test_an_animation_has_a_frame_for_each_moment(tmp_path):
    leeway.solve("delivery").animate(tmp_path / "plan.gif", speed=50)
    with Image.open(tmp_path / "plan.gif") as film:
        assert film.n_frames == 7  # Every 14th of 80 steps, and the last.
    with pytest.raises(leeway.InputError, match="gif"):
        leeway.solve("satellite").animate(tmp_path / "plan.pdf")
