"""Availability over time, and the best time to replace, for equipment that wears with every repair.

>>> import wearline as wl
>>> model = wl.example("delayed-repair")
>>> round(float(model.solve(at=100).availability[0]), 8)
0.08675489
>>> model.policy().optimum.failures
8

Attributes of results have the names of the program's JSON keys, and keyword arguments those of its flags.
"""

from . import _native
from ._errors import InputError, WearlineWarning
from ._fitting import Fit, fit
from ._laws import (
    arithmetic_geometric,
    delta_shock,
    deterministic,
    exponential,
    extended_geometric,
    gamma,
    geometric,
    gompertz,
    hazard,
    kijima_1,
    kijima_2,
    law,
    log_logistic,
    lognormal,
    minimal,
    mixture,
    normal,
    partial_product,
    piecewise_hazard,
    tabulated,
    uniform,
    weibull,
)
from ._models import Diagram, Model, Plant, example, examples, load
from ._records import Curves, Record, Rows
from ._results import Check, Density, Limit, Policy, Report, Solution, Sweep
from ._transitions import transition

__version__ = _native.VERSION

__all__ = [
    "Check",
    "Curves",
    "Density",
    "Diagram",
    "Fit",
    "InputError",
    "Limit",
    "Model",
    "Plant",
    "Policy",
    "Record",
    "Report",
    "Rows",
    "Solution",
    "Sweep",
    "WearlineWarning",
    "arithmetic_geometric",
    "delta_shock",
    "deterministic",
    "example",
    "examples",
    "exponential",
    "extended_geometric",
    "fit",
    "gamma",
    "geometric",
    "gompertz",
    "hazard",
    "kijima_1",
    "kijima_2",
    "law",
    "load",
    "log_logistic",
    "lognormal",
    "minimal",
    "mixture",
    "normal",
    "partial_product",
    "piecewise_hazard",
    "tabulated",
    "transition",
    "uniform",
    "weibull",
]
