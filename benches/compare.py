"""Times wearline beside its peers, checks each side's error, and draws the work-precision plot."""

import argparse
import json
import statistics
import subprocess
import sys
import time
import warnings
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import baselines
import matplotlib.pyplot as plt
import numpy as np
import peers
import wearline as wl
from peers import Curve, Solver

PROJECT = Path(__file__).resolve().parent.parent
POINTS = 201
TOLERANCE = 1e-8
# The two sides take turns, so that a change in the machine's load falls on both.
TURNS = 5
SECONDS_PER_TURN = 0.3


@dataclass(frozen=True)
class Run:
    seconds: list[float]
    values: Curve


class Case:
    """A model, with a reference for what the two sides give: A(t), or with `counts` the failures by the end."""

    def __init__(self, name: str, until: float | None = None, counts: bool = False, folder: str = "") -> None:
        self.name = name
        self.counts = counts
        self.path = PROJECT / (folder or ("tests/cases" if until is None else "benches/cases")) / f"{name}.toml"
        self.model = wl.load(self.path)
        confirmed = json.loads(self.path.with_suffix(".json").read_text()) if until is None else {"until": until}
        self.times = np.linspace(0.0, float(confirmed["until"]), POINTS)
        self.reference = self.solver(1e-12)(self.times)
        if until is None and np.abs(self.reference[::10] - confirmed["availability"]).max() > 1e-10:
            sys.exit(f"{name}: the reference curve is off the independently confirmed values")

    def solver(self, tolerance: float) -> Solver:
        def solve(times: Curve) -> Curve:
            solution = self.model.solve(float(times[-1]), points=len(times), tolerance=tolerance)
            return solution.expected_failures[-1:] if self.counts else solution.availability

        return solve

    def wearline(self, tolerance: float) -> Run:
        return self.peer(self.solver(tolerance))

    def peer(self, solver: Solver) -> Run:
        solver(self.times[:3])
        seconds: list[float] = []
        while sum(seconds) < SECONDS_PER_TURN:
            started = time.perf_counter()
            values = solver(self.times)
            seconds.append(time.perf_counter() - started)
        return Run(seconds, values)

    def time_and_error(self, runs: list[Run]) -> tuple[float, float]:
        """The median time in milliseconds, and the largest error."""
        median = statistics.median(lap for run in runs for lap in run.seconds)
        return 1e3 * median, float(np.abs(runs[0].values - self.reference).max())


class TestedCase(Case):
    """Both sides give one mean: the availability up to `until`, or the unavailability of the long run."""

    def __init__(self, name: str, model: wl.Model, until: float, is_long_run: bool, confirmed: float) -> None:
        self.name, self.model, self.is_long_run = name, model, is_long_run
        self.times, self.reference = np.linspace(0.0, until, POINTS), np.array([confirmed])

    def solver(self, tolerance: float) -> Solver:
        if self.is_long_run:
            return lambda _: np.array([self.model.limit().unavailability])
        return lambda times: self.model.solve(at=times[-1:], tolerance=tolerance).mean_availability


def tested_cases() -> tuple[Case, Case]:
    pair, valve = (
        wl.load(PROJECT / path) for path in ["examples/one-out-of-two.toml", "benches/cases/ageing-valve.toml"]
    )
    assert isinstance(pair, wl.Model) and isinstance(valve, wl.Model)
    rates = {"a_fails": 4.5e-6, "b_fails": 4.5e-6, "common_cause": 5e-7}
    pair = pair.replace({f"transitions.{name}.rate": rate for name, rate in rates.items()})
    return (
        TestedCase("staggered", pair, 8760.0, is_long_run=True, confirmed=0.0014306039170408577),
        TestedCase("ageing-valve", valve, 87600.0, is_long_run=False, confirmed=0.81545156439),
    )


def build_stopwatch() -> str:
    command = ["cargo", "bench", "--no-run", "--bench", "stopwatch", "--message-format=json"]
    messages = [json.loads(line) for line in subprocess.check_output(command, cwd=PROJECT).splitlines()]
    return str(next(m["executable"] for m in messages if m.get("target", {}).get("name") == "stopwatch"))


def binding_overhead(case: Case) -> float:
    """The time of a call from Python over that of the same call in Rust."""
    words = [build_stopwatch(), str(case.path), str(case.times[-1]), str(TOLERANCE), str(SECONDS_PER_TURN)]
    turns = [(case.wearline(TOLERANCE).seconds, json.loads(subprocess.check_output(words))) for _ in range(TURNS)]
    return float(statistics.median(statistics.median(python) / statistics.median(rust) for python, rust in turns))


def race(case: Case, peer: str, solver: Solver, turns: int = TURNS, allowed: float = 1e-4) -> bool:
    """Prints one row, and returns whether both sides solved the same problem."""
    ours, theirs = zip(*((case.wearline(TOLERANCE), case.peer(solver)) for _ in range(turns)), strict=True)
    our_time, our_error = case.time_and_error(list(ours))
    their_time, their_error = case.time_and_error(list(theirs))
    print(
        f"| {case.name} | {peer} | {their_time:,.2f} | {their_error:.0e} "
        f"| {our_time:.3f} | {our_error:.0e} | {their_time / our_time:,.1f} |",
        flush=True,
    )
    return our_error <= TOLERANCE and their_error <= allowed


def work_precision(cases: list[Case], path: Path) -> None:
    figure, panels = plt.subplots(1, len(cases), figsize=(10, 4.4), sharey=True, layout="constrained")
    for case, panel in zip(cases, panels, strict=True):
        is_general = case.name == "general-repair"
        settings = [(5, 9.0), (6, 12.0), (8, 15.0), (10, 18.0), (12, 21.0), (16, 24.0), (24, 26.0)]
        repair = baselines.general_repair if is_general else baselines.exponential_repair
        inversions = [partial(baselines.inversion, repair=repair, terms=n, damping=a) for n, a in settings]
        lines = [
            ("wearline, tolerance 1e-2 to 1e-10", "#0072b2", "o", [case.wearline(10.0**-k) for k in range(2, 11)]),
            ("numpy Laplace inversion", "#d55e00", "s", [case.peer(solver) for solver in inversions]),
        ]
        if not is_general:
            runs = [case.peer(partial(baselines.lsoda, tolerance=10.0**-k)) for k in range(3, 12)]
            lines.append(("scipy LSODA", "#009e73", "^", runs))
        for label, colour, marker, runs in lines:
            times, errors = zip(*(case.time_and_error([run]) for run in runs), strict=True)
            panel.loglog(times, errors, marker=marker, color=colour, label=label)
        panel.set(title=case.name, xlabel="Time for 201 points (ms)", ylim=(1e-13, 1e-2))
        panel.grid(color="#e4e7eb")
    panels[0].set_ylabel("Largest error in A(t)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    figure.suptitle("Error against time, on one thread: lower left is better")
    figure.savefig(path, dpi=150)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", type=Path, default=PROJECT / "docs/work-precision.png")
    parser.add_argument("--quick", action="store_true", help="leave out the stiff chain, which takes Storm a minute")
    arguments = parser.parse_args()
    # A reference at 1e-12 may fall a little short of that.
    warnings.simplefilter("ignore", wl.WearlineWarning)
    names = ["delayed-repair", "general-repair", "perfect-repair", "stiff-chain"]
    delayed, general, perfect, stiff = (Case(name) for name in names)
    plain, by_age = (Case(name, until=5000.0) for name in ["weibull-lognormal", "age-replacement"])
    erlang = Case("erlang-race", until=500.0)
    kijima = Case("kijima-1-instant", until=5000.0, counts=True)
    bridge = Case("bridge", until=4800.0, folder="examples")
    staggered, valve = tested_cases()

    print("| Case | Peer | Peer, ms | Its error | wearline, ms | Its error | Times faster |")
    print("|---|---|--:|--:|--:|--:|--:|")
    sound = [
        race(delayed, "numpy Laplace inversion", partial(baselines.inversion, repair=baselines.exponential_repair)),
        race(delayed, "scipy LSODA", baselines.lsoda),
        race(general, "numpy Laplace inversion", partial(baselines.inversion, repair=baselines.general_repair)),
        race(perfect, "RePyability", peers.repyability((100, 2), (2, 0.5))),
        race(plain, "RePyability", peers.repyability((1000, 2.5), (1.5, 0.1))),
        race(by_age, "RePyability", peers.repyability((1000, 2.5), (1.5, 0.1), age=493.047)),
        # Four standard errors of its count.
        race(kijima, "RePyability, 10,000 paths", peers.repyability_kijima(), turns=2, allowed=0.16),
        race(bridge, "RePyability", peers.repyability_bridge()),
        race(staggered, "RePyability", peers.repyability_staggered()),
        race(valve, "RePyability", peers.repyability_ageing_valve()),
        race(erlang, "Storm", peers.storm(peers.ERLANG_RACE)),
        race(erlang, "jact", peers.jact_erlang_race()),
        *([] if arguments.quick else [race(stiff, "Storm", peers.storm(peers.STIFF_CHAIN), turns=1)]),
    ]
    print(f"\nFrom Python, {delayed.name} takes {binding_overhead(delayed):.2f} times as long as in Rust.")
    work_precision([delayed, general], arguments.plot)
    if not all(sound):
        sys.exit("an error above is too large for its time to mean anything")


if __name__ == "__main__":
    main()
