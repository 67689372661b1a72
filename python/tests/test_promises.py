"""The names and the arguments that programs rely on. Add to these lists, and never take from them."""

import inspect

import pytest
import wearline as wl

NAMES = """hazard log_logistic mixture tabulated
    Check Density Fit InputError Limit Model Plant Policy Record Report Rows Solution Sweep WearlineWarning
    arithmetic_geometric delta_shock deterministic example examples exponential extended_geometric fit gamma geometric
    gompertz kijima_1 kijima_2 law load lognormal minimal normal partial_product piecewise_hazard uniform weibull"""
NAMES += " Curves Diagram transition"
SHARED = "from_file from_toml from_dict to_toml to_dict replace solve check limit policy sweep report"
ARGUMENTS = {
    wl.Model: """working repair delay equipment replacement planned_replacement vacation policy start costs
        uncertainty system name time_unit currency inspection""",
    wl.Plant: "units groups costs name time_unit currency",
    wl.Diagram: "states transitions replacement policy start costs uncertainty name time_unit currency",
    wl.transition: "from_ to law wear paused_in cycle failure cost every first",
    wl.Model.expand: "self",
    wl.Model.diagram: "self",
    wl.Model.solve: "self until points at tolerance bands by_cycle cycles method paths seed executor",
    wl.Model.check: "self until points at tolerance cycles paths seed",
    wl.Model.density: "self at cycle bins tolerance",
    wl.Model.limit: "self s",
    wl.Model.policy: "self max_failures age interval published paths seed vary",
    wl.Model.sweep: "self vary until max_failures age interval tolerance cycles paths seed executor",
    wl.Model.report: "self until",
    wl.hazard: "function wear",
    wl.log_logistic: "shape scale mean wear",
    wl.mixture: "parts wear",
    wl.tabulated: "times survival cumulative_hazard location wear",
    wl.fit: """log process law unit site uptime downtime failed started restored time event censored entry count
        in_service ignore items sequence event_word observed_until time_unit date_order decimal numeric_dates sheet""",
}


def public(thing):
    return {name for name in dir(thing) if not name.startswith("_")}


def test_names():
    assert public(wl) == set(wl.__all__) == set(NAMES.split())
    assert public(wl.Model) == {*SHARED.split(), "density", "expand", "diagram"}
    assert public(wl.Diagram) == public(wl.Model)
    assert public(wl.Curves) == {"keys", "to_pandas"}
    assert {"states", "by_cycle", "transitions"} <= set(wl.Solution.__annotations__)
    assert "mean_unavailability" in wl.Solution.__annotations__
    assert {"states", "cost_rate"} <= set(wl.Limit.__annotations__)
    assert public(wl.Plant) == {*SHARED.split(), "unit", "diagram"}
    assert public(wl.Fit) == {"model", "fleet", "save", "plot", "to_dict", "to_pandas"}
    assert public(wl.Report) == {"html", "save", "to_dict", "to_pandas"}


@pytest.mark.parametrize("call", ARGUMENTS)
def test_arguments(call):
    assert list(inspect.signature(call).parameters) == ARGUMENTS[call].split()
    assert call.__doc__
