"""Making models, and what is said when that goes wrong."""

import doctest
import warnings

import numpy as np
import pytest
import wearline as wl
from scipy import stats


def test_the_docstring_holds():
    assert doctest.testmod(wl) == doctest.TestResults(failed=0, attempted=4)


def test_every_law_and_process_gives_the_keys_of_a_file():
    laws = [
        wl.weibull(shape=2, mean=3, location=1),
        wl.gamma(mean=2, sd=1),
        wl.lognormal(sigma=1, mu=0),
        wl.normal(5, 1),
    ]
    laws += [
        wl.gompertz(shape=0.1, scale=2),
        wl.uniform(1, 2),
        wl.deterministic(2),
        wl.piecewise_hazard(np.arange(2), (1, 2)),
    ]
    for law in [*laws, wl.delta_shock(stats.expon(), 0.5)]:
        assert wl.Model.from_toml(wl.Model(law).to_toml()).to_dict()["working"]["law"] == law["law"]
    processes = [
        wl.geometric(1.1),
        wl.extended_geometric(1.1, 0.5),
        wl.arithmetic_geometric(1.1, 0),
        wl.partial_product(1.1),
    ]
    for wear in [*processes, wl.minimal(), wl.kijima_1(0.5), wl.kijima_2(0.5)]:
        assert wl.Model(wl.law(stats.weibull_min(2), wear=wear)).to_dict()["working"]["wear"] == wear


@pytest.mark.parametrize(
    "frozen",
    [
        stats.expon(scale=3),
        stats.expon(1, 2),
        stats.weibull_min(1.7, 0.5, 3),
        stats.weibull_min(scale=2, c=0.8),
        stats.rayleigh(scale=2),
        stats.gamma(2.5, scale=1.5),
        stats.erlang(3),
        stats.chi2(5),
        stats.lognorm(0.8, scale=6),
        stats.gompertz(0.2, scale=3),
        stats.uniform(1, 4),
        stats.norm(3, 0.4),
        stats.truncnorm(-1.5, np.inf, 3, 2),
    ],
)
@pytest.mark.filterwarnings("ignore:the model gives repairs no duration")
def test_a_scipy_distribution_keeps_its_survival_function(frozen):
    solution = wl.Model(frozen).solve(6, points=13, tolerance=1e-4)
    assert np.abs(solution.reliability - frozen.sf(solution.time)).max() < 1e-9


@pytest.mark.parametrize(
    ("frozen", "phrase"),
    [
        (stats.pareto(1), "pareto has no mean"),
        (stats.gamma(2, loc=-1), "gamma begins at -1"),
        (stats.norm(1, 1), "cut at 0"),
        (stats.gamma, "not a frozen"),
        (stats.poisson(2), "poisson"),
    ],
)
def test_a_distribution_that_is_no_duration_is_refused_by_name(frozen, phrase):
    with pytest.raises(wl.InputError, match=phrase) as refusal:
        wl.Model(wl.exponential(mean=1), equipment={"failure_rate": 1, "replacement": frozen})
    assert refusal.value.key == "equipment.replacement"


def test_an_error_keeps_its_key_and_its_line():
    with pytest.raises(ValueError, match="positive") as refusal:
        wl.Model.from_toml("[working]\nlaw = 'exponential'\nmean = -1")
    assert (refusal.value.key, refusal.value.line) == ("working.mean", 3)
    with pytest.raises(wl.InputError) as refusal:
        wl.Model(wl.exponential(mean=np.nan))
    assert (refusal.value.key, refusal.value.line) == ("working.mean", None)
    with pytest.raises(FileNotFoundError):
        wl.Model.from_file("no such file.toml")
    with pytest.raises(wl.InputError, match="use wearline.Plant"):
        wl.Model.from_dict(wl.example("bridge").to_dict())


@pytest.mark.parametrize(
    ("arguments", "key"),
    [
        ({"points": -1}, "points"),
        ({"until": "soon"}, "until"),
        ({"method": "guess"}, "method"),
        ({"at": [1], "until": 2}, "at"),
        ({"at": np.array([1], "m8[h]")}, "at"),
        ({"at": np.nan}, "at"),
    ],
)
def test_a_bad_argument_is_named(arguments, key):
    with pytest.raises(wl.InputError) as refusal:
        wl.example("pump").solve(**arguments)
    assert refusal.value.key == key


def test_replace_changes_keys_and_leaves_the_original():
    pump = wl.example("pump")
    changed = pump.replace({"repair.mean": np.float32(4), "name": 'a "b" é'}, policy=None, delay=stats.gamma(2))
    keys = changed.to_dict()
    assert (keys["repair"]["mean"], keys["name"], keys["delay"]["law"], "policy" in keys) == (
        4,
        'a "b" é',
        "gamma",
        False,
    )
    assert pump == wl.example("pump") != changed


def test_warnings_are_python_warnings_at_the_callers_line():
    with pytest.warns(wl.WearlineWarning, match="allow more cycles") as caught:
        wl.example("delayed-repair").solve(100, cycles=2)
    assert caught[0].filename == __file__
    with pytest.warns(wl.WearlineWarning, match="extrapolates"):
        wl.example("pump").replace({"uncertainty.cycles": 3}).policy()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert wl.example("pump").solve().tolerance_met


@pytest.mark.parametrize(
    ("slip", "cure"),
    [
        (lambda pump: pump.policy(age=3000), "policy.working_age"),
        (lambda pump: pump.solve(np.timedelta64(365, "ns")), "plain number"),
        (lambda pump: pump.solve(9).plot("curve.png"), "savefig"),
        (lambda pump: pump.replace({"costs.replacement": "400,000"}), "= 400000, or 400 if"),
        (lambda pump: wl.Plant([pump, pump]), "dictionary"),
        (lambda pump: wl.Plant({"a": pump}, costs={"per_failure": 1}), "units.NAME.costs"),
        (lambda pump: wl.Model("pump.toml"), "wearline.load"),
        (lambda pump: wl.example("delayed-repair").report(9).save("report.pdf"), "in .html"),
    ],
)
def test_a_slip_is_answered_with_its_cure(slip, cure):
    with pytest.raises(wl.InputError, match=cure):
        slip(wl.example("pump"))


def test_a_key_is_no_attribute_and_the_error_says_how_to_read_it():
    with pytest.raises(AttributeError, match=r"to_dict\(\)\['working'\] reads it"):
        _ = wl.example("pump").working
    assert not hasattr(wl.example("station"), "density")


def test_an_optimum_can_be_taken_as_the_policy():
    pump = wl.example("pump")
    best = pump.policy().optimum
    assert pump.replace(policy=best) == pump.replace(policy={"failures": best.failures})


def test_an_inverted_ratio_is_warned_of():
    with pytest.warns(wl.WearlineWarning, match="gets better with each repair"):
        wl.example("pump").replace({"working.wear.ratio": 0.87, "repair.wear": None}).policy()
