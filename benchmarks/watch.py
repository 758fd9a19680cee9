"""Whether stopping by the rule of `irwire watch` biases the result or spoils its coverage.

`python -m benchmarks.watch [TRIALS]` sets the number of simulated experiments of each kind.
"""

import sys
import tempfile
from contextlib import closing
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import tifffile
import tomlkit

from irwire import IrwireError
from irwire.analysis.source import read_source
from irwire.readers.intake import taking_in
from irwire.report.summary import conductivities
from irwire.simulate import write_experiment
from irwire.simulate.fin import film
from irwire.watch.arrivals import Arrivals
from irwire.watch.look import Look, look_at
from irwire.watch.portion import Portion
from irwire.watch.stopping import EARLIER_SHARE, judge
from tests.fin.rigs import experiment_for, rig
from tests.watch import noisy_mean

MEANS = 4000
# Each look has 15 % more data than the last, so that the rule's earlier looks are ones already made.
STEP = EARLIER_SHARE**0.5
LOOKS = 12


def mean_of_readings() -> None:
    def near_a_hope(readings: np.ndarray) -> bool:
        return len(readings) >= 200 or abs(readings.mean() - 1.02) < 0.01

    def first_precise(readings: np.ndarray) -> bool:
        return 2 * noisy_mean.estimate(readings).u <= 0.02 * readings.mean()

    rules = {
        "a fixed number of readings": (lambda readings: len(readings) >= 130, 0.0),
        "when the value is near a hoped-for one, 2 % too high": (near_a_hope, 0.0),
        "at the first look within ± 2 %": (first_precise, 0.0),
        'watch, with --precision "2 %"': (lambda readings: noisy_mean.verdict(readings, 0.02).suffices, 0.0),
        "watch, with 1 % that does not average down": (
            lambda r: noisy_mean.verdict(r, None, 0.01).suffices,
            0.01,
        ),
    }
    print("| Stopping | Median readings | Bias (u) | Within 2 u (%) |\n| --- | ---: | ---: | ---: |")
    for name, (suffices, floor) in rules.items():
        errors, counts = noisy_mean.errors_at_stop(suffices, MEANS, 0.1, floor)
        covered = 100 * np.mean(abs(errors) < 2)
        print(f"| {name} | {np.median(counts):.0f} | {errors.mean():+.2f} | {covered:.1f} |")


def write_fin(folder: Path, seed: int) -> float:
    """Wires that warm from cold before a noisy camera; the test wire's conductivity varies with the seed."""
    setup = rig({"shape": (64, 160), "pixel_size": 0.45e-3, "noise": 0.08}, start=0, interval=5.0, frames=100)
    truth = float(np.random.default_rng(seed).uniform(15, 80))
    setup = replace(setup, wires=(setup.wires[0], replace(setup.wires[1], conductivity=truth)))
    for number, frame in enumerate(film(setup, seed), 1):
        tifffile.imwrite(folder / f"frame_{number}.tif", frame)
    settings = {"method": "fin"} | experiment_for(setup)
    settings["camera"] |= {"unit": "K", "frame_interval": "5 s"}
    (folder / "experiment.toml").write_text(tomlkit.dumps(settings), "utf-8")
    return truth


def write_hot_wire(folder: Path, seed: int) -> float:
    """The simulated sample, with exact inputs."""
    write_experiment("hot-wire", folder, seed)
    settings = tomlkit.parse((folder / "experiment.toml").read_text("utf-8"))
    del settings["heater"]["logged_power_uncertainty"]
    settings["heater"]["length"], settings["sensor"]["distance"] = "200 mm", "15 mm"
    settings["sample"]["thickness"] = "40 mm"
    (folder / "experiment.toml").write_text(tomlkit.dumps(settings), "utf-8")
    return 0.22


def stopped_and_whole(folder: Path) -> tuple[float, Look, Look]:
    """The share of the recording at which watching ends, the look there, and the look at all of it."""
    source = read_source(folder)
    with closing(Arrivals(spill=True)) as arrivals:
        arrivals.scan(source)
        arrivals.quiet = set(arrivals.states)

        @cache
        def look(steps_back: int) -> Look | None:
            try:
                with taking_in(Portion(arrivals, STEP**steps_back)):
                    return look_at(source)
            except IrwireError:
                return None

        def suffices(back: int) -> bool:
            now = look(back)
            return bool(now) and judge(now, lambda s: look(back + round(np.log(s) / np.log(STEP)))).suffices

        back = next(filter(suffices, range(LOOKS, 0, -1)), 0)
        return STEP**back, look(back), look(0)


def experiments(trials: int) -> None:
    print("| Experiment | Runs | Ended | Data used (%) | u (%) | Bias (%) | Bias (u) | Within 2 u (%) |")
    print("| --- | ---: | --- | ---: | ---: | ---: | ---: | ---: |")
    for name, write in (("fin", write_fin), ("hot wire", write_hot_wire)):
        stopped, whole = [], []
        for seed in range(trials):
            with tempfile.TemporaryDirectory() as scratch:
                truth = write(Path(scratch), seed)
                share, *looks = stopped_and_whole(Path(scratch))
            for rows, used, look in zip((stopped, whole), (share, 1.0), looks, strict=True):
                found = conductivities(look.outcome)[0].estimate
                rows.append((used, found.u / truth, found.value / truth - 1))
        for ended, rows in (("by the rule", stopped), ("at the end", whole)):
            used, u, error = 100 * np.array(rows).T
            sizes = f"{np.median(used):.0f} | {np.median(u):.3f} | {error.mean():+.3f}"
            honesty = f"{np.mean(error / u):+.2f} | {100 * np.mean(abs(error) < 2 * u):.0f}"
            print(f"| {name} | {trials} | {ended} | {sizes} | {honesty} |", flush=True)


if __name__ == "__main__":
    mean_of_readings()
    print()
    experiments(int(sys.argv[1]) if sys.argv[1:] else 20)
