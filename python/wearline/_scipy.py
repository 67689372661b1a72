"""Frozen scipy distributions as laws. scipy itself is never imported."""

import math
import warnings
from typing import Any

import numpy as np

from ._errors import InputError
from ._numbers import check_plain
from ._tables import FIRST_TOTAL, NEAREST_TO_LOCATION, SHORTEST, Array, Source, tabulate

# So many standard deviations above 0, cutting a normal law there moves less than 1e-9 of it.
FAR_FROM_ZERO = 6.0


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
        case _ if np.any(loc != 0):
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
    if any(np.ndim(value) for value in given.values()):
        raise InputError(f"{key}: scipy's {name} has a list for a parameter, but each must be one number", key)
    with np.errstate(all="ignore"), warnings.catch_warnings():
        # scipy warns of underflow in tails that only a table visits.
        warnings.simplefilter("ignore")
        return _tabulated(frozen, loc, key)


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

    def totals(times: Array, _: float = 0.0) -> Array:
        ended = unshifted.cdf(start + times)
        return np.asarray(np.where(ended < 0.5, -np.log1p(-ended), -unshifted.logsf(start + times)))

    def rates(times: Array) -> Array:
        return np.asarray(np.exp(unshifted.logpdf(start + times) + totals(times)))

    source, time = Source(name, key, location, rates, totals), float(unshifted.median()) - start
    if not 0 < time < math.inf:
        raise source.refusal("has no median that scipy can find")
    earliest = max(SHORTEST, NEAREST_TO_LOCATION * abs(start))
    while (total := float(totals(np.array([time]))[0])) >= FIRST_TOTAL and time > 8 * earliest:
        time /= 8
    return tabulate(source, time, total if total > 0 else 0.0)
