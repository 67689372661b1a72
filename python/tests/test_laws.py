"""Mixtures, tables, and the laws that become tables: any of scipy's, and any hazard function."""

import math
import pickle

import numpy as np
import pytest
import wearline as wl
from scipy import integrate, stats

REPAIR = wl.exponential(mean=0.5)


@pytest.mark.parametrize(
    "frozen",
    [
        stats.invgauss(0.5, scale=4),
        stats.fatiguelife(0.4, scale=2),
        stats.gamma(2.5, 1, 0.5),
        stats.pareto(2.5),
        stats.lomax(1.5),
        stats.beta(2, 3, scale=4),
        stats.exponweib(0.8, 0.9),
        stats.fisk(2.5, scale=2),
        # scipy takes the survival functions of these two as 1 - F, which ends in noise.
        stats.mielke(10.4, 4.6),
        stats.geninvgauss(2.3, 1.5),
    ],
    ids=lambda frozen: frozen.dist.name,
)
def test_a_scipy_law_keeps_eight_digits(frozen):
    model = wl.Model(frozen, repair=REPAIR)
    solution = model.solve(5, points=38)
    assert solution.tolerance_met
    assert np.abs(solution.reliability - frozen.sf(solution.time)).max() < 1e-11
    assert model.limit().mean_up_time == pytest.approx(frozen.mean(), rel=1e-9)


def test_the_first_cycle_follows_a_quadrature():
    working, repair = stats.invgauss(0.5, scale=4), stats.halfnorm(scale=0.7)
    solution = wl.Model(working, repair=repair).solve(at=[1.3, 3.1], by_cycle=True)
    for time, got in zip(solution.time, solution.by_cycle.repair[0], strict=True):
        want, _ = integrate.quad(lambda x, t: working.pdf(x) * repair.sf(t - x), 0, time, (time,), epsabs=1e-13)
        assert abs(got - want) <= solution.error_estimate <= 1e-8


@pytest.mark.parametrize(
    ("function", "native"),
    [
        (lambda y: 0.5 * y, wl.weibull(shape=2, scale=2)),
        (lambda y: y / (1 + y), wl.gamma(shape=2, scale=1)),
        (lambda y: 0.1 * math.exp(y), wl.gompertz(shape=0.1, scale=1)),
        (lambda y: 0.5 * max(y - 1, 0), wl.weibull(shape=2, scale=2, location=1)),
        (lambda y: 0.2 if y < 1 else 0.9, wl.piecewise_hazard([0, 1], [0.2, 0.9])),
    ],
)
def test_a_hazard_function_is_within_the_estimate_of_its_own_law(function, native):
    working = wl.weibull(shape=2, scale=5, wear=wl.geometric(1.1))
    got, want = (wl.Model(working, repair=law).solve(15, points=14) for law in (wl.hazard(function), native))
    assert np.abs(got.availability - want.availability).max() <= got.error_estimate + want.error_estimate < 2e-8


@pytest.mark.filterwarnings("ignore::wearline.WearlineWarning")
def test_an_old_unit_beyond_its_table_is_warned_of():
    law = wl.hazard(lambda y: 2 / (1 + y), wear=wl.minimal())
    solution = wl.Model(law, repair=wl.deterministic(0)).solve(at=9)
    assert solution.expected_failures[0] == pytest.approx(2 * math.log(10), abs=1e-7)
    beyond = {"virtual_age": 10 * law["times"][-1]}
    assert "tabulated law" in wl.Model(law, repair=REPAIR, start=beyond).solve(at=9).warnings[0]


def test_a_steady_hazard_at_the_start_gives_a_finite_outage_rate():
    frozen = stats.halfnorm()
    assert wl.Model(frozen, repair=REPAIR).solve(at=[0, 1]).outage_rate[0] == pytest.approx(frozen.pdf(0), rel=1e-9)


def test_such_a_model_saves_and_pickles():
    parts = [(0.2, stats.invgauss(0.5)), (0.5, wl.log_logistic(shape=3, mean=4))]
    parts.append((0.3, wl.tabulated([1, 2, 5], survival=[0.9, 0.6, 0.1])))
    model = wl.Model(wl.mixture(parts, wear=wl.geometric(1.1)), repair=wl.hazard(lambda y: 1 + y))
    want = model.solve(at=3).availability
    for copy in (pickle.loads(pickle.dumps(model)), wl.Model.from_toml(model.to_toml())):
        assert copy.to_dict() == model.to_dict()
        assert copy.solve(at=3).availability == want


@pytest.mark.parametrize(
    ("function", "phrase"),
    [
        (lambda y: 1 - y, "zero or more"),
        (lambda y: math.nan, "gives nan"),
        (lambda y: "one", "gives one"),
        (lambda y: math.log(y - 1), "raises ValueError"),
        (lambda y: 0, "0 at every time"),
        (lambda y: 1 / y, "infinite"),
        (lambda y: math.exp(-y), "may never end"),
        (lambda y: 1 / (1 + y), "no mean"),
    ],
)
def test_a_function_that_is_no_hazard_is_refused_by_name(function, phrase):
    with pytest.raises(wl.InputError, match=f"<lambda>.*{phrase}"):
        wl.hazard(function)


@pytest.mark.parametrize("frozen", [stats.expon([1, 2]), stats.norm([9, 10]), stats.invgauss([1, 2])])
def test_a_scipy_law_with_a_list_for_a_parameter_is_refused(frozen):
    with pytest.raises(wl.InputError, match="has a list for a parameter"):
        wl.Model(frozen, repair=REPAIR)


def test_a_part_without_its_weight_is_refused():
    with pytest.raises(wl.InputError, match="a weight and a law") as refusal:
        wl.mixture([(0.5, REPAIR), REPAIR])
    assert refusal.value.key == "parts.2"
