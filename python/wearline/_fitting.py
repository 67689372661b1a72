"""From a failure log to a model."""

import datetime
import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _plots
from ._columns import columns_of
from ._keys import Keys
from ._models import Model, Plant
from ._native import fit_columns, fit_path
from ._records import Record, Rows
from ._results import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Fit(Result):
    """A model estimated from a log. Print it, and check first how the log was read."""

    verdict: str
    working: Record
    delay: Record | None
    repair: Record | None
    processes: Rows
    trend: Record | None
    observed: Record
    reading: Record
    units: int
    failures: int
    censored: int
    time_unit: str | None
    warnings: list[str]
    notes: list[str]

    @cached_property
    def model(self) -> Model:
        """The model of a new unit, with its uncertainty. A log has no costs, so add them with `replace`."""
        return Model.from_toml(self._outcome.text())

    @cached_property
    def fleet(self) -> Plant:
        """Each unit as it stands at the log's end. Their model's keys are under `models.fitted`."""
        return Plant.from_toml(self._outcome.fleet())

    def save(self, path: str | os.PathLike[str]) -> Path | None:
        """Writes the commented model file, whole or not at all, and never over a log.

        A file of that name is first copied to a `.bak` file, unless it is a fit that nobody has edited. The result is
        the name of that copy.
        """
        return self._outcome.save_model(path)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the log's cumulative failures beside the fit's, or for items with one life the fitted survival."""
        log = self.model.to_dict()["uncertainty"].get("log")
        return _plots.fit(log, self.time_unit, ax) if log else _plots.fitted_law(self.model, self.working.mean, ax)


def fit(
    log: Any,
    *,
    process: str = "auto",
    law: str | None = None,
    unit: str | None = None,
    site: str | None = None,
    uptime: str | None = None,
    downtime: str | None = None,
    failed: str | None = None,
    started: str | None = None,
    restored: str | None = None,
    time: str | None = None,
    event: str | None = None,
    censored: str | None = None,
    entry: str | None = None,
    count: str | None = None,
    in_service: str | None = None,
    ignore: str | Iterable[str] = (),
    items: bool = False,
    sequence: bool = False,
    event_word: Mapping[Any, str] | None = None,
    observed_until: str | float | datetime.date | None = None,
    time_unit: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    numeric_dates: bool | None = None,
    sheet: str | None = None,
) -> Fit:
    """Estimates a model from a pandas DataFrame, a dictionary of columns, or a CSV, TSV, xlsx, xls or ods file.

    Columns are known by their names and their content. The arguments from `unit` to `in_service` name one outright, and
    a log that can be read in more than one way is refused with the arguments for each. In messages about a table in
    memory, its names are line 1, so line 2 is its first row.

    `process` is "auto", "none", "geometric", "minimal", "kijima-1" or "kijima-2". `event_word` gives the meaning of
    words, as in `{"PM02": "ignore"}`. `observed_until` is when observation ended, or "last".
    """
    keywords: Keys = dict(process=process, law=law, unit=unit, site=site, uptime=uptime)
    keywords.update(downtime=downtime, failed=failed, started=started, restored=restored, time=time)
    keywords.update(event=event, censored=censored, entry=entry, count=count, in_service=in_service)
    keywords.update(items=items, sequence=sequence, time_unit=time_unit, date_order=date_order, decimal=decimal)
    keywords.update(
        numeric_dates=numeric_dates, sheet=sheet, ignore=[ignore] if isinstance(ignore, str) else list(ignore)
    )
    keywords["event_word"] = [(str(word), meaning) for word, meaning in (event_word or {}).items()]
    keywords["observed_until"] = None if observed_until is None else str(observed_until)
    is_path = isinstance(log, str | os.PathLike)
    return Fit._with_warnings(fit_path(log, keywords) if is_path else fit_columns(columns_of(log), keywords))
