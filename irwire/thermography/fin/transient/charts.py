"""The figures and tables of the whole recording."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.charts import Chart, FittedCurve, Panel, Series, Sheet, Span, fit_panels
from irwire.core.notes import Notes
from irwire.core.units import ZERO_CELSIUS
from irwire.thermography.fin.read.profiles import DistanceAxis, Profiles, distance_axis
from irwire.thermography.fin.transient.fit.transients import Transient, Transients

# More curves than this cannot be told apart by colour.
_MOST_CURVES = 6
# The maps are drawn on so many equal steps in time.
_MAP_STEPS = 300


def show_recording(name: str, profiles: Profiles, transients: Transients, notes: Notes) -> None:
    """`name` is that of the main figure."""
    wires = {str(wire.name): found for wire, found in zip(profiles.wires, transients.wires, strict=True)}
    axis = distance_axis(profiles)
    notes.show(_curves(name, wires, axis, transients.soonest_end))
    if transients.filmed:
        notes.show(_maps(wires, axis))
    notes.show(_readings(wires, profiles.unit))
    if any(wire.harmonics for wire in wires.values()):
        notes.show(_waves(wires, axis))
        notes.show(_wave_table(wires, profiles.unit))


def _curves(name: str, wires: dict[str, Transient], axis: DistanceAxis, end: float | None) -> Chart:
    panels: list[Panel] = []
    for title, wire in wires.items():
        blocks, times = wire.blocks, wire.blocks.times
        shown = np.arange(len(blocks.position))
        if len(shown) > _MOST_CURVES:  # crowded toward the heated end, where the curves lie farthest apart
            shown = np.unique(np.geomspace(1, len(shown), _MOST_CURVES).round().astype(int) - 1)
        curves, given = [], []
        for index in shown:
            celsius, departure = blocks.kelvin[index] - ZERO_CELSIUS, wire.departures[index]
            label, fitted = f"{blocks.position[index] * axis.scale:.3g} {axis.unit}", np.isfinite(departure)
            if fitted.any():
                modelled = celsius - departure
                curves.append(FittedCurve(times[fitted], celsius[fitted], modelled[fitted], None, label, ""))
            else:
                given.append(Series(times, celsius, f"{label}, given", "dashed"))
        ends = tuple(replace(series, colour=colour) for colour, series in enumerate(given, len(curves)))
        spans = (Span(end, end, "enough"),) if end is not None and end < times[-1] else ()
        axes = Panel("time (s)", "temperature (°C)", ends, spans, title)
        panels += fit_panels(axes, curves, "residual (K)")
    caption = "Points are measured, and solid lines modelled. The model is given the dashed lines."
    return Chart(name, "Temperature over time", tuple(panels), caption)


def _maps(wires: dict[str, Transient], axis: DistanceAxis) -> Chart:
    panels = []
    for title, wire in wires.items():
        blocks = wire.blocks
        even = np.linspace(blocks.times[0], blocks.times[-1], _MAP_STEPS)
        nearest = np.searchsorted((blocks.times[1:] + blocks.times[:-1]) / 2, even)
        first, last = blocks.position[[0, -1]] * axis.scale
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
                    axis.label,
                    title=f"{title}: {words}",
                    image=values[:, nearest],
                    image_label=label,
                    extent=(float(even[0]), float(even[-1]), first - half, last + half),
                    diverging=words == "residuals",
                )
            )
    caption = "The model is given what is grey: the two ends, the first frame, and any after a jump or a gap."
    return Chart("recording", "Temperature over position and time", tuple(panels), caption)


def _waves(wires: dict[str, Transient], axis: DistanceAxis) -> Chart:
    amplitudes, lags = [], []
    waves = [(name, wire, wave) for name, wire in wires.items() for wave in wire.harmonics]
    for colour, (name, wire, wave) in enumerate(waves):
        label = f"{name}, harmonic {wave.order}" if len(wires) > 1 else f"harmonic {wave.order}"
        amplitudes.append(Series(wave.position * axis.scale, wave.amplitude, label, colour=colour))
        lags.append(Series(wave.position * axis.scale, wave.lag, label, colour=colour))
        for model in (model for model in wire.modelled_harmonics if model.order == wave.order):
            x = model.position[: len(wave.position)] * axis.scale
            amplitudes.append(Series(x, model.amplitude[: len(x)], style="line", colour=colour))
            lags.append(Series(x, model.lag[: len(x)], style="line", colour=colour))
    panels = (
        Panel(axis.label, "amplitude (K)", tuple(amplitudes), log_y=True),
        Panel(axis.label, "phase lag (rad)", tuple(lags)),
    )
    caption = "Points are measured, and lines come from the fitted model."
    return Chart("harmonics", "Amplitude and phase", panels, caption)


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
