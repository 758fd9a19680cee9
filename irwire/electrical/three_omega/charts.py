"""The sweep, its fit and its residuals, as a figure and a table."""

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.charts import Chart, Panel, Series, Sheet
from irwire.electrical.three_omega.fit.solve import Solution
from irwire.electrical.three_omega.read.sweep import Sweep

_MICRO = 1e6


def fit_chart(solution: Solution, whole: Sweep) -> Chart:
    """Against frequency, or against current if that is what was swept. `whole` has the unused points too."""
    sweep, model = solution.problem.sweep, solution.problem.predict(solution.values)
    by_current = sweep.currents() > sweep.frequencies()
    x_label = "peak current (mA)" if by_current else "frequency of the current (Hz)"

    def axis(points: Sweep) -> Floats:
        return 1e3 * points.current if by_current else points.frequency

    def curve(values: Floats, label: str, colour: int) -> Series:
        # One line cannot join the points of a sweep of both frequency and current.
        mixed = min(sweep.currents(), sweep.frequencies()) > 1
        order = np.argsort(axis(sweep))
        return Series(axis(sweep)[order], _MICRO * values[order], label, "faint" if mixed else "line", colour)

    sizes = [
        Series(axis(sweep), _MICRO * np.abs(sweep.voltage), "measured", colour=0),
        curve(np.abs(model), "fit", 1),
    ]
    unused = whole.take(~np.isin(np.abs(whole.voltage), np.abs(sweep.voltage)))
    if len(unused.voltage):
        sizes.append(Series(axis(unused), _MICRO * np.abs(unused.voltage), "not used", "faint", 2))
    excess = _MICRO * (np.abs(sweep.voltage) - np.abs(model))
    panels = [
        Panel(x_label, "peak third harmonic (µV)", tuple(sizes), log_x=True, log_y=True),
        Panel(x_label, "residual (µV)", (Series(axis(sweep), excess, colour=0),), log_x=True, residuals=True),
    ]
    if sweep.has_phase:
        parts: list[Series] = []
        residuals = []
        for colour, (name, part) in enumerate((("X", np.real), ("Y", np.imag))):
            parts += [
                Series(axis(sweep), _MICRO * part(sweep.voltage), name, colour=colour),
                curve(part(model), "", colour),
            ]
            residuals.append(Series(axis(sweep), _MICRO * part(sweep.voltage - model), colour=colour))
        panels += [
            Panel(x_label, "peak X and Y (µV)", tuple(parts), log_x=True),
            Panel(x_label, "residual (µV)", tuple(residuals), log_x=True, residuals=True),
        ]
    caption = "X and Y have the signs of a cosine reference. " * sweep.has_phase
    return Chart(
        "fit", "Third harmonic and fit", tuple(panels), caption + "Residuals should show no pattern."
    )


def fit_sheet(solution: Solution) -> Sheet:
    sweep, model = solution.problem.sweep, solution.problem.predict(solution.values)
    columns = {"frequency (Hz)": sweep.frequency, "peak current (A)": sweep.current}
    for name, part in (("magnitude", np.abs), ("X", np.real), ("Y", np.imag))[: 1 + 2 * sweep.has_phase]:
        columns |= {f"peak {name} (V)": part(sweep.voltage), f"fitted peak {name} (V)": part(model)}
    return Sheet("sweep", columns | {"noise (V)": solution.problem.sigma})
