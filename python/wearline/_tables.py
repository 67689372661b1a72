"""Any continuous law as the keys of a tabulated one, with as many times as eight digits need.

Between two times, the library reads ln H against ln x as the quintic that has the table's values, slopes and
curvatures at both. H is the cumulative hazard. Each interval is halved until that quintic follows the law, and what is
left of the difference goes into the table as its `errors`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError

Array = NDArray[np.float64]

SHORTEST, LONGEST = 1e-100, 1e100
# Times that count from a location are rounded to its last digit, so they begin at this share of it.
NEAREST_TO_LOCATION = 1e-9
# The table runs between these cumulative hazards, if the law can be followed so far. A virtual age needs the end.
FIRST_TOTAL, LAST_TOTAL = 1e-15, 1e4
# Beyond this cumulative hazard, a law whose formulas fail has as good as ended.
ENDED = 20.0
# The aim for the distribution function, which leaves room for a thousand draws at a tolerance of 1e-8.
ABSOLUTE = 2e-12
# The aim for H as a share of itself, which matters to rare early failures and to old units.
RELATIVE = 1e-10
# No interval is narrower in ln x.
NARROWEST = 1e-12
MOST_TIMES = 4000
# Where the quintic is compared with the law, as shares of an interval.
SHARES = np.array([0.25, 0.5, 0.75])


@dataclass(frozen=True)
class Source:
    """A law to tabulate, in time that counts from its `location`."""

    # The start of a message about it.
    name: str
    key: str
    location: float
    # The hazard at some times.
    rates: Callable[[Array], Array]
    # H at rising times, given H at the first. Where the formulas fail, it raises InputError or gives no finite number.
    totals: Callable[[Array, float], Array]

    def refusal(self, problem: str) -> InputError:
        return InputError(f"{self.key}: {self.name} {problem}", self.key)


def _march(source: Source, time: float, total: float) -> tuple[Array, Array]:
    """Times from this one to the end of the law, between which H grows by no large factor, and H at each."""
    points, step, median = [(time, total)], math.log(2), math.inf
    while total < LAST_TOTAL and time < LONGEST and not (time > 1e8 * median and total > 45 + math.log(time / median)):
        later, failure = time * math.exp(step), None
        try:
            reached = float(source.totals(np.array([time, later]), total)[1])
        except InputError as error:
            reached, failure = math.nan, error
        is_last_try = step < 2 * NARROWEST
        if not math.isfinite(reached) and (is_last_try or total > 1.5 * ENDED):
            if failure and total < ENDED:
                raise failure
            break
        if reached <= max(10 * FIRST_TOTAL, min(16 * total, 2 * total + 2)) or is_last_try:
            time, total, step = later, max(reached, total), min(2 * step, math.log(2))
            points.append((time, total))
            median = min(median, time) if total > math.log(2) else median
        else:
            step /= 2
    if time >= LONGEST and total < ENDED:
        raise source.refusal(f"may never end: its cumulative hazard is only {total:.3g} at time {LONGEST:g}")
    if time > 1e6 * median and time * math.exp(-total) > 1e-6 * median:
        raise source.refusal("has no mean, or too long a tail for its mean to be found")
    kept = np.array([point for point in points if point[1] >= FIRST_TOTAL])
    if len(kept) < 2 or total < 1:
        raise source.refusal(f"cannot be evaluated beyond time {source.location + time:.6g}")
    return kept[:, 0], kept[:, 1]


def _derivatives(source: Source, times: Array, totals: Array) -> tuple[Array, Array]:
    """The slope s = x h / H of ln H against ln x, and its curvature s (1 - s) + x² h' / H."""
    widths = np.diff(np.log(times))
    step = 1e-3 * np.minimum(np.append(widths, np.inf), np.append(np.inf, widths))
    before, after = times * np.exp(-step), np.minimum(times * np.exp(step), times[-1])
    slopes = np.nan_to_num(times * source.rates(times) / totals, posinf=0.0)
    change = times * (source.rates(after) - source.rates(before)) / totals
    curvatures = slopes * (1 - slopes) + change * times / (after - before)
    return slopes, np.nan_to_num(curvatures, posinf=0.0, neginf=0.0)


def _interpolated(times: Array, totals: Array, slopes: Array, curvatures: Array, inner: Array) -> Array:
    """H as the library reads it at the `inner` times, of which each interval has a row."""
    x, y = np.log(times), np.log(totals)
    width, rise = np.diff(x), np.diff(y)
    early, late = slopes[:-1] * width / 5, slopes[1:] * width / 5
    first, last = curvatures[:-1] * width**2 / 20, curvatures[1:] * width**2 / 20
    bernstein = np.array([0 * rise, early, 2 * early + first, rise - 2 * late + last, rise - late, rise])
    values = np.maximum.accumulate(np.minimum(bernstein, rise))[:, :, None]
    share = (np.log(inner) - x[:-1, None]) / width[:, None]
    for _ in range(5):
        values = values[:-1] + share * (values[1:] - values[:-1])
    return np.asarray(np.exp(y[:-1, None] + values[0]))


def tabulate(source: Source, first_time: float, first_total: float) -> dict[str, Any]:
    """The table, from an early time and H at that time."""
    times, totals = _march(source, first_time, first_total)
    # For each interval: the error of the one that it is half of, and how many halvings in a row have not helped.
    earlier, stalls = np.full(len(times) - 1, np.inf), np.zeros(len(times) - 1)
    while True:
        widths = np.diff(np.log(times))
        inner = times[:-1, None] * np.exp(widths[:, None] * SHARES)
        found = source.totals(np.append(np.column_stack([times[:-1], inner]), times[-1]), totals[0])
        totals = np.fmax.accumulate(np.nan_to_num(found[::4], nan=totals[0], posinf=totals[0]))
        slopes, curvatures = _derivatives(source, times, totals)
        misses = np.abs(_interpolated(times, totals, slopes, curvatures, inner) - found[:-1].reshape(-1, 4)[:, 1:])
        errors = np.fmin(misses.max(axis=1), np.diff(totals) + 1)
        stalls = np.where(errors > 0.7 * earlier, stalls + 1, 0)

        # Halving does not help where the error is the rounding of the times, or noise in the law's own formulas.
        rounding = 4e-16 * (1 + np.abs(np.log(times[1:]))) * (slopes * totals)[1:]
        in_probability = errors * np.exp(-totals[:-1])
        is_off = (in_probability > ABSOLUTE) & ((stalls < 3) | (in_probability > 1e-7))
        is_off |= (errors > RELATIVE * totals[1:]) & (errors < 0.2 * earlier)
        halved = np.flatnonzero(is_off & (errors > rounding) & (widths > 2 * NARROWEST))
        halved = np.sort(halved[np.argsort(-in_probability[halved])[: max(MOST_TIMES - len(times), 0)]])
        if not halved.size:
            break
        times = np.insert(times, halved + 1, inner[halved, 1])
        # An interval that is left whole keeps its record, so that it is judged the same in the next round.
        earlier[halved] = errors[halved]
        stalls = np.where(np.isin(np.arange(len(stalls)), halved), stalls, np.maximum(stalls - 1, 0))
        earlier, stalls = (np.insert(record, halved, record[halved]) for record in (earlier, stalls))

    # The slopes at the ends hold for ever, so they cannot be 0.
    secants = np.diff(np.log(totals))[[0, -1]] / widths[[0, -1]]
    slopes[[0, -1]] = np.where(slopes[[0, -1]] > 0, slopes[[0, -1]], secants)
    # A hazard that is steady at first makes the slope 1, whatever noise there is in so small an H.
    early, later = source.rates(times[0] * np.array([1.0, 1.001]))
    if totals[0] < 100 * FIRST_TOTAL and abs(later - early) < 1e-12 * early and times[0] * early <= totals[1]:
        errors[0] += totals[1]
        totals[0], slopes[0] = times[0] * early, 1.0
    # Before the first time the law is read as a straight line, which misses by about its curvature.
    head = totals[0] * np.fmin(1.0, abs(curvatures[0]) / slopes[0] ** 2)
    return {
        "law": "tabulated",
        "times": times.tolist(),
        "cumulative_hazard": totals.tolist(),
        "slopes": slopes.tolist(),
        "curvatures": curvatures.tolist(),
        # Twice what was seen, as the largest difference lies between the times that were compared.
        "errors": [float(f"{2 * error:.2g}") for error in [head, *errors]],
        **({"location": source.location} if source.location else {}),
    }
