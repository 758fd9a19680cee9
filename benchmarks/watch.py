"""Whether stopping by the rule of `irwire watch` biases the result or spoils its coverage."""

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

MEANS = 2000
# Each look has a third more data than the last, so that the rule's earlier looks are ones already made.
STEP = EARLIER_SHARE
LOOKS = 6
PRECISION = 0.01
ENDINGS = ('--precision "1 %"', "more data would not help", "the whole recording")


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
    setup = rig({"shape": (64, 160), "pixel_size": 0.45e-3, "noise": 0.08}, start=0, interval=8.0, frames=64)
    truth = float(np.random.default_rng(seed).uniform(15, 80))
    setup = replace(setup, wires=(setup.wires[0], replace(setup.wires[1], conductivity=truth)))
    for number, frame in enumerate(film(setup, seed), 1):
        tifffile.imwrite(folder / f"frame_{number}.tif", frame)
    settings = {"method": "fin"} | experiment_for(setup)
    settings["camera"] |= {"unit": "K", "frame_interval": "8 s"}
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


def endings(folder: Path) -> list[tuple[float, Look]]:
    """For each of `ENDINGS`, the share of the recording at which it ends, and the look there."""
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

        def suffices(back: int, precision: float | None) -> bool:
            def earlier(share: float) -> Look | None:
                return look(back + round(np.log(share) / np.log(STEP)))

            return bool(now := look(back)) and judge(now, earlier, precision).suffices

        stops = [next((b for b in range(LOOKS, 0, -1) if suffices(b, p)), 0) for p in (PRECISION, None)]
        return [(STEP**back, look(back)) for back in (*stops, 0)]


def trial(name: str, seed: int) -> list[tuple[float, float, float]]:
    """For each ending: the share of the data used, and the relative uncertainty and error."""
    with tempfile.TemporaryDirectory() as scratch:
        truth = WRITERS[name](Path(scratch), seed)
        found = [(share, conductivities(look.outcome)[0].estimate) for share, look in endings(Path(scratch))]
    return [(share, estimate.u / truth, estimate.value / truth - 1) for share, estimate in found]


def experiments(name: str, trials: int) -> None:
    found = np.array([trial(name, seed) for seed in range(trials)])
    for index, ending in enumerate(ENDINGS):
        used, u, error = 100 * found[:, index].T
        sizes = f"{np.sum(used < 100)} | {np.median(used):.0f} | {np.median(u):.2f} | {error.mean():+.2f}"
        honesty = f"{np.mean(error / u):+.2f} | {np.sum(abs(error) < 2 * u)} of {trials}"
        print(f"| {name} | {ending} | {sizes} | {honesty} |", flush=True)


WRITERS = {"fin": write_fin, "hot wire": write_hot_wire}

if __name__ == "__main__":
    mean_of_readings()
    print("\n| Experiment | Ending | Early | Data used (%) | u (%) | Bias (%) | Bias (u) | Within 2 u |")
    print("| --- | --- | ---: | ---: | ---: | ---: | ---: | ---: |")
    experiments("fin", 15)
    experiments("hot wire", 12)
