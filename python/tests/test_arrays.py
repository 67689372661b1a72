"""numpy's arrays and scalars are read as the numbers that they show, or refused by name."""

import datetime

import numpy as np
import pandas as pd
import pytest
import scipy.stats
import wearline as wl

pytestmark = pytest.mark.filterwarnings("ignore::wearline.WearlineWarning")

HOURS = [910.5, 640.25, 720.0, 380.5, 455.0, 210.0, 260.0, 120.5]
HIDDEN = [False, False, True, False, False, False, False, False]


def field(values, dtype):
    """A column of a packed structured array: unaligned, with a stride that is no multiple of its item's size."""
    records = np.zeros(len(values), [("name", "S3"), ("value", dtype)])
    records["value"] = values
    return records["value"]


def unaligned(values):
    return np.frombuffer(b"x" + np.array(values).tobytes(), offset=1)


LAYOUTS = {
    "structured": lambda values: field(values, "f8"),
    "structured and byte-swapped": lambda values: field(values, ">f8"),
    "structured float32": lambda values: field(values, "f4"),
    "a Series over a structured array": lambda values: pd.Series(field(values, "f8"), copy=False),
    "byte-swapped": lambda values: np.array(values, ">f8"),
    "unaligned": unaligned,
    "every other": lambda values: np.repeat(values, 2)[::2],
    "reversed": lambda values: np.array(values[::-1])[::-1],
    "long double": lambda values: np.array(values, np.longdouble),
    "nothing masked": lambda values: np.ma.array(values, mask=False),
    "nullable": lambda values: pd.array(values, "Float64"),
}


def mtbf(cells):
    return wl.fit({"hours": cells}, uptime="hours", items=True, time_unit="hour").observed.mtbf


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_any_layout_in_memory_gives_the_same_numbers(layout):
    pump = wl.example("delayed-repair")
    assert mtbf(layout(HOURS)) == pytest.approx(np.mean(HOURS))
    assert list(pump.solve(at=layout([0.5, 2.25, 3.0])).time) == [0.5, 2.25, 3.0]
    rows = wl.example("pump").sweep({"repair.median": layout([4.5, 8.0])}).to_dict()["rows"]
    assert [row["values"]["repair.median"] for row in rows] == [4.5, 8.0]
    hazard = wl.Model(wl.piecewise_hazard(layout([0.0, 2.5]), layout([0.25, 0.5])))
    assert hazard == wl.Model(wl.piecewise_hazard([0, 2.5], [0.25, 0.5]))


MINUTES = (np.array(HOURS) * 60).astype("m8[m]")


@pytest.mark.parametrize(
    "cells", [MINUTES, field(MINUTES, ">m8[s]"), list(MINUTES), MINUTES.tolist(), pd.to_timedelta(MINUTES)]
)
def test_timedeltas_in_a_log_are_lengths_of_time(cells):
    assert mtbf(cells) == pytest.approx(np.mean(HOURS))


@pytest.mark.parametrize("dtype", ["f8", "f4", "i8", "m8[h]", "U9", object])
def test_a_masked_cell_is_a_blank(dtype):
    whole_hours = np.array(HOURS).astype(int)
    cells = np.ma.array(whole_hours.astype(dtype), mask=HIDDEN)
    assert mtbf(cells) == mtbf(list(cells)) == pytest.approx(np.delete(whole_hours, 2).mean())


def test_a_masked_timestamp_is_a_blank():
    failed = np.datetime64("2024-01-01T00") + np.cumsum(HOURS).astype("m8[h]")
    columns = [np.ma.array(field(failed, ">M8[s]"), mask=HIDDEN), np.delete(failed, 2), failed]
    # Records compare by identity, so their values are compared as dictionaries.
    masked, deleted, whole = (dict(wl.fit({"failed": cells}).observed) for cells in columns)
    assert masked == deleted != whole


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ([np.timedelta64(5, "h"), 7.5, 9.0], "both timedeltas and plain numbers"),
        (np.array([5, 7, 9], "m8[M]"), "no fixed length"),
        (np.ones((3, 2)), "flat list"),
        ([[5.0, 7.0], [9.0]], "flat list"),
        (np.array(HOURS) + 1j, r"910\.5\+1j"),
        ([*HOURS, True], "'hours' has True"),
        ([910, np.False_, 720, 380], "'hours' has False"),
        ([*MINUTES, True], "'hours' has True"),
    ],
)
def test_a_column_that_holds_no_times_is_refused(cells, cause):
    with pytest.raises(wl.InputError, match=cause):
        mtbf(cells)


def test_a_column_of_flags_may_mix_true_and_false_with_1_and_0():
    log = {"hours": HOURS, "failed": [True, 1, 1, False, True, 0, 1, True]}
    assert wl.fit(log, items=True).observed.mtbf == pytest.approx(sum(HOURS) / 6)


NO_NUMBERS = [
    (np.timedelta64(16, "h"), "timedelta"),
    (np.timedelta64(16, "ns"), "timedelta"),
    (np.array(np.timedelta64(16, "ns")), "timedelta"),
    (pd.Timedelta(hours=16), "timedelta"),
    (datetime.timedelta(hours=16), "timedelta"),
    (np.datetime64("2024-01-01", "ns"), "date"),
    (pd.Timestamp("2024-01-01"), "date"),
    (np.ma.masked, "masked"),
    (np.ma.array(16.0, mask=True), "masked"),
    (pd.NA, "missing"),
    (pd.NaT, "missing"),
    (True, "[Tt]rue"),
    (np.True_, "True"),
    (16 + 1j, "complex"),
    (np.complex64(16 + 1j), "complex"),
]
# Each place that takes a number, by the key that its refusal names.
PLACES = [
    ("working.mean", lambda pump, value: wl.Model(wl.exponential(mean=value))),
    ("working.times", lambda pump, value: wl.Model(wl.piecewise_hazard([0, value], [1, 2]))),
    ("working", lambda pump, value: wl.Model(scipy.stats.expon(scale=value))),
    ("repair.median", lambda pump, value: pump.replace({"repair.median": value})),
    ("policy.interval", lambda pump, value: pump.replace(policy={"interval": value})),
    ("units.pump.count", lambda pump, value: wl.Plant({"pump": (pump, value)})),
    ("repair.median", lambda pump, value: pump.sweep({"repair.median": [4.0, value]})),
    ("until", lambda pump, value: pump.solve(value)),
    ("until", lambda pump, value: pump.report(value)),
    ("at", lambda pump, value: pump.check(at=[1.0, value])),
    ("at", lambda pump, value: pump.density(value)),
    ("s", lambda pump, value: pump.limit(value)),
    ("tolerance", lambda pump, value: pump.solve(9, tolerance=value)),
    ("points", lambda pump, value: pump.solve(9, points=value)),
    ("max_failures", lambda pump, value: pump.policy(max_failures=value)),
]


@pytest.mark.parametrize(("value", "cause"), NO_NUMBERS, ids=repr)
def test_what_only_passes_for_a_number_is_refused_everywhere(value, cause):
    pump = wl.example("pump")
    for key, place in PLACES:
        with pytest.raises(wl.InputError, match=cause) as refusal:
            place(pump, value)
        assert refusal.value.key == key


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (np.ma.array([0.0, 5.0], mask=[False, True]), "masked"),
        (np.array([0, 5], "m8[ns]"), "timedelta"),
        (pd.Series(pd.to_timedelta([0, 5], "h")), "timedelta"),
        (pd.array([0, None], "Int64"), "missing"),
        (np.array([0, 5], "M8[ns]"), "date"),
        (np.array([False, True]), "True"),
        (np.array([0, 5j]), "complex"),
    ],
)
def test_an_array_that_only_passes_for_numbers_is_refused(values, cause):
    pump = wl.example("pump")
    for place in [
        lambda: pump.solve(at=values),
        lambda: pump.sweep({"repair.median": values}),
        lambda: wl.Model(wl.piecewise_hazard(values, [1, 2])),
    ]:
        with pytest.raises(wl.InputError, match=cause):
            place()


def test_uneven_lists_of_times_are_refused():
    with pytest.raises(wl.InputError, match="at: must be a plain number or a list"):
        wl.example("pump").solve(at=[1.0, [2.0, 3.0]])
