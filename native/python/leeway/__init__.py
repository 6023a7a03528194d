"""Plans for teams of robots, proved safe under worst-case noise.

>>> import leeway
>>> plan = leeway.solve(leeway.example("corridor"))
>>> plan.status
'certified'
"""

from importlib.metadata import version

from .auditing import Comparison, Judgement, attack, certify, compare
from .control import Controller, Dynamics, Relay, Request, Successor
from .errors import InputError
from .formulas import network, spline
from .lab import Lab
from .models import model_from_casadi, model_from_sympy
from .mpc import Mpc, SimulatedTeam, Step
from .noise import NoiseFit, fit_noise, gaussian_noise
from .plans import AgentPlan, Multiplier, Plan, Tube, load_plan, verify
from .scenarios import Options, Scenario, example, examples, import_scenario, link, load
from .solving import Equilibrium, equilibria, headroom, solve
from .values import Record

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
