"""The hot wire's errors against four independent solvers, and how often the truth is within 2u.

python -m benchmarks.hot_wire_accuracy [TRIALS PER ROW [WORDS OF THE ROWS ...]]
"""

import sys
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from irwire.core.errors import IrwireError
from tests.hot_wire.cross_section import PAPER_MATERIALS, CrossSection
from tests.hot_wire.furnace import Furnace
from tests.hot_wire.probes import Probe, needle
from tests.hot_wire.trials import PAPER_SIZES, Trial, analyse, codes, paper_section, probe_log, wander
from tests.hot_wire.u_tube import UTube

Random = np.random.Generator
Case = tuple[Any, dict[str, Any], Any]
"""A log, the keys of its experiment, and the rig that knows the truth."""
MODELS = ("M0", "plateau", "line-source", "M1", "M2", "coupled-semi-infinite", "coupled")
CAPACITY = "volumetric_heat_capacity"
# These speak of ISO 8894-2's value or of radiation, and so do not excuse an error.
NOT_ABOUT_THE_FIT = {"standard-rejected", "standard-fails", "semi-transparent"}


def _with_section(trial: Trial, **changes: float) -> Trial:
    section: Any = trial.section
    return replace(trial, section=replace(section, **changes))


KINDS: dict[str, Callable[[Trial, Random], Trial]] = {
    "sizes stated": lambda t, r: replace(t, sizes=True),
    "no sizes": lambda t, r: replace(t, sizes=False),
    "light felts at 5 mm": lambda t, r: replace(
        t, section=CrossSection(r.uniform(0.03, 0.04), r.uniform(1.6e4, 2.5e4), *PAPER_SIZES[5])
    ),
    "voltage and current logged": lambda t, r: replace(t, logged=True),
    "switch-on not stated": lambda t, r: replace(t, on_stated=False),
    "cooling, switch-off stated": lambda t, r: replace(t, heated=r.uniform(0.08, 0.6) * t.until),
    "cooling, no time stated": lambda t, r: replace(
        t, heated=r.uniform(0.2, 0.6) * t.until, on_stated=False, off_stated=False
    ),
    "wires of 0.25 to 1 mm, not stated": lambda t, r: _with_section(
        replace(t, wires_stated=False),
        heater_diameter=r.uniform(2.5e-4, 1e-3),
        sensor_diameter=r.uniform(2.5e-4, 1e-3),
    ),
    "faces in air, not isothermal": lambda t, r: _with_section(t, face_loss=8.0, side_loss=8.0),
    "noise 0.05 K, rise 5 K": lambda t, r: replace(t, noise=0.05, rise=5.0),
    "switch-on misstated by up to 3 s": lambda t, r: replace(t, clock_error=r.uniform(-3, 3)),
    # The thermocouple cannot be taken out of the mesh, so it goes to the edge.
    "single wire": lambda t, r: _with_section(
        replace(t, single_wire=True, wires_stated=bool(r.integers(2))), distance=0.48 * t.section.width
    ),
}


FURNACE_KINDS: dict[str, Callable[[Trial, Random], Trial]] = {
    "steady": lambda t, r: t,
    "settling by up to 1 K": lambda t, r: replace(
        t, settling=r.uniform(-1, 1), settling_time=_log_uniform(r, 300, 3000)
    ),
    "settling through the faces": lambda t, r: replace(
        t,
        settling=r.uniform(-1, 1),
        settling_time=_log_uniform(r, 300, 1500),
        waited=r.uniform(0.7, 1.5) * t.unit_time,
    ),
    "swinging by 0.02 K in 5 min": lambda t, r: replace(t, swing=0.02),
    "step of up to 0.1 K while heating": lambda t, r: replace(t, step=r.uniform(-0.1, 0.1)),
    "jump of up to 0.2 K": lambda t, r: replace(t, jump=(r.uniform(0.01, 0.3), r.uniform(-0.2, 0.2))),
    "sensor diameter misstated by up to 40 %": lambda t, r: replace(
        t, sensor_misstated_by=r.uniform(0.6, 1.4)
    ),
}


def _log_uniform(random: Random, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def furnace_trial(random: Random) -> Trial:
    """From 0.05 to 2 W/m/K, at 8 to 16 mm, with other sizes, wires and contacts than the cross-section's."""
    conductivity, thickness = _log_uniform(random, 0.05, 2.0), random.uniform(0.04, 0.065)
    section = Furnace(
        conductivity,
        conductivity / _log_uniform(random, 3e-7, 1.5e-6),
        random.uniform(0.008, 0.016),
        thickness,
        thickness * random.uniform(2, 3),
        heater_diameter=random.uniform(3e-4, 8e-4),
        sensor_diameter=random.uniform(3e-4, 8e-4),
        gap_conductivity=_log_uniform(random, 0.04, 0.5),
        side_loss=_log_uniform(random, 20, 200),
    )
    until, sizes, drift = random.uniform(0.3, 1.2), bool(random.integers(2)), random.uniform(-1e-4, 1e-4)
    return Trial(
        section, until, sizes=sizes, drift=drift, rise=random.uniform(6, 15), seed=int(random.integers(2**31))
    )


def _needle(random: Random, number: int, noise: float, rise: float, start: float, room: bool = False) -> Case:
    """In a `room` the temperature wanders, drifts and settles as in the measured powders."""
    conductivity = _log_uniform(random, 0.1, 2.5)
    heated = random.uniform(120, 360)
    capacity = min(conductivity / _log_uniform(random, 1.5e-7, 8e-7), 3.5e6)
    rig = needle(
        conductivity, capacity, 2 * heated, random.uniform(1e-3, 2.4e-3), _log_uniform(random, 2e-6, 4e-5)
    )
    times, seed = np.arange(start, 2 * heated, 0.5), int(random.integers(2**31))
    log, heater = probe_log(rig, times, heated, rise, noise, random.uniform(-3e-5, 3e-5), seed)
    if room:
        settling = random.normal(0, 0.05) * np.exp(-times / _log_uniform(random, 200, 2000))
        moved = wander(random, times, 0.006, 20.0) + random.normal(0, 1e-4) * times + settling
        log = replace(log, temperatures=log.temperatures + moved)
    return log, {"heater": heater}, rig


@cache
def _u_tube(number: int) -> UTube:
    random = np.random.default_rng([2027, number])
    radius, grout = random.uniform(0.055, 0.09), (random.uniform(0.9, 2.3), random.uniform(2.8e6, 3.9e6))
    ground = random.uniform(1.5, 3.5), random.uniform(2e6, 2.8e6)
    return UTube(*ground, random.uniform(48, 96) * 3600, radius, grout, radius * random.uniform(0.4, 0.68))


def _borehole(random: Random, number: int, start: float, weather: float) -> Case:
    """The air swings daily by twice the `weather`, which is the size of a wander over half a day."""
    rig = _u_tube(number)
    times = np.arange(start * 3600, rig.last, 60.0)
    log, heater = probe_log(rig, times, rise=15.0, noise=0.02, seed=int(random.integers(2**31)))
    daily = 2 * weather * np.sin(2 * np.pi * (times / 86400 + random.uniform()))
    moved = daily + wander(random, times, weather, 43200.0)
    return replace(log, temperatures=log.temperatures + moved), {"heater": heater}, rig


def _dual_probe(random: Random, number: int, length: bool, start: float) -> Case:
    conductivity, capacity = random.uniform(0.3, 2.2), random.uniform(1.2e6, 3e6)
    heated = float(random.choice([15, 30, 60]))
    rig: Probe = needle(conductivity, capacity, 120.0, 1.28e-3, length=0.03, distance=0.006)
    times, seed = np.arange(start, 120.0), int(random.integers(2**31))
    log, heater = probe_log(rig, times, heated, 1.0, 0.002, seed=seed)
    heater |= {"length": "30 mm"} if length else {}
    return log, {"heater": heater, "sensor": {"distance": "6 mm"}}, rig


@cache
def _rig(first: Callable[[Random], Trial], number: int) -> Trial:
    """All the rows of one solver share their rigs, which are costly to solve."""
    return first(np.random.default_rng([3, number]))


def _parallel(
    first: Callable[[Random], Trial], vary: Callable[[Trial, Random], Trial], random: Random, number: int
) -> Case:
    trial = vary(replace(_rig(first, number), seed=int(random.integers(2**31))), random)
    log, settings = trial.make()
    return log, settings, trial.section


def rows() -> dict[str, Callable[[Random, int], Case]]:
    return {
        **{f"grooves: {kind}": partial(_parallel, random_trial, vary) for kind, vary in KINDS.items()},
        **{
            f"furnace: {kind}": partial(_parallel, furnace_trial, vary)
            for kind, vary in FURNACE_KINDS.items()
        },
        "needle: 2 mK of noise, with a baseline": partial(_needle, noise=0.002, rise=3.0, start=-60.0),
        "needle: 10 mK on 1 K, no baseline": partial(_needle, noise=0.01, rise=1.0, start=0.0),
        "needle: the same, drifting in a room": partial(_needle, noise=0.01, rise=1.0, start=0.0, room=True),
        "borehole: from switch-on, 10 mK of weather": partial(_borehole, start=0.0, weather=0.01),
        "borehole: from switch-on, 50 mK of weather": partial(_borehole, start=0.0, weather=0.05),
        "borehole: from the tenth hour, 10 mK of weather": partial(_borehole, start=10.0, weather=0.01),
        "dual probe: length stated": partial(_dual_probe, length=True, start=-30.0),
        "dual probe: length stated, no baseline": partial(_dual_probe, length=True, start=0.0),
        "dual probe: neither": partial(_dual_probe, length=False, start=0.0),
    }


def random_trial(random: Random) -> Trial:
    """From 0.03 to 0.8 W/m/K, at 5 or 15 mm, and 4 to 13 times as long as the semi-infinite limit."""
    conductivity, diffusivity = _log_uniform(random, 0.03, 0.8), _log_uniform(random, 2.5e-7, 1.8e-6)
    section = CrossSection(conductivity, conductivity / diffusivity, *PAPER_SIZES[random.choice([5, 15])])
    return Trial(
        section,
        until=random.uniform(0.6, 2.0),
        sizes=bool(random.integers(2)),
        drift=random.uniform(-3e-4, 3e-4),
        points=15000,
        seed=int(random.integers(2**31)),
    )


def print_models(label: str, trial: Trial, **fit: object) -> None:
    found = {one.name: one.results for one in trial.analyse(**fit)[0].alternatives}

    def error(model: str, name: str) -> str:
        return f"{100 * trial.errors(found[model], name)[0]:+z.1f}" if name in found[model] else "none"

    cells = [f"{error(m, 'conductivity')} / {error(m, CAPACITY)}" if found[m] else "none" for m in MODELS]
    print(f"| {label} | " + " | ".join(cells) + " |", flush=True)


def models_on_paper_materials() -> None:
    print("| Material | d (mm) | " + " | ".join(MODELS) + " |\n" + "| --- " * (len(MODELS) + 2) + "|")
    for millimetres in PAPER_SIZES:
        for material in PAPER_MATERIALS:
            trial = Trial(paper_section(material, millimetres), sizes=True, noise=0.002, points=15000)
            print_models(f"{material} | {millimetres}", trial)


def models_over_the_papers_window() -> None:
    """The paper fits its felt for 150 s, which is past the semi-infinite limit of the thinner sample."""
    for millimetres in PAPER_SIZES:
        trial = Trial(paper_section("Quartzel", millimetres), sizes=True, noise=0.002, points=15000)
        print_models(f"Quartzel, 0 to 150 s | {millimetres}", trial, window=["0 s", "150 s"])


def coverage(count: int, words: list[str]) -> None:
    print(
        "| Kind | k: rms, worst (%) | k: median u (%) | k within 2u | C: rms, worst (%) | C within 2u "
        "| Warned | Past 3u, no warning | Refused |\n" + "| --- " * 9 + "|"
    )
    for number, (kind, make) in enumerate(rows().items()):
        if words and not any(word in kind for word in words):
            continue
        of_k: list[tuple[float, float]] = []
        of_c: list[tuple[float, float]] = []
        warned = silent = 0
        for trial in range(count):
            log, settings, rig = make(np.random.default_rng([3, number, trial]), trial)
            try:
                outcome, notes = analyse(log, settings)
            except IrwireError:
                continue
            for pairs, name, truth in (
                (of_k, "conductivity", rig.conductivity),
                (of_c, CAPACITY, rig.heat_capacity),
            ):
                if found := outcome.results.get(name):
                    pairs.append((found.value / truth - 1, found.u / truth))
            quiet = codes(notes.warnings) <= NOT_ABOUT_THE_FIT
            warned += not quiet
            silent += quiet and abs(of_k[-1][0]) > 3 * of_k[-1][1]
        (k_errors, k_within), (c_errors, c_within) = _cells(of_k), _cells(of_c)
        median = 100 * np.median([u for _, u in of_k])
        cells = (
            kind,
            k_errors,
            f"{median:.2f}",
            k_within,
            c_errors,
            c_within,
            warned,
            silent,
            count - len(of_k),
        )
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def _cells(pairs: list[tuple[float, float]]) -> tuple[str, str]:
    if not pairs:
        return "", ""
    errors, u = 100 * np.abs(pairs).T
    return f"{np.mean(errors**2) ** 0.5:.2f}, {errors.max():.2f}", f"{(errors <= 2 * u).sum()} of {len(u)}"


if __name__ == "__main__":
    if len(sys.argv) < 3:
        models_on_paper_materials()
        models_over_the_papers_window()
        print()
    coverage(int(sys.argv[1]) if len(sys.argv) > 1 else 40, sys.argv[2:])
