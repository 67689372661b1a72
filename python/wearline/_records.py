"""The parts of a result, whose attributes are its JSON keys."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import pandas

# In these, null stands for never, which an array could not hold.
RANGES = {"failures", "working_age", "interval"}
# The ends of the names of columns that hold whole numbers.
COUNTS = ("failures", "cycle", "count", "observed", "censored")


def optional(module: str, purpose: str) -> Any:
    """Imports what only `purpose` needs."""
    try:
        return import_module(module)
    except ImportError as error:
        raise ImportError(f"{purpose} needs {module}: pip install {module.split('.')[0]}") from error


class Record:
    """A table of keys. Read one as `record.key` or `record["key"]`; `dict(record)` has them all."""

    def __init__(self, fields: Mapping[str, Any]) -> None:
        self._fields = {key: converted(key, value) for key, value in fields.items()}

    def __getattr__(self, key: str) -> Any:
        if key.startswith("_") or key not in self._fields:
            raise AttributeError(key if key.startswith("_") else f"there is no {key!r}, only {', '.join(self)}")
        return self._fields[key]

    def __getitem__(self, key: str) -> Any:
        return self._fields[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def keys(self) -> list[str]:
        """The names of its attributes."""
        return list(self._fields)

    def __dir__(self) -> list[str]:
        return [*self, "keys"]

    def __repr__(self) -> str:
        with np.printoptions(threshold=6):
            return "{" + ", ".join(f"{key}: {value!r}" for key, value in self._fields.items()) + "}"


class Curves(Record):
    """A curve for each state or each transition, by its name: an array by time, or by cycle and time."""

    def __init__(self, curves: Mapping[str, Any], time: Any) -> None:
        self._fields = {name: np.asarray(curve, dtype=float) for name, curve in curves.items()}
        self._time = time

    def to_pandas(self) -> "pandas.DataFrame":
        """A column for each name. The index is the time, or the cycle and the time."""
        module, first = optional("pandas", "to_pandas"), next(iter(self._fields.values()))
        if first.ndim == 1:
            index = module.Index(self._time, name="time")
        else:
            index = module.MultiIndex.from_product([range(1, len(first) + 1), self._time], names=["cycle", "time"])
        frame: pandas.DataFrame = module.DataFrame({name: self[name].ravel() for name in self}, index=index)
        return frame


class Rows(list[Record]):
    """A list of records with the same keys."""

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each. Nested keys are joined by dots."""
        frame: pandas.DataFrame = optional("pandas", "to_pandas").DataFrame([dict(flattened(row)) for row in self])
        return frame


def flattened(record: Record, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key in record:
        if isinstance(record[key], Record):
            yield from flattened(record[key], f"{prefix}{key}.")
        else:
            yield prefix + key, record[key]


def converted(key: str, value: Any) -> Any:
    """Tables become records, and lists of numbers arrays."""
    if isinstance(value, dict):
        return Record(value)
    if not isinstance(value, list) or not value:
        return value
    if key in RANGES:
        return tuple(value)
    if isinstance(value[0], dict):
        return Rows(map(Record, value))
    if key == "outage_rate":
        return np.array([np.inf if rate is None else rate for rate in value])
    try:
        array = np.array(value)
    except ValueError:
        return value
    return array if array.dtype.kind in "if" else value


def typed_column(name: str, cells: list[str]) -> Any:
    """A column of the program's CSV. pandas' own reader can lose the last digit, and takes a unit "007" for 7."""
    if name != "unit":
        if cells and set(cells) <= {"true", "false"}:
            return np.array(cells) == "true"
        for kind in (int, float) if name.endswith(COUNTS) and not name.startswith("expected") else (float,):
            with suppress(ValueError, OverflowError):
                return np.array([kind(cell or "nan") for cell in cells])
    return [cell or None for cell in cells]
