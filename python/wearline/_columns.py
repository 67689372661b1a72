"""A table in memory as the columns that the library reads. pandas itself is never imported."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError
from ._numbers import is_null

Column = tuple[str, str, Any]
SECOND = np.timedelta64(1, "s")
# The kinds of numpy array that go to the library as floats.
KINDS = {"f": "numbers", "m": "durations", "M": "timestamps"}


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
    # A list stays a list, because numpy would give its cells one type: beside a timedelta in hours, 5 would be 5 hours.
    if isinstance(cells, Sequence) and not isinstance(cells, str | bytes):
        return column_of_objects(name, cells)
    array = cells if hasattr(cells, "dtype") else np.asarray(cells)
    if np.ndim(array) != 1:
        raise refusal(name, "must be a flat list")
    # pandas' own types, such as nullable numbers and times with a zone, are read cell by cell.
    if not isinstance(array.dtype, np.dtype):
        return column_of_objects(name, array)
    data = np.asarray(array)
    is_masked = np.ma.getmaskarray(array) if isinstance(array, np.ma.MaskedArray) else np.zeros(len(data), bool)
    if data.dtype.kind not in KINDS:
        return column_of_objects(name, (None if hide else cell for cell, hide in zip(data, is_masked, strict=True)))
    # `where` makes a new array, so the library never sees the gaps between the rows of a structured array.
    return name, KINDS[data.dtype.kind], np.where(is_masked, np.nan, as_floats(name, data))


def column_of_objects(name: str, cells: Iterable[Any]) -> Column:
    values = [plain_cell(name, cell) for cell in cells]
    types = {type(value) for value in values if value is not None}
    lengths = {found for found in types if issubclass(found, datetime.timedelta | np.timedelta64)}
    # numpy's timedeltas and Python's True and False are instances of Real, so they are taken out first.
    numbers = {found for found in types - lengths - {bool} if issubclass(found, Real)}
    if lengths and numbers:
        raise refusal(name, "has both timedeltas and plain numbers, whose unit is unknown; make them all one kind")
    flags = [value for value in values if isinstance(value, bool | np.bool_)]
    # As text, a stray True would be skipped as a malformed row. Among only 1s and 0s it is a flag like them.
    if flags and (lengths or any(type(value) in numbers and value not in (0, 1) for value in values)):
        raise refusal(name, f"has {flags[0]} among its numbers; give a number in its place, or None for a blank")
    if types and types == lengths:
        kind = "durations"
    elif types == {np.datetime64}:
        kind = "timestamps"
    elif types == numbers and not all(issubclass(found, Integral) for found in types):
        kind = "numbers"
    else:
        # Times with a zone go as text, which keeps their offsets. So do whole numbers, which may be long names.
        return name, "text", ["" if value is None else str(value) for value in values]
    return name, kind, np.array([as_float(name, value) for value in values], dtype=float)


def plain_cell(name: str, cell: Any) -> Any:
    """None for a blank: a NaN, a NaT, pandas' NA or a masked value."""
    if isinstance(cell, np.ndarray) and cell.ndim == 0:
        cell = cell[()]
    if cell is None or cell is np.ma.masked or is_null(cell):
        return None
    if isinstance(cell, list | tuple | np.ndarray | np.void):
        raise refusal(name, "must be a flat list")
    if isinstance(cell, bytes):
        return cell.decode(errors="backslashreplace")
    return None if cell != cell else cell


def as_float(name: str, cell: Any) -> float:
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds()
    if isinstance(cell, np.generic) and not isinstance(cell, float):
        return float(as_floats(name, np.asarray(cell)))
    return np.nan if cell is None else float(cell)


def as_floats(name: str, array: NDArray[Any]) -> Any:
    """Lengths of time become seconds, and timestamps seconds since 1970."""
    if array.dtype.kind == "M":
        return (array - np.datetime64(0, "s")) / SECOND
    if array.dtype.kind == "m":
        if np.datetime_data(array.dtype)[0] in ("Y", "M", "generic"):
            raise refusal(name, f"is of {array.dtype}, whose unit has no fixed length; give it in days or in hours")
        return array / SECOND
    # By way of its digits, a float32 of 0.1 stays 0.1 and does not become 0.10000000149.
    return (array.astype(str) if array.dtype.itemsize < 8 else array).astype(float)


def refusal(name: str, problem: str) -> InputError:
    return InputError(f"log: the column {name!r} {problem}", "log")
