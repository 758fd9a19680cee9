"""The figure and the table of a shot."""

import numpy as np

from irwire.core.charts import Chart, FittedCurve, Panel, Series, Sheet, Span, fit_panels
from irwire.core.notes import Notes
from irwire.core.stage import Stage
from irwire.reference.flash.fit.stage import FittedShot

_MARGIN = 0.15  # of the rise, around the readings in use; glare may lie far beyond


class ShowShot(Stage):
    """Draw the signal with the fit and its residuals, and tabulate them."""

    def __call__(self, fitted: FittedShot, notes: Notes) -> None:
        problem, unit = fitted.solution.problem, fitted.shot.unit or "1"
        columns = {
            "time (s)": fitted.seconds(problem.time),
            f"signal ({unit})": fitted.signal(problem.signal),
            f"model ({unit})": fitted.signal(problem.curve(fitted.solution.values, problem.time)),
            "readings": problem.counts,
            "used": problem.used.astype(int),
        }
        notes.show(shot_chart(fitted))
        notes.show(Sheet("curve", columns))


def shot_chart(fitted: FittedShot) -> Chart:
    problem, values, unit = fitted.solution.problem, fitted.solution.values, fitted.shot.unit
    factor, clock = (1e3, "ms") if np.abs(fitted.seconds(problem.time)).max() < 1 else (1.0, "s")
    time, height = factor * fitted.seconds(problem.time), abs(problem.guess.height)
    measured, modelled = fitted.signal(problem.signal), fitted.signal(problem.curve(values, problem.time))
    baseline = fitted.signal(problem.baseline(values, problem.time))
    shown = np.append(measured[problem.used], baseline)
    shot, half = factor * fitted.start, factor * (fitted.start + fitted.half_time)
    axes = Panel(
        f"time ({clock})",
        f"signal ({unit})" if unit else "signal",
        (Series(time, baseline, "baseline", "dashed", 2),),
        (Span(shot, shot, "shot", 3), Span(half, half, "half rise", 4)),
        y_range=(shown.min() - _MARGIN * height, shown.max() + _MARGIN * height),
    )
    curve = FittedCurve(time, measured, modelled, problem.used)
    panels, count = fit_panels(axes, [curve], "residual (%)", 100 / height), round(problem.counts.mean())
    means = f" A point is the mean of about {count} readings." if count > 1 else ""
    return Chart("fit", "The rear face after the pulse", panels, f"Residuals are shares of the rise.{means}")
