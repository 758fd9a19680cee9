"""Searle's bar: a known power flows along an insulated bar, so k = P/(S |dT/dx|).

The entry point in pyproject.toml gives this method `run`, `init`, `simulate`, `plan`, `stages` and `batch`.
"""

import math
from pathlib import Path

import numpy as np

import irwire
from irwire import quantities

TEMPLATE = """\
method = "searle"
data = "bar.csv"            # position and temperature
power = "10 ± 0.1 W"
diameter = "25 ± 0.05 mm"
"""


class SearleExperiment(irwire.Experiment):
    power: quantities.Power
    """The power that enters the bar."""
    diameter: quantities.Length
    """The diameter of the bar."""


class FitGradient(irwire.Stage):
    """Fit a straight line to the temperatures along the bar."""

    def __call__(self, experiment: SearleExperiment, notes: irwire.Notes) -> irwire.Outcome:
        table = irwire.read_table(experiment.data_path(), notes)
        x = table.require(irwire.Role("position", "m", ("position", "x")))
        kelvin = table.require(irwire.Role("temperature", "K", ("temperature", "T")))
        free = {"base": irwire.Parameter(kelvin[0]), "gradient": irwire.Parameter(np.ptp(kelvin) / np.ptp(x))}
        fit = irwire.least_squares(lambda v: kelvin - v["base"] + v["gradient"] * x, free)
        section = math.pi / 4 * irwire.stated("diameter", experiment.diameter) ** 2
        conductivity = irwire.stated("power", experiment.power) / (section * irwire.fitted(fit)["gradient"])
        return irwire.Outcome(results={"conductivity": irwire.estimate(conductivity, "W/m/K")})


class Drive(irwire.Settings):
    power: quantities.Power
    """It gives the wanted fall of temperature."""


class PlanBar(irwire.Stage):
    """The power for a bar of 25 mm, with thermometers over 100 mm."""

    conductivity: quantities.Conductivity
    """A rough value, which wins over the table."""
    fall: quantities.TemperatureRise = irwire.Quantity(10.0, unit="K")
    """From the first thermometer to the last."""

    def __call__(self) -> tuple[Drive, irwire.Outcome]:
        power = self.conductivity.value * math.pi / 4 * 0.025**2 * self.fall.value / 0.1
        expected = self.conductivity.value * (1 + irwire.effect("thermometers", 0.1 / self.fall.value))
        outcome = irwire.Outcome(results={"conductivity": irwire.estimate(expected, "W/m/K")})
        return Drive(power=f"{power:.2g} W"), outcome


def simulate(folder: Path, seed: int) -> None:
    x = np.linspace(0, 0.1, 8)
    celsius = 50 - 10 / (200 * math.pi / 4 * 0.025**2) * x + np.random.default_rng(seed).normal(0, 0.02, 8)
    rows = "".join(f"{1e3 * place:.2f},{reading:.3f}\n" for place, reading in zip(x, celsius, strict=True))
    (folder / "bar.csv").write_text(f"position (mm),temperature (degC)\n{rows}")
    (folder / "experiment.toml").write_text(f"# Simulated, with 200 W/m/K.\n{TEMPLATE}", encoding="utf-8")


METHOD = irwire.Method(
    name="searle",
    title="Searle's bar",
    experiment=SearleExperiment,
    pipeline=lambda _: irwire.Pipeline({"fit": FitGradient()}, given=[SearleExperiment]),
    template=TEMPLATE,
    simulate=simulate,
    plan=PlanBar,
)
