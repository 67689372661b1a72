"""Laws and wear processes. Each is a plain dictionary with the keys of a model file, and is checked with its model."""

from collections.abc import Callable, Iterable
from typing import Any

from ._errors import InputError
from ._hazards import from_hazard
from ._keys import Keys, plain


def _given(**keys: Any) -> Keys:
    return {key: value for key, value in keys.items() if value is not None}


def law(distribution: Any, *, wear: Keys | None = None, probability: float | None = None) -> Keys:
    """A frozen scipy distribution or one of these laws, with wear, or with the probability that there is a delay."""
    return {**plain(distribution, "law"), **_given(wear=wear, probability=probability)}


def exponential(*, rate: float | None = None, mean: float | None = None, wear: Keys | None = None) -> Keys:
    """Give `rate` or `mean`."""
    return _given(law="exponential", rate=rate, mean=mean, wear=wear)


def weibull(
    *,
    shape: float | None = None,
    scale: float | None = None,
    mean: float | None = None,
    sd: float | None = None,
    location: float | None = None,
    wear: Keys | None = None,
) -> Keys:
    """Give `shape` with `scale` or `mean`; or `mean` and `sd`. Nothing ends before `location`."""
    return _given(law="weibull", shape=shape, scale=scale, mean=mean, sd=sd, location=location, wear=wear)


def gamma(
    *,
    shape: float | None = None,
    scale: float | None = None,
    mean: float | None = None,
    sd: float | None = None,
    wear: Keys | None = None,
) -> Keys:
    """Give `shape` with `scale` or `mean`; or `mean` and `sd`."""
    return _given(law="gamma", shape=shape, scale=scale, mean=mean, sd=sd, wear=wear)


def lognormal(
    *,
    sigma: float | None = None,
    median: float | None = None,
    mu: float | None = None,
    mean: float | None = None,
    sd: float | None = None,
    wear: Keys | None = None,
) -> Keys:
    """Give `sigma` with `median`, its logarithm `mu`, or `mean`; or `mean` and `sd`."""
    return _given(law="lognormal", sigma=sigma, median=median, mu=mu, mean=mean, sd=sd, wear=wear)


def gompertz(
    *, shape: float | None = None, scale: float | None = None, mean: float | None = None, wear: Keys | None = None
) -> Keys:
    """The cumulative hazard is shape (exp(x / scale) - 1). Give `shape` with `scale` or `mean`."""
    return _given(law="gompertz", shape=shape, scale=scale, mean=mean, wear=wear)


def normal(mean: float, sd: float, wear: Keys | None = None) -> Keys:
    """The mean and the standard deviation are those before the law is cut at 0."""
    return _given(law="normal", mean=mean, sd=sd, wear=wear)


def uniform(min: float, max: float, wear: Keys | None = None) -> Keys:
    """Every length between the two is equally likely."""
    return _given(law="uniform", min=min, max=max, wear=wear)


def deterministic(value: float, wear: Keys | None = None) -> Keys:
    """A fixed length."""
    return _given(law="deterministic", value=value, wear=wear)


def piecewise_hazard(times: Iterable[float], rates: Iterable[float], wear: Keys | None = None) -> Keys:
    """Each of the `rates` applies from its time on. The first time is 0."""
    return _given(law="piecewise-hazard", times=times, rates=rates, wear=wear)


def log_logistic(
    *, shape: float | None = None, scale: float | None = None, mean: float | None = None, wear: Keys | None = None
) -> Keys:
    """The survival function is 1 / (1 + (x / scale)^shape). Give `shape` with `scale`, the median, or `mean`."""
    return _given(law="log-logistic", shape=shape, scale=scale, mean=mean, wear=wear)


def mixture(parts: Iterable[tuple[float, Any]], wear: Keys | None = None) -> Keys:
    """One of several laws, from pairs of a weight and a law. The weights sum to 1, and wear stretches all parts."""
    laws = []
    for place, part in enumerate(parts, 1):
        key = f"parts.{place}"
        keys = plain(part[1], key) if isinstance(part, tuple | list) and len(part) == 2 else None
        if not isinstance(keys, dict):
            raise InputError(f"{key}: must be a weight and a law, such as (0.2, wearline.exponential(mean=5))", key)
        laws.append({"weight": part[0], **keys})
    return _given(law="mixture", parts=laws, wear=wear)


def tabulated(
    times: Iterable[float],
    *,
    survival: Iterable[float] | None = None,
    cumulative_hazard: Iterable[float] | None = None,
    location: float | None = None,
    wear: Keys | None = None,
) -> Keys:
    """A smooth law through the `survival` or the `cumulative_hazard` at these times, which count from `location`."""
    values = _given(survival=survival, cumulative_hazard=cumulative_hazard)
    return _given(law="tabulated", times=times, **values, location=location, wear=wear)


def hazard(function: Callable[[float], float], wear: Keys | None = None) -> Keys:
    """The law that ends at the rate `function(x)` once it has lasted x. It becomes a table, which pickles."""
    return _given(**from_hazard(function), wear=wear)


def delta_shock(gap: Any, threshold: float, threshold_ratio: float | None = None) -> Keys:
    """A working time that ends at the first `gap` between shocks that is shorter than the threshold."""
    return _given(law="delta-shock", gap=gap, threshold=threshold, threshold_ratio=threshold_ratio)


def geometric(ratio: float) -> Keys:
    """Each duration is the one before, divided by `ratio`. Above 1 they shrink, and below 1 they grow."""
    return _given(process="geometric", ratio=ratio)


def extended_geometric(ratio: float, no_wear_probability: float) -> Keys:
    """Geometric wear that some repairs skip."""
    return _given(process="extended-geometric", ratio=ratio, no_wear_probability=no_wear_probability)


def arithmetic_geometric(ratio: float, difference: float) -> Keys:
    """Geometric wear, less `difference` in each cycle."""
    return _given(process="arithmetic-geometric", ratio=ratio, difference=difference)


def partial_product(ratio: float) -> Keys:
    """Wear whose factor is squared with each repair."""
    return _given(process="partial-product", ratio=ratio)


def minimal() -> Keys:
    """A repair leaves the unit as old as it was. For working times only."""
    return _given(process="minimal")


def kijima_1(restoration: float) -> Keys:
    """A repair undoes this share of the last period's ageing. For working times only."""
    return _given(process="kijima-1", restoration=restoration)


def kijima_2(restoration: float) -> Keys:
    """A repair undoes this share of all ageing. For working times only."""
    return _given(process="kijima-2", restoration=restoration)
