"""The other tools, each set up to give A(t) at the times it is handed."""

import math
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from repyability import BetaFactor, CCFGroup, RepairableRBD
from surpyval import Exponential, LogNormal, Weibull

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
# The erlang-race case with its phases written out. `second` is the phase of the call that races the failure.
ERLANG_RACE = """
ctmc
module unit
  state : [0..3] init 0;
  first : [0..3] init 0;
  second : [0..1] init 0;
  <> state = 0 & first < 1 -> 1 / 50 : (first' = first + 1);
  <> state = 0 & first = 1 -> 1 / 50 : (state' = 1) & (first' = 0);
  <> state = 1 & first < 2 -> 3 / 100 : (first' = first + 1);
  <> state = 1 & first = 2 -> 3 / 100 : (state' = 2) & (first' = 0) & (second' = 0);
  <> state = 1 & second = 0 -> 1 / 25 : (second' = 1);
  <> state = 1 & second = 1 -> 1 / 25 : (state' = 3) & (first' = 0) & (second' = 0);
  <> state = 2 & first < 3 -> 1 / 5 : (first' = first + 1);
  <> state = 2 & first = 3 -> 1 / 5 : (state' = 0) & (first' = 0);
  <> state = 3 & first < 1 -> 1 / 2 : (first' = first + 1);
  <> state = 3 & first = 1 -> 1 / 2 : (state' = 0) & (first' = 0);
endmodule
label "up" = state < 2;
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


def repyability_staggered() -> Solver:
    """The one-out-of-two example at twice its rates. It gives the mean unavailability of the long run."""
    life = Exponential.from_params([5e-6])
    channels = {
        name: {"reliability": life, "repairability": "instant", "inspection": {"interval": 8760, "offset": offset}}
        for name, offset in [("a", 0), ("b", 4380)]
    }
    edges = [("in", "a"), ("in", "b"), ("a", "out"), ("b", "out")]

    def solve(_: Curve) -> Curve:
        # A diagram keeps part of this work for later calls, so each call makes a new diagram.
        diagram = RepairableRBD(edges, channels, ccf_groups=[CCFGroup(["a", "b"], BetaFactor(0.1))])
        return np.array([diagram.mean_unavailability()])

    return solve


def repyability_ageing_valve() -> Solver:
    """The ageing-valve case. It gives the mean availability up to the last time."""
    life = Weibull.from_params([20000, 2])
    diagram = one_unit({"reliability": life, "repairability": "instant", "inspection": {"interval": 8760}})
    return lambda times: np.array([diagram.mission_availability(times[-1])]).ravel()


def jact_erlang_race(steps_per_point: int = 20) -> Solver:
    """The erlang-race case as a semi-Markov model. JAX compiles it once, outside the timing."""
    import jact
    import jax

    jax.config.update("jax_enable_x64", True)
    # jact's horizon is a whole number, so its unit of time is the 2.5 between two points.
    unit = 2.5

    def erlang(phases: int, scale: float) -> Callable[..., Any]:
        def hazard(t: Any, d: Any, **_: Any) -> Any:
            terms = [(unit * d / scale) ** k / math.factorial(k) for k in range(phases)]
            return unit / scale * terms[-1] / sum(terms)

        return hazard

    hazards = {
        ("new", "degraded"): erlang(2, 50),
        ("degraded", "failed"): erlang(3, 100 / 3),
        ("degraded", "service"): erlang(2, 25),
        ("failed", "new"): erlang(4, 5),
        ("service", "new"): erlang(2, 2),
    }
    space = jact.StateSpace(states=["new", "degraded", "failed", "service"], transitions=list(hazards))
    model = space.build(transitions=hazards)

    def solve(times: Curve) -> Curve:
        result = model.solve("new", len(times) - 1, steps_per_point, record_every=steps_per_point)
        states = np.asarray(result.probability)[:, 0]
        return np.asarray(sum(states[:, result.states.index(name)] for name in ["new", "degraded"]))

    solve(np.zeros(201))
    return solve


def storm(program_text: str) -> Solver:
    """A Markov chain, with a query for each time. The chain is built once, outside the timing."""
    import stormpy

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "chain.sm")
        path.write_text(program_text)
        program = stormpy.parse_prism_program(str(path))
    chain = stormpy.build_model(program)

    def at(time: float) -> float:
        query = stormpy.parse_properties(f'P=? [F[{time},{time}] "up"]', program)[0]
        return float(stormpy.model_checking(chain, query).get_value(chain.initial_states[0]))

    return lambda times: np.array([at(time) for time in times])
