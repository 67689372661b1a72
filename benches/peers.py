"""The other tools, each set up to give A(t) at the times it is handed."""

import importlib.util
import tempfile
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any
from unittest import mock

import numpy as np
import scipy.integrate
from numpy.typing import NDArray

Curve = NDArray[np.float64]
Solver = Callable[[Curve], Curve]

STIFF_CHAIN = """
ctmc
module unit
  cycle : [1..100] init 1;
  phase : [0..2] init 0;
  <> phase = 0 & cycle < 100 -> 0.01 * pow(1.1, cycle - 1) : (phase' = 1);
  <> phase = 0 & cycle = 100 -> 0.01 * pow(1.1, cycle - 1) : (phase' = 2);
  <> phase = 1 & cycle < 100 -> 0.1 * pow(0.9, cycle - 1) : (phase' = 0) & (cycle' = cycle + 1);
  <> phase = 2 -> 0.05 : (phase' = 0) & (cycle' = 1);
endmodule
label "up" = phase = 0;
"""


def load_baselines(path: Path) -> ModuleType | None:
    """The numpy and scipy baselines, which are not part of this project."""
    spec = importlib.util.spec_from_file_location("baselines", path) if path.is_file() else None
    if spec is None or spec.loader is None:
        return None
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def lsoda(baselines: ModuleType, tolerance: float) -> Solver:
    """The baseline's ODE solver at another relative tolerance than its own."""
    solve_ivp = scipy.integrate.solve_ivp

    def at_tolerance(*arguments: Any, **options: Any) -> Any:
        return solve_ivp(*arguments, **options | {"rtol": tolerance, "atol": tolerance / 100})

    def solve(times: Curve) -> Curve:
        with mock.patch.object(scipy.integrate, "solve_ivp", at_tolerance):
            return np.asarray(baselines.stiff_ode(times))

    return solve


def repyability() -> Solver:
    """The perfect-repair case. The diagram is built once, outside the timing."""
    import surpyval
    from repyability import RepairableRBD

    unit = {
        "reliability": surpyval.Weibull.from_params([100, 2]),
        "repairability": surpyval.LogNormal.from_params([2, 0.5]),
    }
    diagram = RepairableRBD([("in", "unit"), ("unit", "out")], {"unit": unit})
    return lambda times: np.asarray(diagram.point_availability(times))


def storm() -> Solver:
    """The stiff-chain case, with a query for each time. The chain is built once, outside the timing."""
    import stormpy

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "chain.sm")
        path.write_text(STIFF_CHAIN)
        program = stormpy.parse_prism_program(str(path))
    chain = stormpy.build_model(program)

    def at(time: float) -> float:
        query = stormpy.parse_properties(f'P=? [F[{time},{time}] "up"]', program)[0]
        return float(stormpy.model_checking(chain, query).get_value(chain.initial_states[0]))

    return lambda times: np.array([at(time) for time in times])
