"""Models and plants."""

import html
import json
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, Self, cast

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._errors import InputError
from ._executors import Executor, run_all
from ._keys import Keys, as_toml, plain
from ._native import Outcome, Subject
from ._numbers import check_plain, numbers_of, time_of
from ._results import Check, Density, Limit, Policy, Report, Solution, Sweep

# The keywords that take True or False, which any other keyword would read as 1 or 0.
SWITCHES = ("age", "bands", "by_cycle", "interval", "published")


def _searches(age: bool, interval: bool) -> Keys:
    for key, value, setting in [("age", age, "working_age"), ("interval", interval, "interval")]:
        if not isinstance(value, bool | np.bool_):
            help = f"True searches for the best one; to set one, use replace({{'policy.{setting}': {value!r}}})"
            raise InputError(f"{key}: {help}", key)
    return {"age": age, "interval": interval}


def _ranges(vary: Mapping[str, ArrayLike]) -> list[tuple[str, float, float]]:
    if not isinstance(vary, Mapping) or not vary:
        raise InputError("vary: give one or two keys with their ranges, as in {'policy.interval': (10, 500)}", "vary")
    ranges = []
    for key, given in vary.items():
        ends = numbers_of(given, key) or []
        if len(ends) != 2:
            raise InputError(f"{key}: give the two ends of its range, as (low, high)", key)
        ranges.append((key, ends[0], ends[1]))
    return ranges


def _times(until: float | None, points: int | None, at: ArrayLike | None) -> Keys:
    if at is not None and (until is not None or points is not None):
        raise InputError("at: gives the times, so leave out `until` and `points`", "at")
    return {"until": time_of(until, "until"), "points": points, "at": numbers_of(at, "at")}


class _Equipment:
    """What a model and a plant share. Neither changes once it is made."""

    _is_plant: ClassVar[bool]
    _subject: Subject

    @classmethod
    def _of(cls, subject: Subject) -> Self:
        if subject.is_plant() != cls._is_plant:
            found, kind = ("a plant", "Plant") if subject.is_plant() else ("one unit or one pair", "Model")
            raise InputError(f"system: this is {found}; use wearline.{kind} or wearline.load", "system")
        made = object.__new__(cls)
        made._subject = subject
        return made

    @classmethod
    def from_file(cls, path: str | os.PathLike[str]) -> Self:
        """Reads a TOML or JSON file."""
        return cls._of(Subject.from_path(path))

    @classmethod
    def from_toml(cls, text: str) -> Self:
        """Reads the text of such a file."""
        return cls._of(Subject.from_text(text))

    @classmethod
    def from_dict(cls, keys: Mapping[str, Any]) -> Self:
        """Takes the keys of such a file. A law can also be a frozen scipy distribution."""
        return cls._of(Subject.from_json(json.dumps(plain(keys, ""))))

    def to_toml(self) -> str:
        """The text of a file that reads back equal."""
        return self._subject.to_toml()

    def to_dict(self) -> Keys:
        """Its keys, as `from_dict` takes them."""
        keys: Keys = json.loads(self._subject.to_json())
        return keys

    def replace(self, changes: Mapping[str, Any] | None = None, /, **tables: Any) -> Self:
        """A copy with keys changed, as by the program's `--set`. None removes a key.

        A dotted key changes one value, and a table takes the place of the whole old one:
        `replace({"costs.replacement": 5e4}, policy={"failures": 8})`.
        """
        given = {**(changes or {}), **tables}.items()
        texts = [f"{key}={'none' if value is None else as_toml(plain(value, key))}" for key, value in given]
        return self._of(self._subject.with_overrides(texts))

    if not TYPE_CHECKING:

        def __getattr__(self, key: str) -> Any:
            is_key = not key.startswith("_") and key in self.to_dict()
            help = f"; to_dict()[{key!r}] reads it, and replace() changes it" if is_key else ""
            raise AttributeError(f"a {type(self).__name__} has no attribute {key!r}{help}")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Equipment) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash(json.dumps(self.to_dict(), sort_keys=True))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).from_dict, (self.to_dict(),)

    def __repr__(self) -> str:
        keys = self.to_dict()
        return "\n".join(f"{key} = {'{...}' if key == 'uncertainty' else as_toml(keys[key])}" for key in keys)

    def _repr_html_(self) -> str:
        if self._is_plant or self._subject.is_diagram():
            # A diagram may be too large to draw.
            with suppress(InputError):
                return self._subject.diagram()
        return f'<pre style="white-space:pre-wrap">{html.escape(repr(self))}</pre>'

    def _run(self, command: str, keywords: Keys, executor: Executor | None = None) -> Outcome:
        for key, value in keywords.items():
            if key not in SWITCHES:
                check_plain(value, key)
        return self._subject.run(command, keywords, None if executor is None else partial(run_all, executor))

    def solve(
        self,
        until: float | None = None,
        *,
        points: int | None = None,
        at: ArrayLike | None = None,
        tolerance: float | None = None,
        bands: bool = False,
        by_cycle: bool = False,
        cycles: int | None = None,
        method: str | None = None,
        paths: int | None = None,
        seed: int | None = None,
        executor: Executor | None = None,
    ) -> Solution:
        """A(t) and all that follows from it: at `points` (201) even times from 0 to `until`, or `at` those given.

        `tolerance` (1e-8) bounds the error of every probability. `bands` adds 90% bands from the uncertainty, and
        `by_cycle` each state's probability in each cycle. `paths` and `seed` are for what must be simulated.
        An `executor` takes the draws of the bands and the units of a plant, in chunks.
        """
        keywords = _times(until, points, at)
        keywords.update(
            tolerance=tolerance, bands=bands, by_cycle=by_cycle, cycles=cycles, method=method, paths=paths, seed=seed
        )
        return Solution._with_warnings(self._run("solve", keywords, executor))

    def check(
        self,
        until: float | None = None,
        *,
        points: int | None = None,
        at: ArrayLike | None = None,
        tolerance: float | None = None,
        cycles: int | None = None,
        paths: int | None = None,
        seed: int | None = None,
    ) -> Check:
        """Holds every method that applies against the others, or a plant against a simulation, at 41 points."""
        keywords = _times(until, 41 if points is None and at is None else points, at)
        keywords.update(tolerance=tolerance, cycles=cycles, paths=paths, seed=seed)
        return Check._with_warnings(self._run("check", keywords))

    def policy(
        self,
        *,
        max_failures: int | None = None,
        age: bool = False,
        interval: bool = False,
        published: bool = False,
        paths: int | None = None,
        seed: int | None = None,
        vary: Mapping[str, ArrayLike] | None = None,
    ) -> Policy:
        """The best failure to replace at; with `age`, the best working age too; with `interval`, the best interval.

        For a plant, every unit's policy is chosen together. `vary={key: (low, high)}` keeps the policy instead, and
        finds the best values of one or two dotted keys, which come in `optimum.at`.
        """
        keywords = dict(
            _searches(age, interval), max_failures=max_failures, published=published, paths=paths, seed=seed
        )
        keywords["ranges"] = None if vary is None else _ranges(vary)
        return Policy._with_warnings(self._run("policy", keywords))

    def sweep(
        self,
        vary: Mapping[str, ArrayLike],
        *,
        until: float | None = None,
        max_failures: int | None = None,
        age: bool = False,
        interval: bool = False,
        tolerance: float | None = None,
        cycles: int | None = None,
        paths: int | None = None,
        seed: int | None = None,
        executor: Executor | None = None,
    ) -> Sweep:
        """The best policy for each combination of values of some dotted keys, and with `until` the availability then.

        It uses all cores, or hands the rows to an `executor` in chunks.
        """
        keywords = dict(_searches(age, interval), until=time_of(until, "until"), max_failures=max_failures)
        keywords.update(tolerance=tolerance, cycles=cycles, paths=paths, seed=seed)
        keywords["vary"] = [(key, numbers_of(values, key)) for key, values in vary.items()]
        return Sweep._with_warnings(self._run("sweep", keywords, executor))

    def report(self, until: float | None = None) -> Report:
        """What to do, how sure that is and what it saves, with one page for a colleague."""
        return Report._with_warnings(self._run("report", {"until": time_of(until, "until")}))


class Model(_Equipment):
    """One unit, or a pair, that wears with every repair. The arguments are the tables and keys of a model file.

    >>> Model(weibull(shape=1.8, scale=4000, wear=geometric(1.06)), repair=exponential(mean=8))  # doctest: +SKIP
    """

    _is_plant = False

    def __init__(
        self,
        working: Any,
        *,
        repair: Any = None,
        delay: Any = None,
        equipment: Mapping[str, Any] | None = None,
        replacement: Any = None,
        planned_replacement: Any = None,
        vacation: Any = None,
        policy: Mapping[str, Any] | None = None,
        start: Mapping[str, Any] | None = None,
        costs: Mapping[str, Any] | None = None,
        uncertainty: Mapping[str, Any] | None = None,
        system: str | None = None,
        name: str | None = None,
        time_unit: str | None = None,
        currency: str | None = None,
        inspection: Mapping[str, Any] | None = None,
    ) -> None:
        if isinstance(working, str | os.PathLike):
            raise InputError("working: must be a law; wearline.load reads a file", "working")
        keys: Keys = dict(
            name=name,
            time_unit=time_unit,
            currency=currency,
            system=system,
            working=working,
            inspection=inspection,
            delay=delay,
            repair=repair,
        )
        keys.update(
            equipment=equipment, replacement=replacement, planned_replacement=planned_replacement, vacation=vacation
        )
        keys.update(policy=policy, start=start, costs=costs, uncertainty=uncertainty)
        self._subject = self.from_dict(keys)._subject

    @classmethod
    def _of(cls, subject: Subject) -> Self:
        return cast(Self, Diagram._of(subject)) if cls is Model and subject.is_diagram() else super()._of(subject)

    def expand(self) -> "Diagram":
        """The same unit as states and transitions, to edit. The error says what in it a diagram cannot hold."""
        return Diagram._of(self._subject.expand())

    def diagram(self) -> str:
        """The picture of its states and transitions, as SVG."""
        return self._subject.diagram()

    def density(
        self, at: float, *, cycle: int | None = None, bins: int | None = None, tolerance: float | None = None
    ) -> Density:
        """The densities of the elapsed repair and waiting times at one time, in `bins` (60) even bins."""
        keywords: Keys = dict(at=time_of(at, "at"), cycle=cycle, bins=bins, tolerance=tolerance)
        return Density._with_warnings(self._run("density", keywords))

    def limit(self, s: ArrayLike | None = None) -> Limit:
        """The long-run availability, outages, cost and share of each state, with the transform A*(s) at each `s`."""
        return Limit._with_warnings(self._run("limit", {"s": numbers_of(s, "s")}))


class Diagram(Model):
    """A model of your own states, and of a `transition` for each clock. A new system is in the first state.

    A state is a dictionary of any of `up`, `cost_per_time`, `reward_per_time` and `replace_instead`. The other
    arguments are the tables and keys of a model file. A notebook shows the picture.

    >>> Diagram({"working": {"up": True}, "failed": {}},
    ...         {"failure": transition("working", "failed", weibull(shape=2, scale=900), failure=True),
    ...          "repair": transition("failed", "working", exponential(mean=8))})  # doctest: +SKIP
    """

    def __init__(
        self,
        states: Mapping[str, Mapping[str, Any]],
        transitions: Mapping[str, Mapping[str, Any]],
        *,
        replacement: Any = None,
        policy: Mapping[str, Any] | None = None,
        start: Mapping[str, Any] | None = None,
        costs: Mapping[str, Any] | None = None,
        uncertainty: Mapping[str, Any] | None = None,
        name: str | None = None,
        time_unit: str | None = None,
        currency: str | None = None,
    ) -> None:
        keys: Keys = dict(name=name, time_unit=time_unit, currency=currency, system="diagram")
        keys.update(states=states, transitions=transitions, replacement=replacement)
        keys.update(policy=policy, start=start, costs=costs, uncertainty=uncertainty)
        self._subject = self.from_dict(keys)._subject

    @classmethod
    def _of(cls, subject: Subject) -> Self:
        if not subject.is_diagram():
            raise InputError("system: this is not a diagram; use wearline.load, and expand() on one unit", "system")
        return super()._of(subject)

    def _order(self) -> list[list[str]]:
        """The first state is the start, and a tie goes to the earlier transition, so order is part of a diagram."""
        keys = self.to_dict()
        return [list(keys["states"]), list(keys["transitions"])]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Diagram) and super().__eq__(other) and self._order() == other._order()

    __hash__ = Model.__hash__


class Plant(_Equipment):
    """Independent units in groups that need all, one or k of their members. With no groups they are in series.

    A unit is a `Model`, a pair of one and its number of copies, or the keys of a plant's file. A group is the list of
    its members if it needs them all, and otherwise `{"of": [...], "needs": k}`. A notebook shows the block diagram.

    >>> Plant({"motor": motor, "pump": (pump, 3)},
    ...       {"pumps": {"of": ["pump"], "needs": 2}, "station": ["motor", "pumps"]})  # doctest: +SKIP
    """

    _is_plant = True

    def __init__(
        self,
        units: Mapping[str, Model | tuple[Model, int] | Mapping[str, Any]],
        groups: Mapping[str, Iterable[str] | Mapping[str, Any]] | None = None,
        *,
        costs: Mapping[str, Any] | None = None,
        name: str | None = None,
        time_unit: str | None = None,
        currency: str | None = None,
    ) -> None:
        if not isinstance(units, Mapping):
            raise InputError("units: must be a dictionary of names and models, such as {'pump': pump}", "units")
        keys: Keys = dict(system="plant", name=name, time_unit=time_unit, currency=currency, costs=costs)
        keys["units"] = {
            key: {**unit[0].to_dict(), "count": unit[1]} if isinstance(unit, tuple) else unit
            for key, unit in units.items()
        }
        if groups:
            keys["groups"] = {
                key: group if isinstance(group, Mapping) else {"of": group} for key, group in groups.items()
            }
        self._subject = self.from_dict(keys)._subject

    def unit(self, name: str) -> Model:
        """The model of one unit."""
        subject = self._subject.unit(name)
        if subject is None:
            raise InputError(f"the plant has no unit {name!r}")
        return Model._of(subject)

    def diagram(self) -> str:
        """The block diagram, as SVG."""
        return self._subject.diagram()

    def limit(self) -> Limit:
        """The long-run availability, outages and cost, and each unit's share in them."""
        return Limit._with_warnings(self._run("limit", {}))


def _either(subject: Subject) -> Model | Plant:
    return Plant._of(subject) if subject.is_plant() else Model._of(subject)


def load(path: str | os.PathLike[str]) -> Model | Plant:
    """Reads a file that holds either a model or a plant."""
    return _either(Subject.from_path(path))


def example(name: str) -> Model | Plant:
    """One of the built-in `examples()`."""
    return _either(Subject.example(name))


def examples() -> dict[str, str]:
    """The name of each built-in example, and what it shows."""
    return {name: summary for name, summary in _native.examples()}
