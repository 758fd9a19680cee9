"""The sweep, its fit and its residuals, as a figure and a table."""

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.charts import Chart, FittedCurve, Panel, Series, Sheet, fit_panels
from irwire.core.notes import Notes
from irwire.core.stage import Stage
from irwire.electrical.three_omega.fit.problem import Solution
from irwire.electrical.three_omega.fit.solve import Inversion
from irwire.electrical.three_omega.read.sweep import Sweep


class ShowSweep(Stage):
    """Describe the fit with its residuals, and the table of readings."""

    _dispensable = True

    def __call__(self, inversion: Inversion, notes: Notes) -> None:
        notes.show(_sheet(inversion.best))
        notes.show(_chart(inversion.best, inversion.whole))


def _chart(solution: Solution, whole: Sweep) -> Chart:
    """Against frequency, or against current if that is what was swept. `whole` has the unused points too."""
    sweep = solution.problem.sweep
    measured, model = 1e6 * sweep.voltage, 1e6 * solution.modelled
    by_current = sweep.currents() > sweep.frequencies()
    x_label = "peak current (mA)" if by_current else "frequency of the current (Hz)"
    # One line cannot join the points of a sweep of both frequency and current.
    joined = min(sweep.currents(), sweep.frequencies()) == 1

    def axis(points: Sweep) -> Floats:
        return 1e3 * points.current if by_current else points.frequency

    unused = whole.take(~np.isin(np.abs(whole.voltage), np.abs(sweep.voltage)))
    faint = Series(axis(unused), 1e6 * np.abs(unused.voltage), "not used", "faint", 2)
    beside = (faint,) if unused.voltage.size else ()
    axes = Panel(x_label, "peak third harmonic (µV)", beside, log_x=True, log_y=True)
    sizes = [FittedCurve(axis(sweep), np.abs(measured), np.abs(model), joined=joined)]
    panels, caption = [*fit_panels(axes, sizes, "residual (µV)")], "Residuals should show no pattern."
    if sweep.has_phase:
        parts = [
            FittedCurve(axis(sweep), part(measured), part(model), label=name, model_label="", joined=joined)
            for name, part in (("X", np.real), ("Y", np.imag))
        ]
        panels += fit_panels(Panel(x_label, "peak X and Y (µV)", log_x=True), parts, "residual (µV)")
        caption = f"X and Y have the signs of a cosine reference. {caption}"
    return Chart("fit", "Third harmonic and fit", tuple(panels), caption)


def _sheet(solution: Solution) -> Sheet:
    sweep, model = solution.problem.sweep, solution.modelled
    columns = {"frequency (Hz)": sweep.frequency, "peak current (A)": sweep.current}
    for name, part in (("magnitude", np.abs), ("X", np.real), ("Y", np.imag))[: 3 if sweep.has_phase else 1]:
        columns |= {f"peak {name} (V)": part(sweep.voltage), f"fitted peak {name} (V)": part(model)}
    return Sheet("sweep", columns | {"noise (V)": solution.problem.sigma})
