"""A hazard function as a tabulated law."""

import functools
import math
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np

from ._errors import InputError
from ._tables import FIRST_TOTAL, LONGEST, NEAREST_TO_LOCATION, SHORTEST, Array, Source, tabulate

KEY = "hazard"
NODES, WEIGHTS = np.polynomial.legendre.leggauss(8)


def _refusal(name: str, problem: str) -> InputError:
    return InputError(f"{KEY}: {name} is not a hazard: {problem}", KEY)


def _checked(function: Callable[[float], float], name: str, time: float) -> float:
    try:
        value: Any = function(time)
    except (ArithmeticError, TypeError, ValueError) as error:
        raise _refusal(name, f"at time {time:.6g} it raises {type(error).__name__}: {error}") from error
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not 0 <= float(value) < math.inf:
        raise _refusal(name, f"at time {time:.6g} it gives {value}, but it must be a finite number, zero or more")
    return float(value)


def _location(rate: Callable[[float], float], name: str) -> float:
    """The time up to which the hazard is 0."""
    low, high = 0.0, SHORTEST
    while rate(high) == 0:
        if high > LONGEST:
            raise _refusal(name, "it is 0 at every time, so the duration would never end")
        low, high = high, 2 * high
    while low and low < (middle := 0.5 * (low + high)) < high:
        low, high = (middle, high) if rate(middle) == 0 else (low, middle)
    # A hazard that only underflows before some time does not begin there.
    return float(f"{high:.15g}") if low and high * rate(1.001 * high) > 1e-30 else 0.0


def from_hazard(function: Callable[[float], float]) -> dict[str, Any]:
    """The keys of the law whose cumulative hazard is the integral of `function`."""
    name = f"the function {getattr(function, '__name__', type(function).__name__)}"
    if not callable(function):
        raise InputError(f"{KEY}: found a {type(function).__name__}, but it must be a function of time", KEY)
    # Each round of refinement asks again for most of the times of the round before.
    rate = functools.cache(functools.partial(_checked, function, name))

    def rates(times: Array) -> Array:
        return np.array([rate(time) for time in (location + times).ravel().tolist()]).reshape(times.shape)

    def totals(times: Array, first: float) -> Array:
        """H = ∫ x h(x) d ln x, by a Gauss rule between each two times."""
        # The rule never reads the ends, at which the function must be a hazard too.
        rates(times)
        halves = 0.5 * np.log(times[1:] / times[:-1])
        nodes = times[:-1, None] * np.exp(halves[:, None] * (1 + NODES))
        return np.cumsum(np.append(first, halves * ((nodes * rates(nodes)) @ WEIGHTS)))

    with np.errstate(all="ignore"):
        location = _location(rate, name)
        first = max(SHORTEST, NEAREST_TO_LOCATION * location)
        # So near its start, H is a power x^k of time, and then H = x h / k.
        early, later = rates(np.array([first, 2 * first])) * [first, 2 * first]
        power = float(np.log2(later / early)) if early > 1e-3 * FIRST_TOTAL else 1.0
        if not power >= 0.01:
            raise _refusal(
                name, f"its integral from time {location:.6g} is infinite, so the duration would end at once"
            )
        return tabulate(
            Source(f"the duration that has {name} as its hazard", KEY, location, rates, totals), first, early / power
        )
