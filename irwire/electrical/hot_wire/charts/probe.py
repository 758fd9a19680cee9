"""The figures and tables of a single probe."""

import math

import numpy as np

from irwire.core.charts import Chart, FittedCurve, Panel, Series, Sheet, Span, fit_panels
from irwire.core.notes import Notes
from irwire.core.units import ZERO_CELSIUS
from irwire.electrical.hot_wire.fit.probe.model_choice import ProbeFits
from irwire.electrical.hot_wire.fit.probe.slope import Slope
from irwire.electrical.hot_wire.read.binning import Curve, average

_LABELS = {"slope": "time since switch-on (s)", "cooling-slope": "time since switch-off (s)"}


def show_probe(fits: ProbeFits, notes: Notes) -> None:
    """Draw and tabulate the heating and the cooling against log time, and the local slope."""
    panels: list[Panel] = []
    for name, slope in fits.slopes.items():
        curve = _blocks(slope, 25)
        panels += _phase_panels(fits, name, curve)
        columns = {"temperature (K)": curve.temperatures, "line (K)": slope.line(curve.times)}
        notes.show(Sheet(name, {_LABELS[name]: curve.times, **columns}))
    if "slope" not in fits.slopes:
        panels[:0] = _phase_panels(fits, "slope", fits.problem.curve.where(fits.problem.curve.times > 0))
    notes.show(Chart("fit", "Temperature against log time", tuple(panels), "The points are block means."))
    if fits.slopes:
        notes.show(_local_chart(fits))


def _blocks(slope: Slope, per_e_fold: float) -> Curve:
    return average(slope.phase.times, slope.phase.temperatures, per_e_fold * np.log(slope.phase.times))


def _phase_panels(fits: ProbeFits, name: str, curve: Curve) -> tuple[Panel, Panel]:
    """The residuals are those of the reported model; the other model is dashed."""
    times, models = curve.times, {}
    if slope := fits.slopes.get(name):
        models[name] = slope.line(times), (times >= slope.window[0]) & (times <= slope.window[1])
    since_on = times + (0.0 if name == "slope" else fits.problem.duration)
    if fits.cylinder and since_on[0] < (best := fits.cylinder.best).window[1]:
        models["cylinder"] = best.expected(since_on), (times >= best.window[0]) & (since_on <= best.window[1])
    shown = fits.chosen if fits.chosen in models else next(iter(models), "")
    modelled, used = models.pop(shown, (np.full(len(times), np.nan), times < 0))
    others = tuple(
        Series(times, values - ZERO_CELSIUS, key, "dashed", 1) for key, (values, _) in models.items()
    )
    celsius = curve.temperatures - ZERO_CELSIUS
    margin = 0.05 * float(np.ptp(celsius))
    y_range = celsius.min() - margin, celsius.max() + margin
    axes = Panel(_LABELS[name], "temperature (°C)", others, log_x=True, y_range=y_range)
    fitted = FittedCurve(times, celsius, modelled - ZERO_CELSIUS, used, model_label=shown)
    return fit_panels(axes, [fitted], "residual (mK)", 1e3)


def _local_chart(fits: ProbeFits) -> Chart:
    power, series = fits.problem.inputs["power_per_length"].nominal_value, []
    for colour, (name, slope) in enumerate(fits.slopes.items()):
        curve = _blocks(slope, 4)
        rise = curve.temperatures - slope.phase.drift.nominal_value * curve.times
        log_time = slope.phase.log_time(curve.times)
        local = (rise[2:] - rise[:-2]) / (log_time[2:] - log_time[:-2])
        conductivities = power / (4 * math.pi * local[local > 0])
        label = "heating" if name == "slope" else "cooling"
        series.append(Series(curve.times[1:-1][local > 0], conductivities, label, colour=colour))
    first = next(iter(fits.slopes.values()))
    values = {"slope": first.nominal}
    if fits.cylinder:
        values["cylinder"] = fits.cylinder.best.values["conductivity"]
    for colour, (name, value) in enumerate(values.items(), 2):
        series.append(Series(first.phase.times[[0, -1]], [value, value], name, "dashed", colour))
    panel = Panel(
        "time since the switching (s)",
        "conductivity (W/m/K)",
        tuple(series),
        (Span(*first.window, "window of the slope"),),
        log_x=True,
        y_range=(0.0, 1.6 * max(values.values())),
    )
    caption = "The early slope shows the probe. It shows the sample where it has levelled off."
    return Chart("local-slope", "The conductivity that the local slope gives", (panel,), caption)
