"""A DataFrame gives the fit that its file does."""

import pickle

import numpy as np
import pandas as pd
import pytest
import wearline as wl

TIMES = ["failed", "started", "restored"]


@pytest.fixture
def path(project):
    return project / "examples/logs/pump-outages.csv"


@pytest.fixture
def frame(path):
    return pd.read_csv(path, skiprows=1, parse_dates=TIMES)


def figures(fit):
    return [fit.units, fit.failures, fit.working.mean, fit.working.ratio, fit.repair.mean, fit.delay.mean]


def test_timestamps_of_any_kind(frame, path):
    zones = dict(zip(TIMES, ["Europe/Berlin", "America/New_York", "Asia/Kolkata"], strict=True))
    variants = [
        frame,
        frame.astype(dict.fromkeys(TIMES, "datetime64[s]")),
        frame.astype(str),
        frame.astype(object),
        frame.set_index(["pump", "failed"]),
        frame.astype({"pump": "category"}).sample(frac=1, random_state=1),
        frame.assign(**{key: frame[key].dt.tz_localize("UTC").dt.tz_convert(zone) for key, zone in zones.items()}),
        {key: frame[key].to_numpy() for key in frame},
    ]
    expected = pytest.approx(figures(wl.fit(path)))
    for variant in variants:
        assert figures(wl.fit(variant)) == expected


def test_lengths_of_time(frame, path):
    lengths = frame.assign(delay=frame.started - frame.failed, ttr=frame.restored - frame.started).drop(
        columns=TIMES[1:]
    )
    assert figures(wl.fit(lengths)) == pytest.approx(figures(wl.fit(path)))


@pytest.mark.filterwarnings("ignore::wearline.WearlineWarning")
def test_missing_values_are_blanks(frame, tmp_path):
    frame.loc[44, "restored"], frame.loc[7, "started"], frame.loc[3, "pump"] = pd.NaT, pd.NaT, None
    frame.to_csv(tmp_path / "gaps.csv", index=False)
    assert figures(wl.fit(frame.convert_dtypes())) == pytest.approx(figures(wl.fit(tmp_path / "gaps.csv")))
    lives = {
        "hours": pd.array([410, 620, pd.NA, 800, 955, 1000], "Int64"),
        "failed": [True, True, True, False, True, False],
    }
    assert wl.fit(pd.DataFrame(lives), items=True).observed.mtbf == pytest.approx(3785 / 3)


def test_the_end_of_observation_is_a_timestamp(frame, path):
    fit = wl.fit(frame, observed_until=pd.Timestamp("2025-01-01"))
    assert fit.censored == 4 and figures(fit) == pytest.approx(figures(wl.fit(path, observed_until="2025-01-01")))


def test_a_refusal_names_the_arguments():
    with pytest.raises(wl.InputError, match='uptime="time" items=True'):
        wl.fit({"time": np.array([90.0, 41, 77, 30, 36])})


def test_a_fit_gives_its_model_and_its_fleet_also_after_pickling(frame):
    fit = pickle.loads(pickle.dumps(wl.fit(frame)))
    costs = {"downtime_per_time": 400, "per_failure": 3000, "replacement": 45000}
    assert fit.model.replace(costs=costs).policy().uncertainty.failures[0] >= 5
    assert fit.fleet.replace({"models.fitted.costs": costs}).policy().optimum.units["P-101"].failures == 7


def test_saving_keeps_every_edit_and_refuses_a_log(frame, path, tmp_path):
    fit, model, log = wl.fit(frame), tmp_path / "pump.toml", tmp_path / "log.csv"
    assert fit.save(model) is None and pickle.loads(pickle.dumps(fit)).save(model) is None
    assert wl.load(model) == fit.model
    edits = {"pump.toml.bak": model.read_text() + "# Ask about the seal.\n", "pump.toml.2.bak": "[costs\n"}
    for name, text in edits.items():
        model.write_text(text)
        assert fit.save(model) == tmp_path / name
    assert {kept.name: kept.read_text() for kept in tmp_path.glob("*.bak")} == edits

    log.write_bytes(path.read_bytes())
    with pytest.raises(wl.InputError, match="failure log"):
        fit.save(log)
    assert log.read_bytes() == path.read_bytes()
