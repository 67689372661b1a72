"""From Python's values to the keys of a model file."""

import json
import math
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any

from ._errors import InputError
from ._numbers import check_plain
from ._records import Record
from ._scipy import from_scipy, is_from_scipy

Keys = dict[str, Any]
POLICY = ("failures", "working_age", "interval")


def plain(value: Any, key: str) -> Any:
    """`value` as JSON can hold it. A key that is None is left out. `key` is its dotted name, for an error."""
    if hasattr(value, "_subject"):
        return value.to_dict()
    if isinstance(value, Record):
        # An optimum can be taken as a policy.
        return plain({name: value[name] for name in value if key != "policy" or name in POLICY}, key)
    if is_from_scipy(value):
        return plain(from_scipy(value, key), key)
    if isinstance(value, str | bool):
        return value
    check_plain(value, key)
    if isinstance(value, numbers.Real):
        # The library refuses the text by its key, where JSON would refuse the number without one.
        return float(value) if math.isfinite(value) else str(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        given = ((str(name), inner) for name, inner in value.items() if inner is not None)
        return {name: plain(inner, f"{key}.{name}".lstrip(".")) for name, inner in given}
    if hasattr(value, "tolist"):
        return plain(value.tolist(), key)
    # Bytes would pass as a list of their codes.
    if isinstance(value, Iterable) and not isinstance(value, bytes | bytearray):
        return [plain(item, key) for item in value]
    raise InputError(f"{key}: found a {type(value).__name__}, but it must be a number, a text, a list or a table", key)


def as_toml(value: Any) -> str:
    """A plain value on one line."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{as_toml(key)} = {as_toml(inner)}" for key, inner in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(as_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)
