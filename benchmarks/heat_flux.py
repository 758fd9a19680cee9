"""How often the uncertainty of the heat-flux method covers the truth, on simulated tables and logs.

Usage: python -m benchmarks.heat_flux [RUNS]
"""

import sys
from dataclasses import dataclass, replace

import numpy as np

import irwire
from irwire.reference.heat_flux import FluxLog
from irwire.reference.heat_flux.simulate import SimulatedMeter, simulate_log


@dataclass(frozen=True)
class Use:
    discs: int
    rows: int
    seconds: float | None = None
    """The length of each log; None for settled readings."""
    thickness_error: float = 0.0
    contact_scatter: float = 0.0
    """As a share of the contact resistance. The experiment does not state it."""


USES = {
    "two discs, six readings each": Use(2, 6),
    "two discs, uncertain thicknesses": Use(2, 6, thickness_error=2e-5),
    "four discs, uncertain thicknesses": Use(4, 3, thickness_error=2e-5),
    "five discs, single readings": Use(5, 1),
    "four discs, contacts that differ": Use(4, 6, contact_scatter=0.1),
    "two logs": Use(2, 300, seconds=2400),
    "two logs cut short": Use(2, 300, seconds=450),
}


def errors_over_u(use: Use, seed: int) -> tuple[float, float, float, bool]:
    random = np.random.default_rng(seed)
    meter = SimulatedMeter(random.uniform(0.15, 0.5), contact_resistance=random.uniform(1e-3, 4e-3))
    time = np.linspace(0, use.seconds, use.rows) if use.seconds else 1e4 + np.arange(use.rows)
    stated, logs = np.linspace(3e-3, 9e-3, use.discs), []
    for thickness in stated:
        mounted = replace(
            meter, contact_resistance=meter.contact_resistance * random.normal(1, use.contact_scatter)
        )
        logs.append(simulate_log(mounted, random.normal(thickness, use.thickness_error), time, random))
    difference, flux = np.concatenate(logs, axis=1)
    log = FluxLog(
        np.repeat(stated, use.rows), difference, flux, np.tile(time, use.discs) if use.seconds else None
    )
    settings = {"sample": {"thickness_uncertainty": f"{use.thickness_error} m"}}
    result = irwire.analyse("heat-flux", log, settings=settings)
    k, contacts = result.results["conductivity"], result.results["contact_resistance"]
    error = k.value - meter.conductivity
    return (
        error / k.u,
        (contacts.value - meter.contact_resistance) / contacts.u,
        error / k.value,
        bool(result.warnings),
    )


def main(runs: int) -> None:
    print(f"| Use, {runs} runs each | k within 2u (%) | Contacts within 2u (%) | Median error (%) | Warned |")
    print("| --- | ---: | ---: | ---: | ---: |")
    for name, use in USES.items():
        k, contacts, errors, warned = np.abs([errors_over_u(use, seed) for seed in range(runs)]).T
        print(
            f"| {name} | {100 * np.mean(k <= 2):.1f} | {100 * np.mean(contacts <= 2):.1f} | "
            f"{100 * np.median(errors):.2f} | {warned.sum():.0f} |"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
