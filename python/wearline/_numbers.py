"""Numbers as the library takes them, and the refusal of values that only pass for numbers."""

import datetime
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._errors import InputError


def is_null(value: Any) -> bool:
    """pandas' NA and NaT, which are known by name because pandas is never imported."""
    return type(value).__name__ in ("NAType", "NaTType")


def check_plain(value: Any, key: str) -> None:
    """Refuses what would pass for another number than was meant, alone or within a list or an array.

    A timedelta or a date would become a count of its own unit, such as nanoseconds. A masked value would become the
    number under the mask, a complex number would lose its imaginary part, and True would become 1.
    """
    if isinstance(value, float | str | range) or type(value) is int:
        return
    dtype = getattr(value, "dtype", None)
    kind = getattr(dtype, "kind", None)
    if isinstance(value, np.ma.MaskedArray) and np.count_nonzero(np.ma.getmask(value)):
        raise InputError(f"{key}: found a masked value; fill it in, or leave it out with .compressed()", key)
    if is_null(value):
        raise InputError(f"{key}: found a missing value, {value}; fill it in, or leave it out with .dropna()", key)
    if kind == "m" or isinstance(value, datetime.timedelta):
        cure = "for hours, divide it by np.timedelta64(1, 'h')"
        raise InputError(f"{key}: found a timedelta, but it must be a plain number in the model's units; {cure}", key)
    if kind == "M" or isinstance(value, datetime.date | datetime.time):
        cure = "times are counted from the model's start"
        raise InputError(f"{key}: found a date or a time of day, but it must be a plain number; {cure}", key)
    if kind == "b" or isinstance(value, bool):
        raise InputError(f"{key}: found True or False, but it must be a plain number", key)
    if kind == "c" or isinstance(value, complex):
        raise InputError(f"{key}: found a complex number, but it must be a plain number", key)
    if isinstance(dtype, np.dtype) and dtype.names:
        items = [value[name] for name in dtype.names]
    elif kind is not None and (kind == "O" or not isinstance(dtype, np.dtype)):
        # Objects, and pandas' nullable and categorical arrays, can hold any of the above.
        items = list(np.asarray(value, dtype=object).flat)
    else:
        items = list(value) if isinstance(value, Sequence) and not isinstance(value, memoryview) else []
    for item in items:
        check_plain(item, key)


def numbers_of(values: ArrayLike | None, key: str) -> list[float] | None:
    """One number or a flat list of them."""
    if values is None:
        return None
    check_plain(values, key)
    refusal = InputError(f"{key}: must be a plain number or a list of them, in the model's own units", key)
    try:
        array = np.atleast_1d(np.asarray(values))
    except ValueError as uneven_lists:
        raise refusal from uneven_lists
    if array.ndim != 1 or array.dtype.kind not in "iuf":
        raise refusal
    return list(array.astype(float).tolist())


def time_of(value: float | None, key: str) -> float | None:
    """One time. A longer list is passed on for the library to refuse."""
    numbers = None if isinstance(value, float) else numbers_of(value, key)
    return numbers[0] if numbers and len(numbers) == 1 else value
