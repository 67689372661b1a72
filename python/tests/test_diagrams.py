"""Diagrams of states and transitions."""

import pickle

import numpy as np
import pytest
import scipy.stats
import wearline as wl

STATES = {"Running": {"up": True, "reward_per_time": 6}, "in repair": {}}
TRANSITIONS = {
    "failures": wl.transition("Running", "in repair", wl.exponential(rate=0.1), failure=True, cost=30),
    "Put-Right": wl.transition("in repair", "Running", scipy.stats.expon(scale=2), cycle="next"),
}


@pytest.fixture
def unit():
    return wl.Diagram(STATES, TRANSITIONS, name="<Pump>")


def test_results_go_by_the_diagrams_names(unit):
    solution = unit.solve(10, points=5, by_cycle=True)
    time = solution.time
    up = (5 + np.exp(-0.6 * time)) / 6
    assert solution.states.keys() == ["Running", "in repair"]
    assert solution.states.Running == pytest.approx(up, abs=1e-8)
    assert solution.by_cycle.Running[0] == pytest.approx(np.exp(-0.1 * time), abs=1e-8)
    # "failures" is also the name of a range in other results, which is read as a tuple.
    assert isinstance(solution.transitions.failures, np.ndarray)
    assert solution.transitions.failures == pytest.approx(time / 12 + (1 - np.exp(-0.6 * time)) / 36, abs=1e-7)
    assert solution.transitions.failures - solution.transitions["Put-Right"] == pytest.approx(1 - up, abs=1e-7)
    limit = unit.limit()
    assert dict(limit.states) == pytest.approx({"Running": 5 / 6, "in repair": 1 / 6})
    assert limit.cost_rate == pytest.approx(30 / 12 - 5)
    assert wl.example("pump").solve(at=1).transitions is None


def test_curves_become_tables(unit):
    solution = unit.solve(at=[4, 1, 2], by_cycle=True)
    states, by_cycle = solution.states.to_pandas(), solution.by_cycle.to_pandas()
    assert states.loc[1.0, "in repair"] == solution.states["in repair"][1]
    assert by_cycle.loc[(2, 4.0), "Running"] == solution.by_cycle.Running[1, 0]
    assert list(solution.transitions.to_pandas()) == ["failures", "Put-Right"]


def test_a_diagram_is_saved_and_pickled(unit, tmp_path):
    (tmp_path / "unit.toml").write_text(unit.to_toml())
    solution = unit.solve(at=3)
    for copy in [wl.load(tmp_path / "unit.toml"), wl.Model.from_dict(unit.to_dict()), pickle.loads(pickle.dumps(unit))]:
        assert type(copy) is wl.Diagram and copy == unit and hash(copy) == hash(unit)
        assert copy.solve(at=3).to_dict() == solution.to_dict()
    assert pickle.loads(pickle.dumps(solution)).transitions["Put-Right"] == solution.transitions["Put-Right"]
    assert pickle.loads(pickle.dumps(unit.limit())).states["in repair"] == unit.limit().states["in repair"]
    assert wl.Diagram(dict(reversed(STATES.items())), TRANSITIONS, name="<Pump>") != unit


def test_a_diagram_is_changed_and_swept(unit):
    slower = unit.replace({"transitions.Put-Right": wl.transition("in repair", "Running", wl.uniform(5, 15))})
    assert type(slower) is wl.Diagram and slower.limit().availability == pytest.approx(0.5)
    assert slower.solve(at=1).transitions.keys() == ["failures", "Put-Right"]
    assert list(unit.replace({"states.Spare Part": {}}).to_dict()["states"]) == [*STATES, "Spare Part"]
    sweep = unit.sweep({"transitions.Put-Right.mean": [2, 10]}, until=500)
    assert [row.availability for row in sweep] == pytest.approx([5 / 6, 0.5])


def test_a_diagram_is_a_unit_of_a_plant(unit):
    plant = wl.Plant({"a": unit, "b": (unit, 2)}, {"spare": {"of": ["b"], "needs": 1}, "all": ["a", "spare"]})
    assert plant.limit().availability == pytest.approx(5 / 6 * 35 / 36)
    assert pickle.loads(pickle.dumps(plant)) == plant == wl.Plant.from_toml(plant.to_toml())
    assert type(plant.unit("b")) is wl.Diagram and plant.unit("b") == unit


def test_a_built_in_unit_expands():
    model = wl.example("delayed-repair")
    diagram = model.expand()
    assert type(diagram) is wl.Diagram and diagram.expand() == diagram
    assert diagram.solve(at=100).availability == pytest.approx(model.solve(at=100).availability, abs=2e-8)
    with pytest.raises(wl.InputError, match="a diagram cannot hold a virtual age"):
        wl.example("restoration").expand()


def test_a_notebook_shows_the_picture_or_else_the_keys(unit):
    assert unit._repr_html_() == unit.diagram() and "&lt;Pump&gt;" in unit.diagram()
    assert wl.example("pump").diagram().startswith("<svg")
    large = wl.Diagram({**STATES, **{f"spare {index}": {} for index in range(50)}}, TRANSITIONS)
    assert large._repr_html_().startswith("<pre")
    with pytest.raises(wl.InputError, match="52 states"):
        large.diagram()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: wl.Diagram(["up", "down"], TRANSITIONS), "states"),
        (lambda: wl.Diagram(STATES, {"a": wl.transition("Running", "gone", wl.uniform(1, 2))}), "transitions.a.to"),
        (lambda: wl.transition("Running", "in repair", 0.1), "must be a law"),
        (lambda: wl.Diagram.from_toml(wl.example("pump").to_toml()), "not a diagram"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(wl.InputError, match=message):
        make()
