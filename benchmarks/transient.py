"""The fit of the whole recording on random simulated rigs, and what it costs in time and memory.

The truth comes from the simulator's finite volumes, which share no code with the fitted spectral element.
`python -m benchmarks.transient [RIGS [FIRST_SEED]]` runs so many rigs of each kind.
"""

import sys
import tempfile
import tracemalloc
from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import irwire
from benchmarks.timing import cpu_times
from irwire.simulate.fin import FinRig, SimulatedCamera
from irwire.simulate.fin_wire import SimulatedWire
from irwire.simulate.transient import cool_down, film_closely, log_sensors, periodic, warm_up

HEATINGS = ("warm-up", "cut short", "cool-down", "periodic", "thermostat")
RIGS = 20


class Trial(NamedTuple):
    heating: str
    errors: dict[str, list[tuple[float, float]]]
    """For each quantity, its relative errors with their standard uncertainties; NaN if it is left out."""
    warnings: list[str]


def heated(rig: FinRig, kind: str, settling: float, frames: int, random: np.random.Generator) -> FinRig:
    """`settling` is the wires' time constant."""
    block, period = settling * random.uniform(0.05, 0.4), settling * random.uniform(0.8, 2)
    start, duration, heating = {
        "warm-up": (-0.1 * settling, settling * random.uniform(5, 8), warm_up(block)),
        "cut short": (0.0, settling * random.uniform(0.7, 1.5), warm_up(block)),
        "cool-down": (8 * settling, settling * random.uniform(1.5, 4), cool_down(2 * block, 8 * settling)),
        "periodic": (settling * random.uniform(0, 5), period * random.uniform(3, 4), periodic(period)),
        "thermostat": (6 * settling, period * random.uniform(2, 4), periodic(period, 0.12)),
    }[kind]
    return replace(rig, start=start, interval=duration / frames, frames=frames, heating=heating)


def time_constant(rig: FinRig) -> tuple[float, float]:
    """The time constant and the decay length of the first wire."""
    wire = rig.wires[0]
    h = float(rig.side_loss(wire, np.array([5.0]))[0])
    return wire.heat_capacity * wire.diameter / (4 * h), (wire.conductivity * wire.diameter / (4 * h)) ** 0.5


def filmed(seed: int, still: bool) -> Trial:
    random = np.random.default_rng(seed)
    k = np.exp(random.uniform(np.log(8), np.log(50 if still else 200)))
    diameter = random.uniform(2.5e-3, 4e-3)
    wires = tuple(
        SimulatedWire(k * share, diameter, 0.6, random.uniform(2.4e6, 4e6), 10 ** random.uniform(4, 5.5))
        for share in (1.0, random.uniform(0.3, 0.9))
    )
    rig = FinRig(wires, coefficient=None, air_speed=0.0 if still else random.uniform(2, 8), gap=6e-3)
    settling, length = time_constant(rig)
    noise = random.uniform(0.02, 0.06)
    pixel = min(length * random.uniform(4, 6) / 240, diameter / 4)
    camera = SimulatedCamera(
        (96, 240), pixel, noise=noise, fixed_pattern=noise / 2, drift=random.uniform(0, 0.3), dead_pixels=5
    )
    rig = replace(rig, camera=camera, angle=random.uniform(-0.05, 0.05), base_rise=random.uniform(10, 20))
    kind = HEATINGS[seed % len(HEATINGS)]
    rig = heated(rig, kind, settling, int(random.integers(50, 100)), random)
    frames = irwire.Frames.from_array(film_closely(rig, seed), "K", rig.times())
    return judged(kind, rig, partial(irwire.analyse, "fin", frames, settings=camera_settings(rig)))


def camera_settings(rig: FinRig) -> dict:
    wires = [{"name": str(i), "diameter": f"{wire.diameter} m"} for i, wire in enumerate(rig.wires)]
    wires[0]["conductivity"] = f"{rig.wires[0].conductivity} W/m/K"
    return {"wires": wires, "camera": {"pixel_size": f"{rig.camera.pixel_size} m"}}


def logged(seed: int, still: bool) -> Trial:
    random = np.random.default_rng(seed)
    k, diameter = np.exp(random.uniform(np.log(15), np.log(400))), random.uniform(6e-3, 14e-3)
    wire = SimulatedWire(k, diameter, 1.0, random.uniform(2.4e6, 4e6), 2e4)
    rig = FinRig((wire,), coefficient=None, air_speed=0.0 if still else random.uniform(1, 4), base_rise=25)
    settling, length = time_constant(rig)
    count = int(random.integers(2, 7))
    positions = length * (0.1 + np.linspace(0, random.uniform(0.5, 1.2), count))
    rod = replace(wire, length=positions[-1] + length * random.uniform(0.3, 4))
    kind = HEATINGS[seed % len(HEATINGS)]
    rig = heated(replace(rig, wires=(rod,)), kind, settling / 2, int(random.integers(400, 1500)), random)
    kelvin = log_sensors(rig, positions, seed, noise=random.uniform(0.02, 0.08))
    kelvin = rig.ambient + (kelvin - rig.ambient) * random.normal(1, 0.003, count)
    kelvin[random.random(kelvin.shape) < 0.003] += 40
    kelvin[random.random(kelvin.shape) < 0.01] = np.nan
    sensors = [{"column": i + 2, "unit": "K", "position": f"{x} m"} for i, x in enumerate(positions)]
    described = {"name": "0", "sensors": sensors, "volumetric_heat_capacity": f"{rod.heat_capacity} J/m^3/K"}
    if seed % 2:
        described |= {"length": f"{rod.length} m", "diameter": f"{diameter} m"}
    with tempfile.TemporaryDirectory() as folder:
        path, header = Path(folder) / "log.csv", ",".join(["time (s)", *(f"T{i}" for i in range(count))])
        np.savetxt(path, np.c_[rig.times(), kelvin], "%.3f", ",", header=header, comments="")
        return judged(kind, rig, partial(irwire.run, path, settings={"wires": [described]}))


def judged(kind: str, rig: FinRig, run: partial) -> Trial:
    try:
        result = run()
    except irwire.IrwireError as refusal:
        return Trial(
            kind, {"diffusivity": [(np.nan, np.nan)], "conductivity": [(np.nan, np.nan)]}, [refusal.code]
        )
    errors = {"diffusivity": [], "conductivity": []}
    for wire, found in zip(rig.wires, result.wires, strict=True):
        truths = {"diffusivity": wire.conductivity / wire.heat_capacity}
        if found.role == "test":
            truths["conductivity"] = wire.conductivity
        for key, truth in truths.items():
            given = found.results.get(key)
            errors[key].append((given.value / truth - 1, given.u / truth) if given else (np.nan, np.nan))
    return Trial(kind, errors, [warning.code for warning in result.warnings])


def row(name: str, trials: list[Trial], key: str) -> str:
    error, u = np.array([pair for trial in trials for pair in trial.errors[key]]).T
    given = np.isfinite(error)
    error, u = np.abs(error[given]), u[given]
    silent = sum(abs(e) > max(3 * s, 0.01) for t in trials if not t.warnings for e, s in t.errors[key])
    figures = (np.median(error), error.max(), np.median(u))
    cells = [name, key, f"{given.sum()} of {len(given)}", *(f"{100 * f:.2f} %" for f in figures)]
    return "| " + " | ".join([*cells, f"{100 * np.mean(error <= 2 * u):.0f} %", str(silent)]) + " |"


def accuracy(count: int, first: int) -> None:
    print("| Rigs | Quantity | Given | Median error | Worst error | Median u | Within 2u | Silent misses |")
    print("| --- | --- | --- | --- | --- | --- | --- | --- |")
    warnings = Counter()
    for name, trial, keys in (("Camera", filmed, 2), ("Thermocouples", logged, 1)):
        for still in (False, True):
            seeds = range(first + 1000 * still, first + 1000 * still + count)
            trials = [trial(seed, still) for seed in seeds]
            warnings.update(f"{name.lower()}: {code}" for t in trials for code in t.warnings)
            for key in ("diffusivity", "conductivity")[:keys]:
                print(row(f"{name}, {'still' if still else 'moving'} air", trials, key), flush=True)
    print("\nWarnings:", dict(warnings) or "none")


def cost() -> None:
    """Against the same run without the stage that samples every frame."""
    camera = SimulatedCamera((240, 320), 0.35e-3, noise=0.0)
    rig = FinRig(camera=camera, angle=0.03, interval=2.0, frames=101, heating=warm_up(6.0))
    scenes = film_closely(rig)
    noises = np.random.default_rng(0).normal(0, 0.03, (37, *camera.shape)).astype(np.float32)
    print("\n| Recording | Steady stages alone | With the transient | Added | Peak memory, each way |")
    print("| --- | --- | --- | --- | --- |")
    for name, places in (
        ("400 frames of a warm-up", np.linspace(0, 99.9, 400)),
        ("3000 frames of a warm-up", np.linspace(0, 99.9, 3000)),
        ("400 steady frames", np.full(400, 99.9)),
    ):

        def load(index: int, places: np.ndarray = places) -> np.ndarray:
            whole, share = int(places[index]), np.float32(places[index] % 1)
            return scenes[whole] + share * (scenes[whole + 1] - scenes[whole]) + noises[index % len(noises)]

        frames = irwire.Frames(load, len(places), camera.shape, np.linspace(0, 199.8, len(places)))
        whole = partial(irwire.analyse, "fin", frames, settings=camera_settings(rig))
        steady = partial(whole, pipeline=lambda stages: stages.without("history"))
        alone, both = cpu_times(steady, whole, repeats=2).min(axis=1)
        memory = " and ".join(f"{peak_memory(job):.0f} MB" for job in (steady, whole))
        print(f"| {name} | {alone:.2f} s | {both:.2f} s | {both - alone:.2f} s | {memory} |", flush=True)


def peak_memory(job: partial) -> float:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


if __name__ == "__main__":
    count, first = [*map(int, sys.argv[1:]), *(RIGS, 5000)[len(sys.argv) - 1 :]]
    accuracy(count, first)
    cost()
