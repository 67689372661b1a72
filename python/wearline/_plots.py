"""One matplotlib plot for each kind of result, drawn from its attributes."""

import os
from typing import TYPE_CHECKING, Any

import numpy as np

from ._errors import InputError
from ._records import optional

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_LINES = 12
# With a mean above this, A(t) shows the teeth of a tested system just as well.
SMALL_UNAVAILABILITY = 0.25


def _text(text: str) -> str:
    """matplotlib would read dollar signs as mathematics."""
    return text.replace("$", r"\$")


def _axes(ax: "Axes | None", x: str, y: str) -> "Axes":
    if isinstance(ax, str | os.PathLike):
        raise InputError("ax: must be matplotlib's axes; to write a file, use plot().figure.savefig(path)", "ax")
    axes: Axes = ax if ax is not None else optional("matplotlib.pyplot", "plot").subplots(layout="constrained")[1]
    axes.set(xlabel=_text(x), ylabel=_text(y))
    axes.ticklabel_format(useOffset=False)
    axes.locator_params("x", nbins=6)
    return axes


def _time(label: str, unit: str | None) -> str:
    return f"{label} ({unit})" if unit else label


def _cost(result: Any) -> str:
    return f"Cost per {result.time_unit or 'unit of time'}"


def _with_legend(ax: "Axes") -> "Axes":
    if ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False)
    return ax


def solution(result: Any, ax: "Axes | None", label: str | None) -> "Axes":
    ax, order = _axes(ax, _time("Time", result.time_unit), "Availability"), np.argsort(result.time)
    time = result.time[order]
    (line,) = ax.plot(
        time, result.availability[order], marker="o" if len(time) < 30 else None, label=_text(label or "A(t)")
    )
    # A curve with a name is one of several, and takes one line of the legend.
    mean, band = (None, None) if label else ("mean over [0, t]", "90% band")
    ax.plot(time, result.mean_availability[order], "--", color=line.get_color(), label=mean)
    if result.bands:
        low, high = (result.bands.availability[edge][order] for edge in ("low", "high"))
        ax.fill_between(time, low, high, color=line.get_color(), alpha=0.2, linewidth=0, label=band)
    return _with_legend(ax)


def sawtooth(result: Any, ax: "Axes | None", label: str | None) -> "Axes":
    mean, drawn = result.mean_unavailability[-1], ax.get_ylabel() if ax is not None and hasattr(ax, "lines") else ""
    if drawn == "Availability" or (mean > SMALL_UNAVAILABILITY and drawn != "Unavailability"):
        return solution(result, ax, label)
    ax = _axes(ax, _time("Time", result.time_unit), "Unavailability")
    (line,) = ax.plot(result.time, result.unavailability, label=_text(label or "1 - A(t)"))
    ax.axhline(mean, linestyle="--", color=line.get_color(), label=None if label else f"mean {mean:.3g}")
    if result.bands:
        low, high = (1 - result.bands.availability[edge] for edge in ("high", "low"))
        band = None if label else "90% band"
        ax.fill_between(result.time, low, high, color=line.get_color(), alpha=0.2, linewidth=0, label=band)
    return _with_legend(ax)


def density(result: Any, ax: "Axes | None") -> "Axes":
    ax = _axes(ax, _time("Repair time done", result.time_unit), "Density of being under repair")
    if result.cycles:
        even = result.even_bins[0]
        ax.stairs(sum(cycle.repair[:even] for cycle in result.cycles), result.y_edges[: even + 1], fill=True)
    return ax


def check(result: Any, ax: "Axes | None") -> "Axes":
    if result.comparisons:
        ax, own = _axes(ax, "Time", "Simulated less solved A(t)"), result.comparisons.availability
        ax.fill_between(result.time, -own.allowed, own.allowed, alpha=0.2, linewidth=0, label="allowed")
        ax.plot(result.time, own.simulated - own.solved, ".", label="difference")
        return _with_legend(ax)
    first, *others = result.methods
    ax = _axes(ax, _time("Time", result.time_unit), f"Difference in A(t) from {first.method}")
    for other in others:
        ax.semilogy(result.time, np.maximum(abs(other.availability - first.availability), 1e-16), label=other.method)
    return _with_legend(ax)


def limit(result: Any, ax: "Axes | None") -> "Axes":
    if result.units:
        ax = _axes(ax, "Share of the plant's downtime", "")
        shares = sorted((result.units[name].downtime_share, _text(name)) for name in result.units)[-MOST_LINES:]
        ax.barh([name for _, name in shares], [share for share, _ in shares])
        return ax
    if not len(result.s):
        ax = _axes(ax, "Share of time", "")
        shares = sorted((share, _text(name)) for name, share in result.to_dict()["states"].items())[-MOST_LINES:]
        ax.barh([name for _, name in shares], [share for share, _ in shares])
        return ax
    ax = _axes(ax, "s", "s A*(s)")
    ax.semilogx(result.s, np.multiply(result.s, result.transform), "o-")
    ax.axhline(result.availability, linestyle="--", color="grey", label="limiting availability")
    return _with_legend(ax)


def _varied_key(result: Any, ax: "Axes | None") -> "Axes":
    curve, best = result.curve, result.optimum
    ax = _axes(ax, curve.over, _cost(result))
    if 0 < 10 * curve.at[0] <= curve.at[-1]:
        ax.set_xscale("log")
    ax.plot(curve.at, curve.cost_rate)
    label = "best" if result.outcome == "optimum" else "cheapest so far"
    ax.plot(best.at[0], best.cost_rate, "o", color="black", label=label)
    return _with_legend(ax)


def policy(result: Any, ax: "Axes | None") -> "Axes":
    whole, over = result.to_dict(), "failures"
    if "at" in (whole["optimum"] or {}):
        return _varied_key(result, ax)
    if "curves" in whole:
        lines = {name: np.reshape(points, (-1, 2)).T for name, points in whole["curves"].items()}
    elif "curve" in whole:
        over = whole["curve"]["over"].replace("-", "_")
        lines = {"": np.array([whole["curve"]["at"], whole["curve"]["cost_rate"]], dtype=float)}
    else:
        lines = {"": np.array([[row.failures, row.cost_rate] for row in result.rows]).T}
    label = _time(over.replace("_", " ").capitalize(), result.time_unit)
    ax = _axes(ax, "Failure to replace at" if over == "failures" else label, _cost(result))
    ax.locator_params("x", integer=over == "failures")
    for name, (at, rate) in lines.items():
        ax.plot(at, rate, marker="." if over == "failures" else None, label=_text(name))
    if result.optimum and result.rows:
        ax.plot(result.optimum[over], result.optimum.cost_rate, "o", color="black", label="best")
    if result.uncertainty and (ends := dict(result.uncertainty).get(over)) and ends[0] and ends[0] != ends[1]:
        ax.axvspan(ends[0], ends[1] or lines[""][0].max(), alpha=0.15, linewidth=0, label="90% range of the best")
    rates = np.concatenate([[], *(rate for _, rate in lines.values())])
    if rates.size and (span := np.nanpercentile(rates, 85) - np.nanmin(rates)) > 0:
        # Replacing far too early can cost so much that the minimum would be lost.
        ax.set_ylim(np.nanmin(rates) - 0.1 * span, min(np.nanmax(rates), np.nanmin(rates) + 2 * span) + 0.1 * span)
    return _with_legend(ax)


def sweep(result: Any, ax: "Axes | None") -> "Axes":
    along = max(result.axes, key=lambda axis: len(axis.values)).key
    has_costs = any(row.optimum for row in result.rows) or result.until is None
    ax = _axes(ax, along, f"Least {_cost(result).lower()}" if has_costs else f"Availability at {result.until:g}")
    lines: dict[str, list[tuple[float, float]]] = {}
    for row in result.rows:
        label = ", ".join(f"{key} = {row.values[key]:g}" for key in row.values if key != along)
        value = (row.optimum.cost_rate if row.optimum else np.nan) if has_costs else row.availability
        lines.setdefault(label, []).append((row.values[along], value))
    for label, points in lines.items():
        ax.plot(*np.transpose(sorted(points)), ".-", label=_text(label) if len(lines) <= MOST_LINES else None)
    return _with_legend(ax)


def fit(log: dict[str, Any], time_unit: str | None, ax: "Axes | None") -> "Axes":
    ax = _axes(ax, _time("Working time in the log", time_unit), "Failures per unit")
    ax.plot(log["time"], log["fitted"], label="as fitted")
    ax.plot(log["time"], log["observed"], "o", color="black", markersize=4, label="log")
    return _with_legend(ax)


def fitted_law(model: Any, mean: float, ax: "Axes | None") -> "Axes":
    curve = model.replace({"policy.failures": 1}).solve(until=3 * mean)
    ax = _axes(ax, _time("Age", curve.time_unit), "Share still working, as fitted")
    ax.plot(curve.time, curve.reliability)
    return ax
