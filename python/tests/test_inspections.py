import pickle

import numpy as np
import pytest
import wearline as wl

RATE, INTERVAL = 2e-5, 1000.0
MEAN = 1 + np.expm1(-RATE * INTERVAL) / (RATE * INTERVAL)


def valve():
    return wl.Model(wl.exponential(rate=RATE), inspection={"interval": INTERVAL})


def test_a_unit_and_its_diagram_have_the_mean_of_the_formula():
    transitions = {
        "sticks": wl.transition("sound", "stuck", wl.exponential(rate=RATE)),
        "test": wl.transition("stuck", "sound", every=INTERVAL, first=INTERVAL),
    }
    for model in (valve(), wl.Diagram({"sound": {"up": True}, "stuck": {}}, transitions)):
        assert model.limit().unavailability == pytest.approx(MEAN, rel=1e-9)
        assert model.solve(at=[3 * INTERVAL]).mean_unavailability[0] == pytest.approx(MEAN, rel=1e-9)


def test_a_transition_needs_a_law_or_a_calendar_and_not_both():
    with pytest.raises(wl.InputError, match="law"):
        wl.transition("a", "b")
    with pytest.raises(wl.InputError, match="every"):
        wl.Diagram({"a": {"up": True}, "b": {}}, {"t": wl.transition("a", "b", wl.exponential(mean=1), every=2)})


def test_the_plot_has_every_tooth_however_few_points_were_solved():
    plant = wl.Plant({"valve": valve()}, {"all": {"of": ["valve"]}})
    for subject in (valve(), plant):
        ax = pickle.loads(pickle.dumps(subject.solve(until=4 * INTERVAL, points=2))).plot()
        curve, mean = (line.get_ydata() for line in ax.lines)
        assert ax.get_ylabel() == "Unavailability"
        assert np.sum(np.diff(curve) < -0.999 * -np.expm1(-RATE * INTERVAL)) == 4
        assert mean[0] == pytest.approx(MEAN)


def test_the_long_run_is_drawn_and_tabulated_by_state():
    limit = valve().limit()
    assert [bar.get_width() for bar in limit.plot().patches][-2:] == pytest.approx([MEAN, 1 - MEAN])
    assert list(limit.to_pandas()["state"]) == ["working", "hidden"]
