"""A whole method from irwire's public parts: the laser flash, by which standards get their conductivity.

    irwire run pipelines/laser_flash_sample --pipeline pipelines/laser_flash.py

The model has an instant pulse and no heat loss. The fit is checked, so a record that needs more is flagged.
This is an example to learn from. For real shots use the built-in method, `flash` (docs/flash.md).
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

import irwire
from irwire import Chart, Notes, Panel, Parameter, Series, quantities


class Sample(irwire.Settings):
    thickness: quantities.Length
    volumetric_heat_capacity: quantities.HeatCapacity


class Columns(irwire.Settings):
    time: irwire.ColumnChoice | None = None
    temperature: irwire.ColumnChoice | None = None


class FlashExperiment(irwire.Experiment):
    sample: Sample
    columns: Columns = Columns()


@dataclass(frozen=True)
class RearFace:
    """Temperature (K) against the time since the flash (s), which is negative before it."""

    time: np.ndarray
    temperature: np.ndarray


def rear_face_rise(fourier_number: np.ndarray) -> np.ndarray:
    """The rise over its final value: 1 + 2 Σ (-1)ⁿ exp(-n² π² Fo), with Fo = diffusivity × time / L²."""
    n = np.arange(1, 41)[:, None]
    early = 0.005  # before this the rise is below 1e-20, and the series converges slowly
    terms = (-1.0) ** n * np.exp(-((n * np.pi) ** 2) * np.maximum(fourier_number, early))
    return 1 + 2 * terms.sum(axis=0)


class ReadRearFace(irwire.Stage):
    """Reads the rear face's temperature from a table."""

    def __call__(self, experiment: FlashExperiment, notes: Notes) -> RearFace:
        roles = [irwire.Role("time", "s", ("time", "t")), irwire.Role("temperature", "K", ("temperature",))]
        table = irwire.read_table(experiment.data_path(), notes)
        return RearFace(**table.select(roles, dict(experiment.columns), notes=notes))


class FitFlash(irwire.Stage):
    """Fits the diffusivity, and multiplies it by the heat capacity."""

    model: Literal["adiabatic"] = "adiabatic"
    window: tuple[quantities.Instant, quantities.Instant] | None = None
    """The times to fit between; by default the whole record."""

    def __call__(self, face: RearFace, experiment: FlashExperiment, notes: Notes) -> irwire.Outcome:
        start, end = (edge.value for edge in self.window) if self.window else (-np.inf, np.inf)
        inside = (face.time >= start) & (face.time <= end)
        time, temperature = face.time[inside], face.temperature[inside]
        if np.count_nonzero(time > 0) < 10:
            raise irwire.IrwireError("fit-failed", "Too few readings follow the flash.", "Widen the window.")

        def residuals(p: Mapping[str, float]) -> np.ndarray:
            return temperature - p["start"] - p["rise"] * rear_face_rise(p["rate"] * time)

        half_time = time[np.argmax((time > 0) & (temperature >= (temperature[0] + temperature[-1]) / 2))]
        free = {
            "start": Parameter(temperature[0]),
            "rise": Parameter(temperature[-1] - temperature[0]),
            "rate": Parameter(0.1388 / half_time, lower=0),
        }
        fit = irwire.least_squares(residuals, free, noise="correlated")
        _judge(time, temperature, fit.residuals, notes)

        sample = experiment.sample
        diffusivity = irwire.fitted(fit)["rate"] * irwire.stated("thickness", sample.thickness) ** 2
        conductivity = diffusivity * irwire.stated("heat capacity", sample.volumetric_heat_capacity)
        return irwire.Outcome(
            results={
                "conductivity": irwire.estimate(conductivity, "W/m/K"),
                "diffusivity": irwire.estimate(diffusivity, "m^2/s"),
            },
            fit=irwire.FitSummary(
                model=self.model, window=(time[0], time[-1]), window_unit="s", points=len(time)
            ),
        )


def _judge(time: np.ndarray, temperature: np.ndarray, residuals: np.ndarray, notes: Notes) -> None:
    notes.check(
        "poor-fit",
        "scatter about the model, over the noise",
        np.std(residuals) / (np.std(np.diff(residuals)) / 2**0.5),
        at_most=1.3,
        warning="The record departs from the model, as with heat loss or a long pulse, so the diffusivity "
        "may be biased. Use a thinner sample against loss, or a thicker one against a long pulse.",
    )
    curves = (Series(time, temperature, "measured"), Series(time, temperature - residuals, "model", "line"))
    panels = (
        Panel("time (s)", "temperature (K)", curves),
        Panel("time (s)", "residual (mK)", (Series(time, 1e3 * residuals),), residuals=True),
    )
    notes.show(Chart("fit", "The rear face after the flash", panels))


METHOD = irwire.Method(
    name="laser-flash",
    title="Laser flash",
    experiment=FlashExperiment,
    pipeline=lambda _: irwire.Pipeline({"read": ReadRearFace(), "fit": FitFlash()}, given=[FlashExperiment]),
    citation="Equation 7 of Salvi and Jain (2020), doi:10.1016/j.applthermaleng.2020.115482",
)
