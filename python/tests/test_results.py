"""Every result pickles, prints, plots and becomes a DataFrame."""

import pickle
import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest
import wearline as wl

pytestmark = pytest.mark.filterwarnings("ignore::wearline.WearlineWarning")
PUMP = wl.example("pump").replace({"equipment": None, "uncertainty.intervals.working.scale": [3000, 5000]})
STATION = wl.example("station")
RESULTS = {
    "solve": lambda: PUMP.solve(9000, points=5, bands=True),
    "density": lambda: PUMP.density(9000, bins=8),
    "check": lambda: PUMP.check(9000, points=3, paths=200),
    "limit": lambda: PUMP.limit(),
    "policy": lambda: PUMP.policy(),
    "interval": lambda: wl.example("overhaul").policy(interval=True),
    "age": lambda: wl.example("age-replacement").policy(age=True),
    "sweep": lambda: PUMP.sweep({"repair.mean": [4, 8], "costs.replacement": np.linspace(1e4, 9e4, 3)}),
    "plant solve": lambda: STATION.solve(9000, points=5),
    "plant check": lambda: STATION.check(9000, points=3, paths=200),
    "plant limit": lambda: STATION.limit(),
    "plant policy": lambda: STATION.policy(),
    "plant sweep": lambda: STATION.sweep({"units.pump.count": [2, 3]}),
    "fit": lambda: wl.fit({"tbf": [910, 640, 720, 380, 455, 210, 260, 120]}),
    "fit of items": lambda: wl.fit({"hours": [910, 640, 720, 380, 455]}, uptime="hours", items=True),
    "report": lambda: wl.example("delayed-repair").report(30),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_works_before_and_after_pickling(name):
    result = RESULTS[name]()
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.to_dict(), repr(copy), copy._repr_html_()) == (result.to_dict(), repr(result), result._repr_html_())
    assert len(copy.to_pandas()) > 0 and copy.to_pandas().equals(result.to_pandas())
    assert all(hasattr(copy, key) for key in [*result.to_dict(), *type(result).__annotations__])
    if name != "report":
        figure, ax = plt.subplots()
        assert copy.plot(ax) is ax and ax.has_data() and ax.get_xlabel()
        figure.canvas.draw()
        plt.close(figure)


def test_a_frame_has_every_digit_and_rows_keep_their_names():
    solution, sweep = PUMP.solve(9000), RESULTS["sweep"]()
    assert np.array_equal(solution.to_pandas()["availability"], solution.availability)
    assert solution.to_pandas().dtypes.eq(float).all() and sweep.to_pandas()["optimum_failures"].dtype == int
    assert [row.values["repair.mean"] for row in sweep] == [4, 4, 4, 8, 8, 8]
    assert list(sweep.rows.to_pandas()["optimum.failures"]) == list(sweep.to_pandas()["optimum_failures"])
    assert solution.bands is None and not hasattr(solution, "availabilty")


def test_models_and_errors_pickle():
    for model in (PUMP, STATION):
        assert pickle.loads(pickle.dumps(model)) == model
    error = pickle.loads(pickle.dumps(wl.InputError("wrong", "a.b", 3)))
    assert (str(error), error.key, error.line) == ("wrong", "a.b", 3)


def test_a_name_stays_text_in_a_notebook():
    model = PUMP.replace(name="<script>")
    assert all(
        "<script>" not in shown._repr_html_() for shown in (model, model.limit(), STATION.replace(name="<script>"))
    )


def test_numpy_is_the_only_dependency():
    blocked = "import sys; sys.modules.update(pandas=None, scipy=None, matplotlib=None); import wearline as wl; "
    use = "print(wl.fit({'tbf': [90, 64, 72, 38, 45]}).failures); wl.example('pump').solve().to_pandas()"
    ran = subprocess.run([sys.executable, "-c", blocked + use], capture_output=True, text=True)
    assert ran.stdout == "5\n" and "pip install pandas" in ran.stderr


def test_the_best_value_of_any_key():
    bearing = wl.example("age-replacement")
    found = bearing.policy(vary={"policy.working_age": (100, 3000)})
    assert found.optimum.at[0] == pytest.approx(493.047, abs=1e-3)
    assert found.curve.cost_rate.min() == found.optimum.cost_rate
    assert found.plot().get_xlabel() == "policy.working_age"
    with pytest.warns(wl.WearlineWarning, match="upper end"):
        assert bearing.policy(vary={"policy.working_age": (100, 300)}).outcome == "search-limit"
    with pytest.raises(wl.InputError, match="two ends"):
        bearing.policy(vary={"policy.working_age": (100, 200, 300)})
