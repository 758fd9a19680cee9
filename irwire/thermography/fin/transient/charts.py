"""The figures and tables of the whole recording."""

from collections.abc import Sequence

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.charts import Chart, FittedCurve, Panel, Series, Sheet, Span, fit_panels
from irwire.core.notes import Notes
from irwire.core.units import ZERO_CELSIUS
from irwire.thermography.fin.charts import ShowEvidence
from irwire.thermography.fin.experiment import FinExperiment
from irwire.thermography.fin.fit.decays import Decays
from irwire.thermography.fin.read.profiles import Profiles
from irwire.thermography.fin.transient.fit.stage import RecordingDecays
from irwire.thermography.fin.transient.fit.transients import Transient
from irwire.thermography.imaging.detection.trace import Centrelines
from irwire.thermography.imaging.frames.steady_image import SteadyImages

# More curves than this cannot be told apart by colour.
_MOST_CURVES = 6
# The maps are drawn on so many equal steps in time.
_MAP_STEPS = 300


class ShowRecording(ShowEvidence):
    """Describes the figures and tables: those of the profiles, and those of the whole recording."""

    def __call__(
        self,
        profiles: Profiles,
        decays: Decays,
        experiment: FinExperiment,
        notes: Notes,
        images: SteadyImages | None,
        centrelines: Centrelines | None,
        recording: RecordingDecays | None = None,
    ) -> None:
        # Without a picture, the profile at the end of an unsettled recording has nothing to show.
        with_profiles = bool(images) or not decays.transient
        if with_profiles:
            super().__call__(profiles, decays, experiment, notes, images, centrelines)
        if recording is None or recording.transients is None:
            return
        wires = dict(
            zip((str(wire.name) for wire in profiles.wires), recording.transients.wires, strict=True)
        )
        axis = (1e3, "mm") if profiles.unit == "m" else (1.0, profiles.unit)
        end = recording.transients.soonest_end
        notes.show(_curves("transient" if with_profiles else "fit", wires, axis, end))
        if any(wire.blocks.filmed for wire in wires.values()):
            notes.show(_maps(wires, axis))
        notes.show(_readings(wires, profiles.unit))
        if any(wire.harmonics for wire in wires.values()):
            notes.show(_waves(wires, axis))
            notes.show(_wave_table(wires, profiles.unit))


def _curves(name: str, wires: dict[str, Transient], axis: tuple[float, str], end: float | None) -> Chart:
    panels: list[Panel] = []
    for title, wire in wires.items():
        blocks, count = wire.blocks, len(wire.blocks.position)
        # Crowded toward the heated end, where the curves lie farthest apart.
        shown = (
            np.unique(np.geomspace(1, count, _MOST_CURVES).round().astype(int) - 1)
            if count > _MOST_CURVES
            else range(count)
        )
        curves, given = [], []
        for index in shown:
            celsius, departure = blocks.kelvin[index] - ZERO_CELSIUS, wire.departures[index]
            label, fitted = f"{blocks.position[index] * axis[0]:.3g} {axis[1]}", np.isfinite(departure)
            if fitted.any():
                curves.append(
                    FittedCurve(
                        blocks.times[fitted], celsius[fitted], (celsius - departure)[fitted], None, label, ""
                    )
                )
            else:
                given.append((celsius, f"{label}, given"))
        ends = tuple(
            Series(blocks.times, celsius, label, "dashed", len(curves) + i)
            for i, (celsius, label) in enumerate(given)
        )
        spans = (Span(end, end, "enough"),) if end is not None and end < blocks.times[-1] else ()
        panels += fit_panels(
            Panel("time (s)", "temperature (°C)", ends, spans, title), curves, "residual (K)"
        )
    caption = "Points are measured, and solid lines modelled. The model is given the dashed lines."
    return Chart(name, "Temperature over time", tuple(panels), caption)


def _maps(wires: dict[str, Transient], axis: tuple[float, str]) -> Chart:
    panels = []
    for title, wire in wires.items():
        blocks = wire.blocks
        even = np.linspace(blocks.times[0], blocks.times[-1], _MAP_STEPS)
        nearest = np.searchsorted((blocks.times[1:] + blocks.times[:-1]) / 2, even)
        first, last = blocks.position[[0, -1]] * axis[0]
        half = (last - first) / (len(blocks.position) - 1) / 2
        celsius = blocks.kelvin - ZERO_CELSIUS
        for words, values, label in (
            ("measured", celsius, "temperature (°C)"),
            ("modelled", celsius - np.nan_to_num(wire.departures), "temperature (°C)"),
            ("residuals", wire.departures, "measured − modelled (K)"),
        ):
            panels.append(
                Panel(
                    "time (s)",
                    f"distance from the base ({axis[1]})",
                    title=f"{title}: {words}",
                    image=values[:, nearest],
                    image_label=label,
                    extent=(float(even[0]), float(even[-1]), first - half, last + half),
                    diverging=words == "residuals",
                )
            )
    caption = "The model is given what is grey: the two ends, the first frame, and any after a jump or a gap."
    return Chart("recording", "Temperature over position and time", tuple(panels), caption)


def _waves(wires: dict[str, Transient], axis: tuple[float, str]) -> Chart:
    amplitudes, lags = [], []
    waves = [(name, wire, wave) for name, wire in wires.items() for wave in wire.harmonics]
    for colour, (name, wire, wave) in enumerate(waves):
        label = f"{name}, harmonic {wave.order}" if len(wires) > 1 else f"harmonic {wave.order}"
        amplitudes.append(Series(wave.position * axis[0], wave.amplitude, label, colour=colour))
        lags.append(Series(wave.position * axis[0], wave.lag, label, colour=colour))
        for model in (model for model in wire.modelled_harmonics if model.order == wave.order):
            x = model.position[: len(wave.position)] * axis[0]
            amplitudes.append(Series(x, model.amplitude[: len(x)], style="line", colour=colour))
            lags.append(Series(x, model.lag[: len(x)], style="line", colour=colour))
    label = f"distance from the base ({axis[1]})"
    panels = (
        Panel(label, "amplitude (K)", tuple(amplitudes), log_y=True),
        Panel(label, "phase lag (rad)", tuple(lags)),
    )
    return Chart(
        "harmonics",
        "Amplitude and phase",
        panels,
        "Points are measured, and lines come from the fitted model.",
    )


def _readings(wires: dict[str, Transient], unit: str) -> Sheet:
    def each(values: Sequence[Floats]) -> Floats:
        shapes = (wire.blocks.kelvin.shape for wire in wires.values())
        return np.concatenate(
            [np.broadcast_to(v, shape).ravel() for v, shape in zip(values, shapes, strict=True)]
        )

    blocks = [wire.blocks for wire in wires.values()]
    measured = each([b.kelvin for b in blocks]) - ZERO_CELSIUS
    columns = {
        "wire": np.repeat(list(wires), [b.kelvin.size for b in blocks]),
        f"position ({unit})": each([b.position[:, None] for b in blocks]),
        "time (s)": each([b.times for b in blocks]),
        "temperature (degC)": measured,
        "model (degC)": measured - each([wire.departures for wire in wires.values()]),
    }
    return Sheet("transient", columns)


def _wave_table(wires: dict[str, Transient], unit: str) -> Sheet:
    rows = [
        (name, wave.order, wave.period / wave.order, *values)
        for name, wire in wires.items()
        for wave in wire.harmonics
        for values in zip(wave.position, wave.amplitude, wave.lag, strict=True)
    ]
    headers = ("wire", "harmonic", "period (s)", f"position ({unit})", "amplitude (K)", "phase lag (rad)")
    return Sheet("harmonics", dict(zip(headers, zip(*rows, strict=True), strict=True)))
