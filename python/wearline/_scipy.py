"""Frozen scipy distributions as laws. scipy itself is never imported."""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from ._errors import InputError
from ._numbers import check_plain
from ._tables import FIRST_TOTAL, NEAREST_TO_LOCATION, SHORTEST, Array, Source, tabulate

# So many standard deviations above 0, cutting a normal law there moves less than 1e-9 of it.
FAR_FROM_ZERO = 6.0
# Below this, a survival probability that scipy takes as 1 - F has too few digits, and the density is integrated.
FAR_TAIL = 1e-4
# The integral is taken only if it is this close to 1 - F where the far tail begins.
AGREEMENT = 1e-11


def is_from_scipy(value: Any) -> bool:
    return type(value).__module__.startswith("scipy.stats")


def from_scipy(frozen: Any, key: str) -> dict[str, Any]:
    """The same law, as a table if the library has no formula for it; or a refusal that names the distribution."""
    if not hasattr(frozen, "dist"):
        name = getattr(frozen, "name", type(frozen).__name__)
        example = "scipy.stats.weibull_min(1.8, scale=4000)"
        raise InputError(f"{key}: scipy's {name} is not a frozen distribution, such as {example}", key)
    name = frozen.dist.name
    if not hasattr(frozen.dist, "logpdf"):
        raise InputError(f"{key}: scipy's {name} is not a continuous distribution", key)
    names = [*(frozen.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = {"loc": 0.0, "scale": 1.0, **dict(zip(names, frozen.args, strict=False)), **frozen.kwds}
    check_plain(list(given.values()), key)
    if any(np.ndim(value) for value in given.values()):
        raise InputError(f"{key}: scipy's {name} has a list for a parameter, but each must be one number", key)
    *shapes, loc, scale = (given[name] for name in names)
    match name:
        case "weibull_min" | "rayleigh":
            shape, scale = (shapes[0], scale) if shapes else (2, scale * math.sqrt(2))
            return {"law": "weibull", "shape": shape, "scale": scale, "location": loc or None}
        case "expon" if loc != 0:
            return {"law": "weibull", "shape": 1, "scale": scale, "location": loc}
        case "uniform":
            return {"law": "uniform", "min": loc, "max": loc + scale}
        case "norm" if loc >= FAR_FROM_ZERO * scale:
            return {"law": "normal", "mean": loc, "sd": scale}
        case "truncnorm" if abs(loc + shapes[0] * scale) <= 1e-9 * scale and shapes[1] == math.inf:
            return {"law": "normal", "mean": loc, "sd": scale}
        case _ if loc != 0:
            pass
        case "expon":
            return {"law": "exponential", "mean": scale}
        case "gamma" | "erlang":
            return {"law": "gamma", "shape": shapes[0], "scale": scale}
        case "chi2":
            return {"law": "gamma", "shape": shapes[0] / 2, "scale": 2 * scale}
        case "lognorm":
            return {"law": "lognormal", "sigma": shapes[0], "median": scale}
        case "gompertz":
            return {"law": "gompertz", "shape": shapes[0], "scale": scale}
        case "fisk":
            return {"law": "log-logistic", "shape": shapes[0], "scale": scale}
    with np.errstate(all="ignore"), warnings.catch_warnings():
        # scipy warns of underflow in tails that only a table visits.
        warnings.simplefilter("ignore")
        return _tabulated(frozen, loc, key)


def _integrated_tail(frozen: Any, times: Array) -> Array:
    """S(x) = ∫ f(y) dy from x on, by a Gauss rule on panels of u > 0 that double in width.

    y is x e^u, or b - (b - x) e^-u for a law that ends at b.
    """
    edges, (nodes, weights) = np.append(0.0, 2.0 ** np.arange(-14, 8)), np.polynomial.legendre.leggauss(16)
    halves, end = 0.5 * np.diff(edges)[:, None], frozen.support()[1]
    growth = np.exp(edges[:-1, None] + halves * (1 + nodes)).ravel()
    slopes = times[:, None] * growth if end == math.inf else np.maximum(end - times[:, None], 0) / growth
    densities = frozen.pdf(slopes if end == math.inf else end - slopes)
    # A formula can overflow where the density is as good as 0.
    return np.asarray(np.nan_to_num(slopes * densities, posinf=0.0) @ (halves * weights).ravel())


def _noisy_from(frozen: Any) -> float:
    """The time from which `_integrated_tail` stands for the law's own survival function; infinite for most laws."""
    far = np.array([frozen.isf(FAR_TAIL)])
    own = float(frozen.sf(far)[0])
    # A difference from 1 is a whole multiple of 2^-53.
    is_noisy = own * 2.0**53 % 1 == 0 and abs(_integrated_tail(frozen, far)[0] - own) < AGREEMENT
    return float(far[0]) if is_noisy else math.inf


def _late_totals(frozen: Any, times: Array) -> Array:
    """H = -ln S. `logsf` may search for the median at every call, so it is asked only where S underflows."""
    survival = frozen.sf(times)
    totals: Array = -np.log(survival)
    if (underflows := survival < 1e-290).any():
        totals[underflows] = -frozen.logsf(times[underflows])
    return totals


def _tabulated(frozen: Any, loc: float, key: str) -> dict[str, Any]:
    name, location = f"scipy's {frozen.dist.name}", float(frozen.support()[0])
    if math.isnan(location):
        raise InputError(f"{key}: {name} has parameters that it does not allow", key)
    if location < 0:
        cure = "; wearline.normal is cut at 0" if frozen.dist.name in ("norm", "truncnorm") else ""
        raise InputError(f"{key}: {name} begins at {location:g}, but a duration cannot be negative{cure}", key)
    # Without its loc, times just after the start keep their digits.
    count = frozen.dist.numargs
    scale = {"scale": frozen.args[count + 1]} if len(frozen.args) > count + 1 else {}
    unshifted = frozen.dist(*frozen.args[:count], **{**frozen.kwds, **scale, "loc": 0}) if loc else frozen
    start = float(unshifted.support()[0])
    median, noisy = float(unshifted.median()), _noisy_from(unshifted)
    # Each gives H between two times, where it keeps its digits.
    formulas: list[tuple[float, float, Callable[[Array], Array]]] = [
        (0.0, median, lambda times: -np.log1p(-unshifted.cdf(times))),
        (median, noisy, lambda times: _late_totals(unshifted, times)),
        (noisy, math.inf, lambda times: -np.log(_integrated_tail(unshifted, times))),
    ]
    # Each round of refinement asks again for most times, and some laws take a quadrature for each.
    known: dict[float, float] = {}

    def totals(times: Array, _: float = 0.0) -> Array:
        wanted = (start + times).tolist()
        new = np.array(list({time for time in wanted if time not in known}))
        for begin, end, formula in formulas:
            if (own := new[(new >= begin) & (new < end)]).size:
                known.update(zip(own.tolist(), formula(own), strict=True))
        return np.array([known.get(time, math.nan) for time in wanted])

    def rates(times: Array) -> Array:
        return np.asarray(np.exp(unshifted.logpdf(start + times) + totals(times)))

    source, time = Source(name, key, location, rates, totals), median - start
    if not 0 < time < math.inf:
        raise source.refusal("has no median that scipy can find")
    earliest = max(SHORTEST, NEAREST_TO_LOCATION * abs(start))
    while (total := float(totals(np.array([time]))[0])) >= FIRST_TOTAL and time > 8 * earliest:
        time /= 8
    return tabulate(source, time, total if total > 0 else 0.0)
