"""Models from other tools, tables and networks."""

from itertools import pairwise

import casadi
import leeway
import numpy as np
import pytest
import sympy
from sympy.physics.mechanics import dynamicsymbols

KNOTS, DRAGS = [0, 0.5, 1, 2], [0, 0.02, 0.1, 0.5]
DRAG = {"drag": leeway.spline("v", KNOTS, DRAGS)}
TYPED = {
    "states": ["x", "y", "theta", "v"],
    "inputs": ["steer", "push"],
    "params": {"length": [0.299, 0.301]},
    "definitions": DRAG | {"slip": "asin(0.4 * sin(steer))"},
    "equations": {
        "x": "v * cos(theta + slip)",
        "y": "v * sin(theta + slip) + 0.01 * t",
        "theta": "v * tan(steer) / length",
        "v": "push - drag - 0.05 * pow(1 + v^2, 0.75) * cos(acos(0.1 * v))",
    },
    "position": ["x", "y"],
    "heading": "theta",
}


def bicycle(tool, x, y, theta, v, steer, push, length, drag, t):
    slip = tool.asin(0.4 * tool.sin(steer))
    return [
        v * tool.cos(theta + slip),
        v * tool.sin(theta + slip) + 0.01 * t,
        v * tool.tan(steer) / length,
        push - drag - 0.05 * (1 + v**2) ** 0.75 * tool.cos(tool.acos(0.1 * v)),
    ]


def plan_of(model):
    robot = {
        "model": "own",
        "start": {"v": 0.5},
        "goal": {"x": 3, "y": 0.5, "v": 0.5},
        "limits": {"steer": [-0.5, 0.5], "push": [-1, 1]},
        "noise": 0.001,
    }
    post = {"shape": "circle", "center": [1.5, 0.3], "radius": 0.2}
    return leeway.solve(
        {"steps": 40, "models": {"own": model}, "agents": [robot], "obstacles": [post]}
    )


def converted(make, tool, symbol, timed):
    states, inputs = [timed(it) for it in TYPED["states"]], [timed(it) for it in TYPED["inputs"]]
    length, drag, t = symbol("length"), symbol("drag"), symbol("t")
    rates = bicycle(tool, *states, *inputs, length, drag, t)
    fields = {"definitions": DRAG, "position": states[:2], "heading": states[2]}
    return make(states, inputs, rates, {length: [0.299, 0.301]}, **fields)


@pytest.mark.parametrize(
    "how",
    [
        (leeway.model_from_sympy, sympy, sympy.Symbol, sympy.Symbol),
        (leeway.model_from_sympy, sympy, sympy.Symbol, dynamicsymbols),
        (leeway.model_from_casadi, casadi, casadi.SX.sym, casadi.SX.sym),
        (leeway.model_from_casadi, casadi, casadi.MX.sym, casadi.MX.sym),
    ],
)
def test_a_converted_model_gives_the_plan_of_the_typed_one(how):
    typed, plan = plan_of(TYPED), plan_of(converted(*how))
    assert plan.status == typed.status == "certified" and leeway.verify(plan, 50).passed
    assert plan.agents[0].states == pytest.approx(typed.agents[0].states, abs=1e-6)
    assert plan.agents[0].tube.states == pytest.approx(typed.agents[0].tube.states, rel=1e-3)


def next_state(model, state, held):
    """Of a discrete model, as the core reads it."""
    robot = {"model": "own", "start": dict(zip(model["states"], state, strict=True))}
    scenario = {"steps": 1, "models": {"own": model}, "agents": [robot]}
    return leeway.certify(scenario, inputs=[held]).plan.agents[0].states[1]


def test_signs_powers_and_odd_names_keep_their_meaning():
    a, b, c = sympy.symbols(r"\alpha \dot{q}_1 sin", real=True)
    equations = sympy.Matrix([
        (-a) ** 3 - (b - c) / (a * c) + 2**-a * sympy.Max(a, b, c) - sympy.pi * sympy.sec(c),
        sympy.sqrt(a) ** (b**2) - abs(b) / 3 + sympy.atan2(b, a) * sympy.sinh(-c) + sympy.E,
    ])  # fmt: skip
    model = leeway.model_from_sympy([a, b], c, equations, discrete=True)
    known = equations.subs({a: 0.7, b: -1.3, c: 0.4}).evalf()
    assert next_state(model, [0.7, -1.3], [0.4]) == pytest.approx([*map(float, known)], rel=1e-13)

    x, u, p = casadi.MX.sym("x", 2), casadi.MX.sym("u"), casadi.MX.sym("p")
    rates = casadi.vertcat(
        -((x[0] - (x[1] - u)) ** 2) / (p / u), casadi.fmin(2 * x[1], 1 / x[0]) - -u
    )
    function = casadi.Function("f", [x, u, p], [casadi.mtimes(casadi.DM([[1, 2], [0, -1]]), rates)])
    known = function([0.7, -1.3], 0.4, 3).nonzeros()
    for model in (
        leeway.model_from_casadi(["a", "b"], ["c"], function, {"k": 3}, discrete=True),
        leeway.model_from_casadi(x, u, function(x, u, p), {p: 3}, discrete=True),
    ):
        assert next_state(model, [0.7, -1.3], [0.4]) == pytest.approx(known, rel=1e-13)


def test_what_cannot_be_proved_is_refused_by_name():
    x, u, k = sympy.symbols("x u k")
    with pytest.raises(leeway.InputError, match="sign cannot be used"):
        leeway.model_from_sympy([x], [u], [sympy.sign(x)])
    with pytest.raises(leeway.InputError, match="k is not declared"):
        leeway.model_from_sympy([x], [u], [k * u])
    x, u = casadi.SX.sym("x"), casadi.SX.sym("u")
    with pytest.raises(leeway.InputError, match="`lt` cannot be used"):
        leeway.model_from_casadi(x, u, casadi.if_else(x > 0, u, 0))
    with pytest.raises(leeway.InputError, match="1 for 2 states"):
        leeway.model_from_casadi([x, u], ["w"], x)


def forward(layers, signal, tanh):
    for weights, biases in layers[:-1]:
        signal = tanh(weights @ signal + biases)
    return layers[-1][0] @ signal + layers[-1][1]


def learned_drag():
    """Two layers of 64, trained by Adam on −0.3 v ‖v‖."""
    random = np.random.default_rng(0)
    layers = [
        (random.normal(size=(after, before)) / before**0.5, np.zeros((after, 1)))
        for before, after in pairwise([2, 64, 64, 2])
    ]
    moments = [[np.zeros((2, *it.shape)) for it in layer] for layer in layers]
    for count in range(1, 1500):
        signals = [random.uniform(-1.5, 1.5, (2, 64))]
        for weights, biases in layers[:-1]:
            signals.append(np.tanh(weights @ signals[-1] + biases))
        drag = -0.3 * signals[0] * np.linalg.norm(signals[0], axis=0)
        error = forward(layers[-1:], signals[-1], None) - drag
        for layer, pair, signal in reversed([*zip(layers, moments, signals, strict=True)]):
            slopes = error @ signal.T, error.sum(axis=1, keepdims=True)
            error = layer[0].T @ error * (1 - signal**2)
            for values, (mean, square), slope in zip(layer, pair, slopes, strict=True):
                mean += 0.1 * (slope - mean)
                square += 0.001 * (slope**2 - square)
                values -= 0.003 * mean / (np.sqrt(square / (1 - 0.999**count)) + 1e-8)
    return layers


def test_a_network_of_two_layers_of_64_has_the_tube_of_the_formula_that_it_learned():
    layers, velocity = learned_drag(), np.array([[0.3], [-0.2]])
    x, u = casadi.SX.sym("v", 2), casadi.SX.sym("u")
    network = leeway.network("drag", ["vx", "vy"], layers)
    alone = {"states": ["vx", "vy"], "inputs": ["u"], "definitions": network, "discrete": True}
    for model in (
        alone | {"equations": {"vx": "drag_0", "vy": "drag_1"}},
        leeway.model_from_casadi(x, u, forward(layers, x, casadi.tanh), discrete=True),
    ):
        known = forward(layers, velocity, np.tanh).ravel()
        assert next_state(model, velocity.ravel(), [0]) == pytest.approx(known, abs=1e-13)

    def widest_tube(definitions):
        puck = {
            "states": ["x", "y", "vx", "vy"],
            "inputs": ["ax", "ay"],
            "definitions": definitions,
            "equations": {"x": "vx", "y": "vy", "vx": "ax + drag_0", "vy": "ay + drag_1"},
            "position": ["x", "y"],
        }
        robot = {"model": "puck", "start": {"x": 0}, "goal": {"x": 2, "y": 1}, "noise": 0.002}
        plan = leeway.solve({"steps": 40, "models": {"puck": puck}, "agents": [robot]})
        assert plan.status == "certified" and plan.arrived and leeway.verify(plan, 16).passed
        return plan.agents[0].tube.states.max(axis=0)

    formula = {"drag_0": "-0.3 * vx * norm(vx, vy)", "drag_1": "-0.3 * vy * norm(vx, vy)"}
    assert widest_tube(network) == pytest.approx(widest_tube(formula), rel=0.05)
