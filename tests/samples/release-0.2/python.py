"""Every public name of the Python package, with its keywords and fields. The check is that it runs."""

import pickle
from pathlib import Path

import leeway
import numpy as np

ROVER = {"name": "rover", "model": "dubins", "start": {"x": 0}, "goal": {"x": 1}, "noise": 0.001}
SCENE = {"end_at_rest": True, "agents": [ROVER]}


def has(it, fields):
    missing = [name for name in fields.split() if not hasattr(it, name)]
    assert not missing, f"{type(it).__name__} has lost {missing}"


def scenarios():
    has(leeway, "__version__ Scenario")
    assert "corridor" in leeway.examples()
    assert leeway.example(name="corridor")["agents"][0]["name"] == "east"
    link = leeway.link(source=SCENE, base="https://example.org/", mode="nominal")
    assert leeway.load(source=link)["end_at_rest"]
    assert leeway.solve(link).status == "nominal"
    Path("room.pbm").write_text("P1 3 2 010 000")
    imported = leeway.import_scenario("room.pbm", robots=None, scale=0.5, simplify=0.0)
    assert imported["arena"] == {"x": [0, 1.5], "y": [0, 1]}


def solving():
    rounds = []
    options = leeway.Options(
        mode="certified", alpha=1.0, max_rounds=50, tolerance=0.001, time_limit=None
    )
    plan = leeway.solve(source=SCENE, progress=rounds.append, **options)
    has(rounds[0], "phase round potential")
    assert isinstance(plan, leeway.Plan) and plan.status == "certified" and plan.arrived
    has(plan, "converged rounds nash_gap potential tightest goal_misses warnings failure")
    has(plan, "scenario options _repr_html_")
    [robot], steps = plan.agents, plan.scenario["steps"]
    assert isinstance(robot, leeway.AgentPlan) and isinstance(robot.tube, leeway.Tube)
    assert robot.states.shape == robot.tube.states.shape == (steps + 1, 3)
    assert robot.inputs.shape == robot.tube.inputs.shape == (steps, 2)
    assert (robot.name, robot.position, robot.heading) == ("rover", [0, 1], 2)
    assert robot.state_names == ["x", "y", "heading"]
    assert sorted(robot.input_names) == ["speed", "turn_rate"]
    assert plan.outlines()[0].shape[::2] == (steps + 1, 2)
    assert "<svg" in plan.to_svg() and plan.to_dict()["status"] == "certified"
    assert plan.plot(axes=None).figure
    return plan


def files(plan):
    plan.save(path="plan.json")
    assert Path("plan.json").read_text() == plan.to_json()
    assert leeway.load_plan(path="plan.json") == plan == pickle.loads(pickle.dumps(plan))
    report = leeway.verify(plan="plan.json", rollouts=20, seed=1)
    assert isinstance(report, leeway.Record) and report.passed and report["problems"] == []


def studies():
    has(leeway.headroom(source=SCENE, max_rounds=5), "factor fails_at failure tightest levels")
    [found] = leeway.equilibria(source="corridor", most=1, max_rounds=50)
    assert isinstance(found, leeway.Equilibrium) and found.plan.status == "certified"
    assert found.costs.shape == found.route_gaps.shape == (2,)


def control(plan):
    path = plan.agents[0]
    controller, robot = leeway.Controller(plan=plan, agent="rover"), leeway.Dynamics(plan, agent=0)
    held = controller.step(measured=path.states[0])
    assert controller.steps_taken == 1
    assert np.allclose(robot.step(step=0, state=path.states[0], held=held), path.states[1])

    relay, state, step = leeway.Relay(plan=plan), path.states[0], 0
    while step < relay.end:
        if step == 20:
            changed = SCENE | {"agents": [ROVER | {"goal": {"x": 1, "y": 1}}]}
            request = relay.request(source=changed, ahead=3)
            successor = request.solve(max_rounds=50)
            assert isinstance(request, leeway.Request) and isinstance(successor, leeway.Successor)
            assert (successor.step, successor.plan.status) == (23, "certified")
            relay.hand_over(successor=successor)
        state = robot.step(step, state, relay.step(agent=0, measured=state))
        step += 1
    assert np.allclose(state[:2], [1, 1], atol=0.1)


def errors():
    try:
        leeway.solve({"agents": [ROVER | {"radius": -1}]})
    except leeway.InputError as error:
        assert isinstance(error, ValueError) and error.field == "agents[0].radius"
        has(error, "message cure line column span")
    else:
        raise AssertionError("a negative radius was taken")


scenarios()
solved = solving()
files(solved)
studies()
control(solved)
errors()
