"""Frozen scipy distributions as laws. scipy itself is never imported."""

import math
from typing import Any

from ._errors import InputError
from ._numbers import check_plain

TAKEN = "expon, weibull_min, rayleigh, gamma, erlang, chi2, lognorm, gompertz, uniform, norm and truncnorm"
# So many standard deviations above 0, cutting a normal law there moves less than 1e-9 of it.
FAR_FROM_ZERO = 6.0


def is_from_scipy(value: Any) -> bool:
    return type(value).__module__.startswith("scipy.stats")


def from_scipy(frozen: Any, key: str) -> dict[str, Any]:
    """The same law, or a refusal that names the distribution."""
    if not hasattr(frozen, "dist"):
        name = getattr(frozen, "name", type(frozen).__name__)
        example = "scipy.stats.weibull_min(1.8, scale=4000)"
        raise InputError(f"{key}: scipy's {name} is not a frozen distribution, such as {example}", key)
    name = frozen.dist.name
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
        case "norm" | "truncnorm":
            problem = "does not run from 0 to infinity; wearline.normal is cut at 0, and has no upper end"
        case "expon" | "gamma" | "erlang" | "chi2" | "lognorm" | "gompertz" if loc != 0:
            problem = f"has loc={loc}, but only a Weibull or a uniform law can be shifted; fit it with floc=0"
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
        case _:
            problem = f"is not one of {TAKEN}; wearline.piecewise_hazard can come close to any law"
    raise InputError(f"{key}: scipy's {name} {problem}", key)
