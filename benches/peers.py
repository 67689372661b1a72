"""The other tools, each set up to give A(t) at the times it is handed."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from repyability import RepairableRBD
from surpyval import LogNormal, Weibull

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


def one_unit(unit: dict[str, Any]) -> Any:
    """RePyability's diagram of it, which is built once, outside the timing."""
    return RepairableRBD([("in", "unit"), ("unit", "out")], {"unit": unit})


def repyability(working: tuple[float, float], repair: tuple[float, float], age: float | None = None) -> Solver:
    """A Weibull life of a scale and a shape, and lognormal outages of a mu and a sigma."""
    outage = LogNormal.from_params(repair)
    unit: dict[str, Any] = {"reliability": Weibull.from_params(working), "repairability": outage}
    if age is not None:
        unit["preventive"] = {"interval": age, "duration": outage}
    diagram = one_unit(unit)
    return lambda times: np.asarray(diagram.point_availability(times))


def repyability_kijima(paths: int = 10_000) -> Solver:
    """The kijima-1-instant case, which it can only simulate. It gives the expected failures at the last time."""
    repair = {"model": "kijima1", "q": 0.75}
    diagram = one_unit({"reliability": Weibull.from_params([1000, 1.5]), "repairability": "instant", "repair": repair})
    return lambda times: np.array([diagram.availability(times[-1], mc_samples=paths, seed=1).system_failures / paths])


def repyability_bridge() -> Solver:
    """The bridge example."""
    laws = {"a": (1000, 2, 60), "b": (800, 2.5, 40), "c": (1200, 3, 80), "d": (900, 2, 50), "e": (600, 2.2, 30)}
    units = {
        name: {
            "reliability": Weibull.from_params([scale, shape]),
            "repairability": LogNormal.from_params([np.log(median), 0.5]),
        }
        for name, (scale, shape, median) in laws.items()
    }
    edges = [("in", "a"), ("in", "b"), ("a", "c"), ("b", "d"), ("a", "e"), ("b", "e"), ("e", "c"), ("e", "d")]
    diagram = RepairableRBD([*edges, ("c", "out"), ("d", "out")], units)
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
