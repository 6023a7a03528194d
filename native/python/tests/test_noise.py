"""Bounds from logs and from covariances, against how often they are exceeded."""

import leeway
import mujoco
import numpy as np
import pytest

# The model knows the mass and the damping, but not the dry friction or the gusts.
WORLD = """
<mujoco>
  <option timestep="0.01"/>
  <worldbody><body>
    <joint name="x" type="slide" axis="1 0 0" damping="0.5" frictionloss="0.02"/>
    <joint name="y" type="slide" axis="0 1 0" damping="0.5" frictionloss="0.02"/>
    <geom type="sphere" size="0.1" mass="2"/>
  </body></worldbody>
  <actuator><motor joint="x"/><motor joint="y"/></actuator>
</mujoco>
"""
PUCK = {
    "states": ["x", "y", "vx", "vy"],
    "inputs": ["fx", "fy"],
    "equations": {"x": "vx", "y": "vy", "vx": "(fx - 0.5 * vx) / 2", "vy": "(fy - 0.5 * vy) / 2"},
    "position": ["x", "y"],
}
SCENARIO = {
    "steps": 30,
    "models": {"puck": PUCK},
    "agents": [{"model": "puck", "start": {"x": 0}, "goal": {"x": 1}}],
}


def recorded(steps, random):
    model = mujoco.MjModel.from_xml_string(WORLD)
    data, states = mujoco.MjData(model), [np.zeros(4)]
    inputs = random.uniform(-3, 3, (steps, 2))
    for data.ctrl in inputs:
        data.qfrc_applied = 0.05 * random.standard_t(4, 2)
        mujoco.mj_step(model, data, 10)
        states.append(np.r_[data.qpos, data.qvel])
    return np.array(states), inputs


@pytest.mark.parametrize(("noise_set", "full"), [("ball", False), ("box", False), ("ball", True)])
def test_bounds_from_half_a_mujoco_log_hold_on_the_other_half_as_often_as_stated(noise_set, full):
    random, half, logs, shares = np.random.default_rng(0), 300, 30, []
    for _ in range(logs):
        states, inputs = recorded(2 * half, random)
        first = states[: half + 1], inputs[:half]
        fit = leeway.fit_noise(SCENARIO | {"noise_set": noise_set}, first, full=full)
        assert fit.check(first).exceeded == 0
        shares.append(fit.check((states[half:], inputs[half:])).exceeded / half)
    # The statements are about chances, which a count shows only to within its standard error.
    assert 0.2 * fit.exceedance < np.mean(shares) <= fit.exceedance + 2 * np.std(shares) / logs**0.5
    error = (fit.exceedance_bound / half) ** 0.5
    assert np.mean(np.array(shares) > fit.exceedance_bound + 2 * error) <= 1 - fit.confidence


def test_a_csv_gives_the_bounds_of_its_arrays_and_they_hold_its_residuals(tmp_path):
    states, inputs = recorded(200, np.random.default_rng(1))
    table = np.c_[0.1 * np.arange(201), states, np.r_[inputs, [[0, 0]]]]
    np.savetxt(tmp_path / "log.csv", table, header="time x y vx vy fx fy")
    fit = leeway.fit_noise(SCENARIO, tmp_path / "log.csv")
    assert fit.bounds == leeway.fit_noise(SCENARIO, (states, inputs)).bounds
    plan = leeway.solve(fit.scenario)
    expected = [leeway.Dynamics(plan).step(0, *it) for it in zip(states[:-1], inputs, strict=True)]
    sizes = np.linalg.norm((states[1:] - expected) / [*fit.bounds.values()], axis=1)
    assert plan.status == "certified" and 0.999 < sizes.max() <= 1


@pytest.mark.parametrize("noise_set", ["ball", "box"])
def test_gaussian_noise_leaves_its_bounds_about_as_often_as_the_risk(noise_set):
    mixing = 1e-3 * np.array([[1, 0, 0], [0.5, 1, 0], [2, 0, 1], [0, 2, 1]])
    scenario = leeway.gaussian_noise(SCENARIO | {"noise_set": noise_set}, mixing @ mixing.T, 0.05)
    matrix = np.array([*scenario["agents"][0]["noise_matrix"].values()])
    draws = np.random.default_rng(0).normal(size=(20_000, 30, 3)) @ mixing.T
    sizes = np.linalg.norm(
        draws @ np.linalg.pinv(matrix).T, {"ball": 2, "box": np.inf}[noise_set], 2
    )
    assert 0.044 < np.mean(sizes.max(axis=1) > 1) < 0.054
    assert "probability of at least 95% for all 30 steps" in leeway.solve(scenario).covers[0]


def test_a_stack_of_covariances_is_refused_by_name():
    with pytest.raises(leeway.InputError) as refusal:
        leeway.gaussian_noise(SCENARIO, np.ones((2, 4, 4)), 0.05)
    assert refusal.value.field == "covariance"
