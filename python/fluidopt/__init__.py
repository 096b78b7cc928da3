"""Optimal control of fluid networks, with a proof of how good each plan is.

Get a `Model` from `read`, `from_networkx`, `Model.from_matrices` or its own ``add_`` methods. Then
`solve` it, `schedule` its jobs, `simulate` it, or `sweep` over scenarios.
"""

from ._core import InputError, Progress, ScheduleProgress, SimulationProgress
from ._core import __version__ as __version__
from ._display import Report
from ._model import Model
from ._proof import Certificate, Plan
from ._reading import (
    InputNote,
    from_networkx,
    read,
    read_case,
    read_jobshop,
    read_routes,
    read_smt2020,
    read_tntp,
    write_template,
)
from ._running import Interrupted
from ._scheduling import Schedule, schedule
from ._simulation import Instruction, Policy, Simulation, compare, simulate
from ._solution import RouteLeg, Solution
from ._solving import Solver, Verdict, read_solution, solve, verify
from ._sweep import sweep
from ._table import Table

__all__ = [
    "Certificate",
    "InputError",
    "InputNote",
    "Instruction",
    "Interrupted",
    "Model",
    "Plan",
    "Policy",
    "Progress",
    "Report",
    "RouteLeg",
    "Schedule",
    "ScheduleProgress",
    "Simulation",
    "SimulationProgress",
    "Solution",
    "Solver",
    "Table",
    "Verdict",
    "compare",
    "from_networkx",
    "read",
    "read_case",
    "read_jobshop",
    "read_routes",
    "read_smt2020",
    "read_solution",
    "read_tntp",
    "schedule",
    "simulate",
    "solve",
    "sweep",
    "verify",
    "write_template",
]
