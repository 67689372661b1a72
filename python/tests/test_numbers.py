"""Python gives the program's numbers."""

import numpy as np
import pytest
import wearline as wl

# These have no costs, or nothing to replace.
NO_POLICY = """bridge warning-state one-crew standby-switch rejuvenation
    inspected-defect one-out-of-two pressure-protection"""


@pytest.mark.filterwarnings("ignore::wearline.WearlineWarning")
@pytest.mark.parametrize("name", wl.examples())
def test_every_example_gives_the_programs_json(name, program, project):
    model, path = wl.example(name), project / "examples" / f"{name}.toml"
    assert wl.load(path) == model
    solution, printed = model.solve(points=9), program("solve", path, "--points", 9)
    assert solution.to_dict() == printed
    for key in ["time", "availability", "unavailability", "mean_availability", "expected_outages", "expected_failures"]:
        assert getattr(solution, key).tolist() == printed[key]
    assert model.limit().to_dict() == program("limit", path)
    if name not in NO_POLICY.split():
        # Notes name an option as each side spells it.
        assert model.policy().to_dict() | {"notes": None} == program("policy", path) | {"notes": None}


def test_the_other_commands_give_the_programs_json(program, project, tmp_path):
    model, path = wl.example("delayed-repair"), project / "examples/delayed-repair.toml"
    assert model.density(20, bins=5).to_dict() == program("density", path, "--at", 20, "--bins", 5)
    assert model.check(20, paths=500, seed=3).to_dict() == program(
        "check", path, "--until", 20, "--paths", 500, "--seed", 3
    )
    sweep = model.sweep({"repair.rate": [0.2, 0.4]}, until=9, max_failures=30)
    assert sweep.to_dict() == program(
        "sweep", path, "--vary", "repair.rate=0.2,0.4", "--until", 9, "--max-failures", 30
    )
    report = model.report(50)
    assert report.to_dict() == program("report", path, "--until", 50, "--out", tmp_path / "printed.html")
    report.save(tmp_path / "saved.html")
    assert (tmp_path / "saved.html").read_text() == (tmp_path / "printed.html").read_text()
    log = project / "examples/logs/compressor-events.csv"
    assert wl.fit(log).to_dict() == program("fit", log, "--process", "auto")


def test_exponential_times_have_their_closed_form():
    solution = wl.Model(wl.exponential(rate=0.1), repair=wl.exponential(mean=2)).solve(10, by_cycle=True)
    exact = (5 + np.exp(-0.6 * solution.time)) / 6
    assert np.abs(solution.availability - exact).max() < 1e-8
    assert np.abs(solution.states.repair - (1 - exact)).max() < 1e-8
    assert np.abs(solution.by_cycle.working[0] - np.exp(-0.1 * solution.time)).max() < 1e-8


def test_a_plant_is_put_together_from_models():
    pump = wl.Model(wl.exponential(mean=10), repair=wl.exponential(mean=1))
    plant = wl.Plant(
        {"motor": pump, "P-1": (pump, 3)}, {"pumps": {"of": ["P-1"], "needs": 2}, "all": ["motor", "pumps"]}
    )
    assert plant.limit().availability == pytest.approx(10 / 11 * 1300 / 1331, rel=1e-12)
    assert plant.solve(at=5).units["P-1"].count == 3
    assert plant.unit("P-1") == pump
