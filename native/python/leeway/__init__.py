"""Plans for teams of robots, proved safe under worst-case noise.

>>> import leeway
>>> plan = leeway.solve(leeway.example("corridor"))
>>> plan.status
'certified'

A scenario is a dictionary with the fields of a scenario file, and may hold NumPy values. An
argument named `source` takes a scenario, the path of its file, a share link, or the name of an
example. Units are metres, seconds and radians. Input that cannot be used raises `InputError`.

| To | Use |
|---|---|
| Get a scenario | `example`, `examples`, `load`, `import_scenario` |
| Plan, check and share | `solve`, `Plan`, `verify`, `load_plan`, `link` |
| Run a plan | `Controller`, `Dynamics`, `Relay` |
| Replan at every step | `Mpc`, `SimulatedTeam` |
| Write a model | `model_from_sympy`, `model_from_casadi`, `spline`, `network` |
| Set the noise from data | `fit_noise`, `gaussian_noise` |
| Judge your own controller | `certify`, `attack` |
| Study a scenario | `headroom`, `equilibria`, `compare` |
| Drive a lab's robots | `Lab` |
"""

from importlib.metadata import version

from . import scenarios
from .auditing import Comparison, Judgement, attack, certify, compare
from .control import Controller, Dynamics, Relay, Request, Successor
from .errors import InputError
from .formulas import network, spline
from .lab import Lab
from .models import model_from_casadi, model_from_sympy
from .mpc import Mpc, SimulatedTeam, Step
from .noise import NoiseFit, fit_noise, gaussian_noise
from .plans import AgentPlan, Multiplier, Plan, Tube, load_plan, verify
from .scenarios import Options, example, examples, import_scenario, link, load
from .solving import Equilibrium, equilibria, headroom, solve
from .values import Record

Scenario = scenarios.Scenario
"""A dictionary with the fields of a scenario file."""

__version__ = version("leeway")
__all__ = [
    "AgentPlan",
    "Comparison",
    "Controller",
    "Dynamics",
    "Equilibrium",
    "InputError",
    "Judgement",
    "Lab",
    "Mpc",
    "Multiplier",
    "NoiseFit",
    "Options",
    "Plan",
    "Record",
    "Relay",
    "Request",
    "Scenario",
    "SimulatedTeam",
    "Step",
    "Successor",
    "Tube",
    "attack",
    "certify",
    "compare",
    "equilibria",
    "example",
    "examples",
    "fit_noise",
    "gaussian_noise",
    "headroom",
    "import_scenario",
    "link",
    "load",
    "load_plan",
    "model_from_casadi",
    "model_from_sympy",
    "network",
    "solve",
    "spline",
    "verify",
]
