"""A table in memory as the columns that the library reads. pandas itself is never imported."""

import datetime
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._errors import InputError

Column = tuple[str, str, Any]
SECOND = np.timedelta64(1, "s")


def columns_of(table: Any) -> list[Column]:
    """Each with its name and its kind."""
    if hasattr(table, "to_frame"):
        table = table.to_frame()
    if hasattr(table, "reset_index"):
        # An index that has a name, or holds times, is data. Any other only numbers the rows.
        if any(name is not None and name not in table.columns for name in table.index.names):
            table = table.reset_index()
        elif table.index.dtype.kind == "M" and table.index.name is None:
            table = table.rename_axis("time").reset_index(allow_duplicates=True)
    elif not isinstance(table, Mapping):
        found = type(table).__name__
        raise InputError(f"log: found a {found}, but it must be a path, a DataFrame or a dictionary of columns", "log")
    return [column(str(name), cells) for name, cells in table.items()]


def column(name: str, cells: Any) -> Column:
    array = cells if hasattr(cells, "dtype") else np.asarray(cells)
    if array.ndim != 1:
        raise InputError(f"log: the column {name!r} must be a flat list", "log")
    # Times with a zone go as text, which keeps their offsets. So do whole numbers, which may be long names.
    if array.dtype.kind == "M" and getattr(array.dtype, "tz", None) is None:
        return name, "timestamps", np.asarray((np.asarray(array) - np.datetime64(0, "s")) / SECOND, dtype=float)
    if array.dtype.kind == "m":
        return name, "durations", np.asarray(np.asarray(array) / SECOND, dtype=float)
    if array.dtype == np.float64:
        return name, "numbers", np.asarray(array)
    values = [None if is_missing(cell) else cell for cell in cells]
    if any(values) and all(cell is None or isinstance(cell, datetime.timedelta) for cell in values):
        return name, "durations", np.array([np.nan if cell is None else cell.total_seconds() for cell in values])
    return name, "text", ["" if cell is None else str(cell) for cell in values]


def is_missing(cell: Any) -> bool:
    """None, NaN, NaT and pandas' NA."""
    return cell is None or type(cell).__name__ == "NAType" or bool(cell != cell)
