"""The figures and tables of the parallel wire."""

import numpy as np

from irwire.core.charts import Chart, FittedCurve, Panel, Series, Sheet, Span, fit_panels
from irwire.core.notes import Notes
from irwire.core.stage import Stage
from irwire.electrical.hot_wire.fit.parallel.stage import ModelFits

_SINCE_ON = "time since switch-on (s)"


class ShowFits(Stage):
    """Draw the k(t) of ISO 8894-2, the models' residuals and the fit, and tabulate them."""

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
            "model (K)": found.expected(curve.times),
        }
        notes.show(Sheet("fit", columns))


def _limit(fits: ModelFits, scale: float = 1.0) -> tuple[Span, ...]:
    scan = fits.choice.semi_infinite
    if scan.limited_by == "end of the log":
        return ()
    return (Span(scale * scan.end, scale * scan.end, f"semi-infinite limit, by the {scan.limited_by}", 3),)


def _fit_chart(fits: ModelFits) -> Chart:
    curve, found, plain = fits.choice.problem.curve, fits.shown, fits.choice.semi_infinite.best
    times, baseline = curve.times, found.baseline(curve.times)
    others = []
    if found.window[1] < times[-1]:
        others.append(Series(times, found.rise(times), "extrapolated", "dashed", 0))
    if found is not plain:
        others.append(Series(times, plain.expected(times) - baseline, plain.model, "dashed", 2))
    axes = Panel(_SINCE_ON, "rise (K)", tuple(others), (Span(*found.window, "window"), *_limit(fits)))
    used = np.isin(times, found.curve.times)
    fitted = FittedCurve(
        times, curve.temperatures - baseline, found.rise(times), used, model_label=found.model
    )
    caption = "The points are block means, less the fitted starting temperature and drift."
    return Chart("fit", "Temperature rise and fit", fit_panels(axes, [fitted], "residual (mK)", 1e3), caption)


def _models_chart(fits: ModelFits) -> Chart:
    series = tuple(
        Series(fit.curve.times, fit.curve.temperatures - fit.expected(fit.curve.times), name, "line")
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
    y_range = (
        min(0.8 * conductivity, 0.9 * float(np.percentile(curve.conductivities, 25))),
        1.2 * conductivity,
    )
    spans += _limit(fits, 0.5)
    panel = Panel(_SINCE_ON, "conductivity (W/m/K)", series, spans, log_x=True, y_range=y_range)
    caption = "Each point uses the rise at t and at 2t, so the semi-infinite limit stands at half its time."
    return Chart("standard", "The k(t) of ISO 8894-2", (panel,), caption)
