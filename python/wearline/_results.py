"""What the calls return."""

import csv
import html
import io
import json
import os
import warnings
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from . import _plots
from ._errors import InputError, WearlineWarning
from ._native import Outcome
from ._records import Curves, Record, Rows, converted, optional, typed_column

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

Curve = NDArray[np.float64]

# A note with one of these causes changes how its answer must be read, so it is a warning too.
SERIOUS = {
    "extrapolates",
    "improves",
    "search-limit",
    "interval-limit",
    "end-of-range",
    "ends-down",
    "free-repairs",
    "draws-missing",
    "simulated",
}


class Result:
    """What all results share. A key that a result can have, but this one has not, is None."""

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome

    @classmethod
    def _with_warnings(cls, outcome: Outcome) -> Self:
        result = cls(outcome)
        for text in result._warnings():
            # At the line that called the model's method.
            warnings.warn(text, WearlineWarning, stacklevel=3)
        return result

    def _warnings(self) -> list[str]:
        return self._outcome.warnings()

    @cached_property
    def _json(self) -> dict[str, Any]:
        return self.to_dict()

    def _read(self, key: str) -> Any:
        return converted(key, self._json[key]) if key != "model" else self._json[key]

    def _keys(self) -> set[str]:
        return {*self._json, *type(self).__annotations__}

    if not TYPE_CHECKING:

        def __getattr__(self, key: str) -> Any:
            if key.startswith("_"):
                raise AttributeError(key)
            try:
                value = self._read(key)
            except KeyError:
                if key not in self._keys():
                    raise AttributeError(f"there is no {key!r}, only {', '.join(self._json)}") from None
                value = None
            self.__dict__[key] = value
            return value

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._keys()})

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (type(self), self._outcome.dump())

    def __repr__(self) -> str:
        return self._outcome.render("summary").rstrip()

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"

    def to_dict(self) -> dict[str, Any]:
        """The program's JSON, in plain lists and dictionaries."""
        whole: dict[str, Any] = json.loads(self._outcome.render("json"))
        return whole

    def to_pandas(self) -> "pandas.DataFrame":
        """The main table, with the rows and columns of the program's CSV."""
        names, *rows = csv.reader(io.StringIO(self._outcome.render("csv")))
        columns = {name: typed_column(name, [row[index] for row in rows]) for index, name in enumerate(names)}
        frame: pandas.DataFrame = optional("pandas", "to_pandas").DataFrame(columns)
        return frame


def _unpickled(kind: type[Result], state: str) -> Result:
    return kind(Outcome.load(state))


class _WithNotes(Result):
    def _warnings(self) -> list[str]:
        said = zip(self._json["notes"], self._json["causes"], strict=True)
        return [note for note, cause in said if cause["kind"] in SERIOUS]


class Solution(Result):
    """A model or a plant over time. Each curve has a value for each `time`."""

    time: Curve
    availability: Curve
    unavailability: Curve
    mean_availability: Curve
    mean_unavailability: Curve
    reliability: Curve | None
    outage_rate: Curve
    expected_outages: Curve
    expected_failures: Curve
    cost: Curve | None
    standard_error: Curve | None
    bands: Record | None
    error_estimate: float
    tolerance_met: bool
    warnings: list[str]
    time_unit: str | None
    # Of a model.
    method: str | None
    states: Curves | None
    by_cycle: Curves | None
    # Of a diagram: the expected firings so far.
    transitions: Curves | None
    # Of a plant.
    units_working: Curve | None
    units: Record | None

    def _read(self, key: str) -> Any:
        if key in ("states", "by_cycle") and (states := self._outcome.states(key == "by_cycle")):
            return Curves(dict(zip(*states, strict=True)), self.time)
        if key == "transitions":
            return Curves(self._json[key], self.time)
        curve = self._outcome.curve(key)
        return super()._read(key) if curve is None else curve

    def plot(self, ax: "Axes | None" = None, *, label: str | None = None) -> "Axes":
        """Draws A(t), its mean and any band, at the solution's own times. A `label` names it among others.

        A system with tests is drawn with every jump, and by its unavailability if that is small.
        """
        teeth = self._outcome.sawtooth()
        return _plots.sawtooth(Solution(teeth), ax, label) if teeth else _plots.solution(self, ax, label)


class Density(Result):
    """The densities of the repair time `y` done, and of the wait `z` for equipment, in each of the `cycles`."""

    time: float
    y: Curve
    z: Curve
    y_edges: Curve
    z_edges: Curve
    cycles: Rows
    repair_probability: float
    equipment_probability: float
    error_estimate: float
    warnings: list[str]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the density of the repair time done, over all cycles."""
        return _plots.density(self, ax)


class Check(Result):
    """Every method that applies against the others, or a plant against a simulation of it."""

    passed: bool
    faults: list[str]
    time: Curve
    methods: Rows | None
    comparisons: Record | None

    def _warnings(self) -> list[str]:
        return [*super()._warnings(), *self.faults]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws each method's difference in A(t) from the first."""
        return _plots.check(self, ax)


class Limit(_WithNotes):
    """The long run. A figure that is infinite is None."""

    availability: float
    unavailability: float
    outage_rate: float | None
    mean_up_time: float | None
    mean_down_time: float | None
    mean_time_to_outage: float | None
    total_uptime: float | None
    s: Curve | None
    transform: Curve | None
    cost_rate: float | None
    states: Record | None
    units: Record | None
    notes: list[str]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws s A*(s) on its way to the limit, or a plant's units by the downtime that they cause."""
        return _plots.limit(self, ax)


class Policy(_WithNotes):
    """The cost rate of each policy, and the best. `optimum` is None where `outcome` says that there is none."""

    outcome: str
    optimum: Any
    discounted_optimum: Record | None
    uncertainty: Record | None
    rows: Rows | None
    notes: list[str]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the cost rate against the failure count, the age, the interval or the first varied key."""
        return _plots.policy(self, ax)


class Sweep(Result):
    """A row for each combination of values, the last key changing fastest. It can be indexed and looped over."""

    axes: Rows
    rows: Rows
    until: float | None
    warnings: list[str]

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[Record]:
        return iter(self.rows)

    def __getitem__(self, index: int) -> Record:
        return self.rows[index]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the least cost rate, or without costs the availability, against the key with the most values."""
        return _plots.sweep(self, ax)


class Report(Result):
    """A recommendation, and the page that argues it. A notebook shows the page."""

    recommendation: str
    reasons: list[str]
    optimum: Any
    # Of a plant.
    ranking: Rows | None
    periods: Rows | None

    @property
    def html(self) -> str:
        """The page. It loads nothing from elsewhere and has no scripts."""
        return self._outcome.text()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the page, whole or not at all."""
        if os.path.splitext(path)[1].lower() not in (".html", ".htm", ""):
            raise InputError(f"{path}: end a report's name in .html; a browser can print it as PDF")
        self._outcome.save_text(path)

    def _repr_html_(self) -> str:
        # In a frame, so that its styles leave the notebook's alone.
        return f'<iframe sandbox srcdoc="{html.escape(self.html)}" style="width:100%;height:46rem;border:0"></iframe>'
