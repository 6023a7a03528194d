"""The installed package, as its users call it."""

import json
import multiprocessing
import os
import pickle
import signal
import subprocess
import threading
import time

import leeway
import numpy as np
import pytest

ROVER = {"model": "dubins", "start": {"x": 0}, "goal": {"x": 1}, "noise": 0.001}


@pytest.fixture(scope="module")
def plan():
    return leeway.solve(leeway.example("corridor"))


def command(*words):
    run = subprocess.run(
        [os.environ["LEEWAY_BINARY"], *map(str, words)], capture_output=True, check=True
    )
    return run.stdout.decode().strip()


@pytest.mark.parametrize("name", ["corridor", "real-sensors", "race", "satellite"])
def test_plans_equal_the_command_lines(name, tmp_path):
    command("solve", name, "-o", tmp_path / "plan.json")
    theirs, ours = (
        json.loads((tmp_path / "plan.json").read_text()),
        leeway.solve(leeway.example(name)),
    )
    assert ours.status == "certified" and ours.to_dict() == theirs
    for agent, written in zip(ours.agents, theirs["agents"], strict=True):
        assert np.array_equal(agent.states, written["states"])
        assert np.array_equal(agent.tube.inputs, written["tube"]["inputs"])


def test_a_path_and_a_link_give_the_same_plan_and_a_link_keeps_its_options(plan, tmp_path):
    path = tmp_path / "scene.json"
    path.write_text(json.dumps(leeway.example("corridor")))
    assert leeway.solve(path) == leeway.solve(str(path)) == leeway.solve(leeway.link(path)) == plan
    link = leeway.link(path, mode="nominal")
    assert link == command("link", path, "--mode", "nominal")
    assert leeway.solve(link).agents[0].tube is None
    assert leeway.solve(link, mode="certified") == plan
    assert leeway.load(link) == leeway.load(path)


def test_numpy_values_are_numbers():
    start = {"x": np.float32(0), "y": np.int64(0)}
    limited = ROVER | {"start": start, "limits": {"speed": np.array([-0.3, 0.3])}}
    assert 0.1 < leeway.solve({"agents": [limited]}).agents[0].inputs[:, 1].max() < 0.3


@pytest.mark.parametrize(
    ("field", "robot", "options"),
    [
        ("agents[0].radius", {"radius": -1}, {}),
        ("agents[0].radius", {"radius": float("nan")}, {}),
        ("agents[0].constraints[0]", {"constraints": ["z <= 1"]}, {}),
        ("options.alpha", {}, {"alpha": 2}),
        ("options.time_limit", {}, {"time_limit": float("inf")}),
    ],
)
def test_an_error_carries_the_field_and_the_cure(field, robot, options):
    with pytest.raises(leeway.InputError) as caught:
        leeway.solve({"agents": [ROVER | robot]}, **options)
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.field == field and error.cure and error.cure in str(error)


def test_scenarios_and_plans_pickle(plan):
    assert pickle.loads(pickle.dumps(plan)) == plan
    assert leeway.solve(pickle.loads(pickle.dumps(plan.scenario))).status == "certified"


def test_verify_passes_a_plan_and_refutes_a_forged_one(plan, tmp_path):
    assert leeway.verify(plan, rollouts=20).passed
    forged = plan.to_dict()
    forged["agents"][0]["states"][10][1] += 1
    (tmp_path / "plan.json").write_text(json.dumps(forged))
    report = leeway.verify(tmp_path / "plan.json", rollouts=20)
    assert not report.passed and report.problems


def test_a_map_is_imported_with_the_image_that_it_names(tmp_path):
    path = tmp_path / "hall.yaml"
    path.write_text(
        "{image: /on/the/robot/hall.pgm, resolution: 0.5, origin: [0, 0, 0], negate: 0,"
        " occupied_thresh: 0.65, free_thresh: 0.25}"
    )
    with pytest.raises(leeway.InputError, match="hall.pgm"):
        leeway.import_scenario(path)
    (tmp_path / "hall.pgm").write_text("P2 3 1 255  255 0 255")
    assert (
        leeway.import_scenario(path)["obstacles"]
        == json.loads(command("import", path))["obstacles"]
    )


def test_studies():
    tight = {"model": "integrator", "start": {"x": 0}, "goal": {"x": 0.2}, "limits": {}}
    tight |= {"noise": 0.01, "goal_tolerance": {"x": 0.05}}
    assert 4 < leeway.headroom({"steps": 10, "agents": [tight]}).factor <= 5
    first, second = leeway.equilibria("corridor", most=2)
    assert first.plan != second.plan and second.costs.shape == (2,)


def test_progress_comes_round_by_round_and_its_exception_ends_the_solve(capsys):
    heard = []
    leeway.solve("corridor", progress=heard.append)
    assert max(it.round for it in heard) > 1
    leeway.solve("corridor", progress=True)
    assert "round" in capsys.readouterr().err
    with pytest.raises(ZeroDivisionError):
        leeway.solve("corridor", progress=lambda _: 1 / 0)


@pytest.mark.parametrize("work", [leeway.solve, leeway.headroom, leeway.equilibria])
def test_another_thread_runs_meanwhile_and_its_ctrl_c_stops_the_work(work):
    def interrupt():
        time.sleep(0.2)
        os.kill(os.getpid(), signal.SIGINT)

    endless = leeway.example("swap-24") | {"steps": 1200, "dt": 0.02}
    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        work(endless, alpha=0.001, max_rounds=10_000, tolerance=1e-12)


def test_a_forked_process_solves_too(plan):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(leeway.solve, ["corridor"]).get(timeout=120) == plan


def test_the_controller_keeps_a_pushed_robot_in_its_tube():
    plan = leeway.solve({"agents": [ROVER | {"name": "rover"}]})
    agent, controller, robot = (
        plan.agents[0],
        leeway.Controller(plan, "rover"),
        leeway.Dynamics(plan),
    )
    state = agent.states[0]
    for step in range(len(agent.inputs)):
        state = robot.step(step, state, controller.step(state)) + [0, 0.001, 0]
        assert np.all(abs(state - agent.states[step + 1]) <= agent.tube.states[step + 1] + 1e-9)
    assert controller.steps_taken == len(agent.inputs)
    with pytest.raises(leeway.InputError, match="rover"):
        leeway.Controller(plan, "nobody")


def test_a_relay_takes_a_new_goal_under_way():
    plan = leeway.solve({"end_at_rest": True, "agents": [ROVER]})
    relay, robot, state, step = (
        leeway.Relay(plan),
        leeway.Dynamics(plan),
        plan.agents[0].states[0],
        0,
    )
    while step < relay.end:
        if step == 20:
            changed = {"end_at_rest": True, "agents": [ROVER | {"goal": {"x": 1, "y": 1}}]}
            successor = relay.request(changed, ahead=3).solve()
            relay.hand_over(successor)
            with pytest.raises(leeway.InputError, match="used already"):
                relay.hand_over(successor)
        state = robot.step(step, state, relay.step(0, state))
        step += 1
    assert successor.step == 23 and np.hypot(*(state[:2] - 1)) < 0.1


@pytest.mark.parametrize("name", ["corridor", "race", "satellite"])
def test_a_plot_has_each_path_and_takes_names_as_text(name, tmp_path):
    plan = leeway.solve(leeway.example(name) | {"name": r"$\oops{$"})
    axes = plan.plot()
    axes.figure.savefig(tmp_path / "plot.png")
    drawn = [line.get_ydata() for line in axes.lines]
    assert all(any(np.array_equal(it.states[:, 1], y) for y in drawn) for it in plan.agents)


@pytest.mark.parametrize("view", ["top", "side", "front", "3d"])
def test_each_view_draws_the_path_among_every_kind_of_solid(view, tmp_path):
    obstacles = [
        {"shape": "circle", "center": [1, 1], "radius": 0.2},
        {"shape": "polygon", "points": [[0.9, -1], [1.1, -1], [1, 0.5]], "z": [0, 0.4]},
        {"shape": "sphere", "center": [1, 0, 1.8], "radius": 0.3},
        {"shape": "hull", "points": [[0, -1, 0], [0.5, -1, 0], [0, -0.5, 0], [0, -1, 1]]},
    ]
    flyer = {"model": "point_mass", "downwash": 2, "start": {"z": 0.8}, "goal": {"x": 2, "z": 1}}
    rover = {"model": "dubins", "height": 0.3, "start": {"x": 2, "y": 1}}
    arena = {"x": [-1, 3], "y": [-2, 2], "z": [0, 2.5]}
    plan = leeway.solve({"arena": arena, "obstacles": obstacles, "agents": [flyer, rover]})
    axes = plan.plot(view=view)
    axes.figure.savefig(tmp_path / "plot.png")
    columns = {"top": [0, 1], "side": [0, 2], "front": [1, 2], "3d": [0, 1, 2]}[view]
    drawn = [line.get_data_3d() if view == "3d" else line.get_data() for line in axes.lines]
    assert any(np.array_equal(plan.agents[0].states[:, columns].T, it) for it in drawn)
    assert ("downwash" in plan.to_svg(view)) == (view != "top")


def test_a_loop_drives_past_a_person_to_a_goal_that_changes():
    scenario = leeway.example("crowd") | {"steps": 25}
    mpc, team = leeway.Mpc(scenario, repeatable=True), leeway.SimulatedTeam(scenario, seed=3)
    person = {"position": np.array([3.0, 6.8]), "radius": 0.2, "max_speed": 0.5}
    step = mpc.step(team.measurements, goals={"tea": {"x": 5, "y": 6.5}})
    for _ in range(150):
        team.drive(step.inputs)
        assert np.hypot(*(team.states[0][:2] - person["position"])) > 0.5
        step = mpc.step(team.measurements, movers=[person])
        assert step.state != "uncovered", step.reason
    assert step.arrived[0]
    assert team.states[0][:2] == pytest.approx([5, 6.5], abs=0.3)
    assert [it.name for it in mpc.intentions()] == ["tea", "post", "linen", "parcels"]

    lost = mpc.step([np.full(4, np.nan)] * 4)
    assert lost.state == "uncovered"
    assert np.all(np.abs(lost.inputs) <= 2)
    with pytest.raises(leeway.InputError, match=r"movers\[0\].position"):
        mpc.step(team.measurements, movers=[person | {"position": [0, np.inf]}])


def test_a_solve_from_an_earlier_plan_keeps_the_robots_that_a_change_does_not_touch():
    far_apart = [
        {"model": "dubins", "start": {"x": 0, "y": y}, "goal": {"x": 1, "y": y}} for y in (0, 9)
    ]
    earlier = leeway.solve({"agents": far_apart}, max_rounds=1)
    far_apart[0]["goal"]["y"] = 0.3
    plan = leeway.solve({"agents": far_apart}, start_from=earlier)
    assert plan.status == "certified"
    assert plan.agents[0].states[-1, 1] == pytest.approx(0.3, abs=0.1)
    assert np.array_equal(plan.agents[1].states, earlier.agents[1].states)
