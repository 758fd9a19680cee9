"""Speed of the 3ω fit, and how often its uncertainty covers the truth.

Usage: python -m benchmarks.three_omega [REPEATS]
"""

import math
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.timing import cpu_time
from irwire.core.notes import Notes
from irwire.core.records import Outcome
from irwire.core.settings import validate
from irwire.electrical.three_omega import (
    Capture,
    FitSweep,
    Lead,
    LockIn,
    Records,
    Specimen,
    Sweep,
    ThreeOmegaExperiment,
    linearity_criterion,
)
from irwire.electrical.three_omega.model.response import voltage_spectrum
from irwire.simulate.three_omega import SAMPLE_WIRE, simulate_sweep, sweep_frequencies

CURRENT = 0.021
THIN_LEADS = replace(
    SAMPLE_WIRE,
    lead=Lead(diameter=1e-4, conductivity=400, volumetric_heat_capacity=3.45e6, heat_transfer_coefficient=1),
)
PROPERTIES = ("conductivity", "volumetric_heat_capacity")


def experiment_for(wire: Specimen) -> ThreeOmegaExperiment:
    """Every input is exact, so that the uncertainty is only what the fit itself claims."""
    content = {
        "method": "three-omega",
        "wire": {
            "diameter": f"{wire.perimeter / math.pi} m",
            "length": f"{wire.length} m",
            "resistance": f"{wire.resistance} ohm",
            "temperature_coefficient": f"{wire.temperature_coefficient} 1/K",
        },
        "surroundings": {"heat_transfer_coefficient": f"{wire.heat_transfer_coefficient} W/m^2/K"},
        "leads": wire.lead
        and {
            "diameter": f"{wire.lead.diameter} m",
            "conductivity": f"{wire.lead.conductivity} W/m/K",
            "volumetric_heat_capacity": f"{wire.lead.volumetric_heat_capacity} J/m^3/K",
        },
    }
    return validate(ThreeOmegaExperiment, content)


def fit(wire: Specimen, sweep: Sweep, model: str = "non-linear") -> tuple[Outcome, Notes]:
    notes = Notes()
    return FitSweep(model=model)(sweep, experiment_for(wire), notes), notes


def print_speed() -> None:
    print("| 25 frequencies | LC | CPU time | Over the first row | Error in k |\n|---|---|---|---|---|")
    baseline = None
    for name, wire, current, model in (
        ("linear model", SAMPLE_WIRE, CURRENT, "linear"),
        ("non-linear", SAMPLE_WIRE, CURRENT, "non-linear"),
        ("non-linear, strong heating", SAMPLE_WIRE, 0.05, "non-linear"),
        ("non-linear, 100 µm leads", THIN_LEADS, 0.035, "non-linear"),
    ):
        sweep = simulate_sweep(wire, sweep_frequencies(wire), current, relative_noise=1e-3)
        seconds = cpu_time(partial(fit, wire, sweep, model), 5)
        baseline = baseline or seconds
        error = fit(wire, sweep, model)[0].results["conductivity"].value / wire.conductivity - 1
        criterion = linearity_criterion(wire, current)
        cells = f"{criterion:.0f} % | {seconds:.2f} s | {seconds / baseline:.1f} | {100 * error:+.2f} %"
        print(f"| {name} | {cells} |")


def waveforms(wire: Specimen, seed: int) -> Sweep:
    """Eight records of 2 to 6 periods, from a source with 1 % of third harmonic."""
    random, frequency = np.random.default_rng(seed), sweep_frequencies(wire, 8)
    current = np.tile(CURRENT * np.array([0, 1, 0, 0.01j, 0, 0, 0, 0]), (len(frequency), 1))
    voltage = wire.resistance * current + voltage_spectrum(wire, frequency, current, linear=False)
    captures = []
    for hertz, *spectra in zip(frequency, current, voltage, strict=True):
        cycles = random.uniform() + np.linspace(0, random.uniform(2, 6), 500)
        amperes, volts = (np.exp(2j * np.pi * np.outer(cycles, range(8))) @ np.transpose(spectra)).real.T
        noise = random.standard_normal((2, len(cycles)))
        captures.append(Capture("", cycles / hertz, amperes + 2e-6 * noise[0], volts + 1e-5 * noise[1]))
    return LockIn()(Records(captures=tuple(captures)), Notes())


def lock_in(**noise: float) -> Callable[[Specimen, int], Sweep]:
    return lambda wire, seed: simulate_sweep(wire, sweep_frequencies(wire), CURRENT, seed=seed, **noise)


def print_coverage(repeats: int) -> None:
    print(
        f"| {repeats} repeats | k within 2u | C within 2u | rms error in k | Warned |\n|---|---|---|---|---|"
    )
    for name, wire, simulate in (
        ("X and Y, 2 µV of noise", SAMPLE_WIRE, lock_in(noise=2e-6)),
        ("X and Y, 0.5 % of noise", SAMPLE_WIRE, lock_in(relative_noise=5e-3)),
        ("magnitude, 2 µV of noise", SAMPLE_WIRE, lock_in(noise=2e-6, has_phase=False)),
        ("magnitude, 0.5 % of noise", SAMPLE_WIRE, lock_in(relative_noise=5e-3, has_phase=False)),
        ("X and Y, both noises, 100 µm leads", THIN_LEADS, lock_in(noise=2e-6, relative_noise=5e-3)),
        ("waveforms, distorted source", SAMPLE_WIRE, waveforms),
    ):
        runs = [fit(wire, simulate(wire, seed)) for seed in range(repeats)]
        found = np.array([[(o.results[p].value, o.results[p].u) for p in PROPERTIES] for o, _ in runs])
        errors = found[..., 0] - [getattr(wire, p) for p in PROPERTIES]
        k, c = 100 * np.mean(np.abs(errors) <= 2 * found[..., 1], axis=0)
        rms = 100 * np.sqrt(np.mean(errors[:, 0] ** 2)) / wire.conductivity
        warned = 100 * np.mean([bool(notes.warnings) for _, notes in runs])
        print(f"| {name} | {k:.1f} % | {c:.1f} % | {rms:.2f} % | {warned:.1f} % |", flush=True)


if __name__ == "__main__":
    print_speed()
    print()
    print_coverage(int(sys.argv[1]) if sys.argv[1:] else 100)
