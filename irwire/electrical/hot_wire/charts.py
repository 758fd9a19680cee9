"""The hot wire's figures and tables."""

from collections.abc import Mapping

import numpy as np

from irwire.core.charts import Chart, Panel, Series, Sheet, Span
from irwire.core.notes import Notes
from irwire.core.stage import Stage
from irwire.core.units import ZERO_CELSIUS
from irwire.electrical.hot_wire.fit.curve import CurveFit
from irwire.electrical.hot_wire.fit.slope_reading import SlopeReading, straight_line
from irwire.electrical.hot_wire.fit.stage import ModelFits

_SINCE_ON = "time since switch-on (s)"


class ShowFits(Stage):
    """Draw the standard's k(t), the models' residuals and the fit, and tabulate them."""

    def __call__(self, fits: ModelFits, notes: Notes) -> None:
        curve, found, standard = fits.choice.problem.curve, fits.shown, fits.standard
        if standard.times.size:
            notes.show(_standard_chart(fits))
            columns = {
                _SINCE_ON: standard.times,
                "ratio of the rises at 2t and t (1)": standard.ratios,
                "conductivity (W/m/K)": standard.conductivities,
            }
            notes.show(Sheet("standard", columns))
        notes.show(_models_chart(fits))
        notes.show(_fit_chart(fits))
        columns = {
            _SINCE_ON: curve.times,
            "readings averaged (1)": curve.counts,
            "temperature (K)": curve.temperatures,
            "model (K)": found.baseline(curve.times) + found.rise(curve.times),
        }
        notes.show(Sheet("fit", columns))


def describe_slopes(slopes: Mapping[str, SlopeReading], probe: CurveFit, notes: Notes) -> None:
    """Draw and tabulate a single wire's heating and cooling against log time."""
    panels = []
    for name, reading in slopes.items():
        times, temperatures = reading.phase.curve.times, reading.phase.curve.temperatures
        label = _SINCE_ON if name == "slope" else "time since switch-off (s)"
        models = {name: straight_line(reading.phase, reading.fit, times)}
        if name == "slope":
            models["cylinder"] = probe.baseline(times) + probe.rise(times)
        series = [Series(times, temperatures - ZERO_CELSIUS, "log, in block means", colour=0)]
        misses = []
        for colour, (model, expected) in enumerate(models.items(), 1):
            series.append(Series(times, expected - ZERO_CELSIUS, model, "line", colour))
            misses.append(Series(times, temperatures - expected, colour=colour))
        start, end = reading.summary.window or (0.0, 0.0)
        spans = (Span(start, end, "window of the slope"),)
        reach = 4 * float(np.abs(temperatures - models[name])[(times >= start) & (times <= end)].max())
        panels += [
            Panel(label, "temperature (°C)", tuple(series), spans, log_x=True),
            Panel(
                label,
                "residual (K)",
                tuple(misses),
                spans,
                log_x=True,
                y_range=(-reach, reach),
                residuals=True,
            ),
        ]
        notes.show(Sheet(name, {label: times, "temperature (K)": temperatures, "line (K)": models[name]}))
    notes.show(Chart("fit", "Temperature against log time", tuple(panels)))


def _limit(fits: ModelFits, scale: float = 1.0) -> tuple[Span, ...]:
    scan = fits.choice.semi_infinite
    if scan.limited_by == "end of the log":
        return ()
    return (Span(scale * scan.end, scale * scan.end, f"semi-infinite limit, by the {scan.limited_by}", 3),)


def _fit_chart(fits: ModelFits) -> Chart:
    curve, found, endless = fits.choice.problem.curve, fits.shown, fits.choice.semi_infinite.best
    times, baseline = curve.times, found.baseline(curve.times)
    rise, expected = curve.temperatures - baseline, found.rise(times)
    series = [
        Series(times, rise, "log, in block means", colour=0),
        Series(times, expected, found.model, "line", 1),
    ]
    residuals = [Series(times, rise - expected, colour=1)]
    if found is not endless:
        other = endless.baseline(times) + endless.rise(times) - baseline
        series.append(Series(times, other, endless.model, "dashed", 2))
        residuals.append(Series(times, rise - other, style="faint", colour=2))
    spans = (Span(*found.window, "window"), *_limit(fits))
    reach = 4 * float(np.abs(rise - expected)[(times > 0) & (times <= found.window[1])].max())
    return Chart(
        "fit",
        "Temperature rise and fit",
        (
            Panel(_SINCE_ON, "rise (K)", tuple(series), spans),
            Panel(
                _SINCE_ON, "residual (K)", tuple(residuals), spans, y_range=(-reach, reach), residuals=True
            ),
        ),
        "The fitted starting temperature and drift are taken off. Past the window, the models are "
        "extrapolated.",
    )


def _models_chart(fits: ModelFits) -> Chart:
    series = tuple(
        Series(
            fit.curve.times,
            fit.curve.temperatures - fit.baseline(fit.curve.times) - fit.rise(fit.curve.times),
            name,
            "line",
        )
        for name, fit in fits.curves.items()
    )
    panel = Panel(_SINCE_ON, "residual (K)", series, _limit(fits))
    return Chart("models", "Residuals of each model", (panel,), "Each is shown over its own window.")


def _standard_chart(fits: ModelFits) -> Chart:
    curve, best = fits.standard, fits.best
    conductivity = best.values["conductivity"]
    series = (
        Series(curve.times, curve.conductivities, "k(t)", colour=0),
        Series(curve.times[[0, -1]], [conductivity] * 2, best.model, "dashed", 1),
    )
    spans = tuple(
        Span(curve.times[mask][0], curve.times[mask][-1], name, colour)
        for colour, (name, mask) in enumerate(fits.readings.items(), 1)
    )
    lowest = min(0.8 * conductivity, 0.9 * float(np.percentile(curve.conductivities, 25)))
    panel = Panel(
        _SINCE_ON,
        "conductivity (W/m/K)",
        series,
        spans + _limit(fits, 0.5),
        log_x=True,
        y_range=(lowest, 1.2 * conductivity),
    )
    caption = "Each point uses the rise at t and at 2t, so the semi-infinite limit stands at half its time."
    return Chart("standard", "The standard's k(t)", (panel,), caption)
