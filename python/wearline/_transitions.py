"""A diagram's transitions. Each is a plain dictionary with a model file's keys, and is checked with its diagram."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from ._errors import InputError
from ._keys import Keys, plain

# A state, or states with their probabilities.
Target = str | Mapping[str, float]


def transition(
    from_: str | Sequence[str],
    to: Target | Sequence[Target],
    law: Any = None,
    *,
    wear: Keys | None = None,
    paused_in: str | Sequence[str] | None = None,
    cycle: Literal["next", "first"] | None = None,
    failure: bool = False,
    cost: float | None = None,
    every: float | None = None,
    first: float | None = None,
) -> Keys:
    """One clock of a `Diagram`. It runs in the states `from_`, rests in those of `paused_in`, and is dropped in others.

    `to` is a state or a dictionary of probabilities, or a list with one of those for each of `from_`. `law` is one of
    this module's laws or a frozen scipy distribution. `cost` is paid at each firing.

    With `every` in place of a law it is a calendar, which comes at `first`, `first + every`, ... and fires if the
    system is then in one of `from_`. `first` defaults to `every`.
    """
    calendar = {key: value for key, value in dict(every=every, first=first).items() if value is not None}
    keys = {} if law is None and calendar else plain(law, "law")
    if not isinstance(keys, dict):
        raise InputError(f"law: found {law!r}, but it must be a law, such as wearline.exponential(mean=8)", "law")
    others = dict(wear=wear, paused_in=paused_in, cycle=cycle, failure=None if failure is False else failure, cost=cost)
    given = {key: value for key, value in others.items() if value is not None}
    return {"from": from_, "to": to, **keys, **calendar, **given}
