"""The delayed-repair and general-repair cases as they would be solved by hand with numpy and scipy."""

from collections.abc import Callable
from math import comb

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

Curve = NDArray[np.float64]
Transform = NDArray[np.complex128]

# Enough for the horizon of both cases.
CYCLES = 55
FIRST_FAILURE_RATE, WEAR = 0.3, 1.15
DELAY_RATE, REPAIR_RATE = 0.4, 0.3
EQUIPMENT_FAILURE_RATE, EQUIPMENT_REPLACEMENT_RATE = 0.06, 0.2


def exponential_repair(s: Transform) -> Transform:
    """The transform of a repair with its pauses."""
    slowed = s + EQUIPMENT_FAILURE_RATE * s / (s + EQUIPMENT_REPLACEMENT_RATE)
    return np.asarray(REPAIR_RATE / (REPAIR_RATE + slowed))


def general_repair(s: Transform) -> Transform:
    """The same for a Weibull(2, 3.75) repair, and a lognormal replacement of mean 5 and sigma 0.6."""
    scores, spacing = np.linspace(-7.5, 7.0, 140, retstep=True)
    waits = 5.0 * np.exp(0.6 * scores - 0.6**2 / 2)
    wait = np.exp(np.multiply.outer(-s, waits)) @ (spacing * np.exp(-(scores**2) / 2) / np.sqrt(2 * np.pi))
    nodes, weights = np.polynomial.legendre.leggauss(64)
    work = 2.6 * (1 + nodes)
    slowed = s + EQUIPMENT_FAILURE_RATE * (1 - wait)
    return np.asarray(np.exp(np.multiply.outer(-slowed, 3.75 * work)) @ (5.2 * weights * work * np.exp(-(work**2))))


def inversion(times: Curve, repair: Callable[[Transform], Transform], terms: int = 12, damping: float = 21.0) -> Curve:
    """Abate and Whitt's Euler summation at all times at once. The first time must be 0."""
    # The partial sums from `terms` to twice that are averaged with binomial weights.
    shares = np.array([comb(terms, k) for k in range(terms + 1)]) / 2.0**terms
    weights = np.r_[0.5, np.ones(terms), 1 - np.cumsum(shares)[:-1]]
    weights[1::2] *= -1
    s = np.multiply.outer(1 / times[1:], damping / 2 + 1j * np.pi * np.arange(len(weights)))
    outage = repair(s) * DELAY_RATE / (s + DELAY_RATE)
    # Horner's rule, from the last cycle back to the first.
    up = np.zeros_like(s)
    for rate in FIRST_FAILURE_RATE * WEAR ** np.arange(CYCLES)[::-1]:
        up *= outage
        up *= rate
        up += 1
        up /= s + rate
    return np.asarray(np.r_[1.0, np.exp(damping / 2) * (up.real @ weights) / times[1:]])


def lsoda(times: Curve, tolerance: float = 1e-8) -> Curve:
    """The Markov chain of the delayed-repair case. Its last state gathers what passes all the cycles."""
    size = 4 * CYCLES + 1
    working, delayed, repair, waiting = (np.arange(state, size - 1, 4) for state in range(4))
    flows = np.zeros((size, size))
    flows[delayed, working] = FIRST_FAILURE_RATE * WEAR ** np.arange(CYCLES)
    flows[repair, delayed] = DELAY_RATE
    flows[waiting, repair] = EQUIPMENT_FAILURE_RATE
    flows[repair, waiting] = EQUIPMENT_REPLACEMENT_RATE
    flows[working + 4, repair] = REPAIR_RATE
    flows -= np.diag(flows.sum(axis=0))
    solution = solve_ivp(
        lambda _, probabilities: flows @ probabilities,
        (0.0, times[-1]),
        np.r_[1.0, np.zeros(size - 1)],
        method="LSODA",
        t_eval=times,
        jac=lambda *_: flows,
        rtol=tolerance,
        atol=tolerance / 100,
    )
    return np.asarray(solution.y[working].sum(axis=0))
