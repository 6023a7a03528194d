"""Plans for teams of robots, proved safe under worst-case noise.

>>> import leeway
>>> plan = leeway.solve(leeway.example("corridor"))
>>> plan.status
'certified'
"""

from importlib.metadata import version

from .control import Controller, Dynamics, Relay, Request, Successor
from .errors import InputError
from .lab import Lab
from .mpc import Mpc, SimulatedTeam, Step
from .plans import AgentPlan, Plan, Tube, load_plan, verify
from .scenarios import Options, Scenario, example, examples, import_scenario, link, load
from .solving import Equilibrium, equilibria, headroom, solve
from .values import Record

__version__ = version("leeway")
__all__ = [
    "AgentPlan",
    "Controller",
    "Dynamics",
    "Equilibrium",
    "InputError",
    "Lab",
    "Mpc",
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
    "equilibria",
    "example",
    "examples",
    "headroom",
    "import_scenario",
    "link",
    "load",
    "load_plan",
    "solve",
    "verify",
]
