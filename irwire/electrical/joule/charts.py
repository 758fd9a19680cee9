"""The figures and the table behind a result."""

from dataclasses import replace

import numpy as np

from irwire.core.charts import Chart, Panel, Series, Sheet, Span
from irwire.core.notes import Notes
from irwire.core.stage import Stage
from irwire.electrical.joule.fit.solve import Solution
from irwire.electrical.joule.fit.stage import Heating
from irwire.electrical.joule.model import Conductor, mean_rise, reduced_sensitivities, runaway_current
from irwire.electrical.joule.read.readings import settings_of

_MOST_CURVES = 8  # the palette has this many colours, so more are not labelled


class ShowHeating(Stage):
    """Describe the fit with its residuals, the reduced sensitivities, and the table of readings."""

    def __call__(self, heating: Heating, notes: Notes) -> None:
        notes.show(_sensitivity_chart(heating.solution))
        notes.show(_fit_chart(heating.solution))
        notes.show(_sheet(heating.solution))


def _mean_wire(solution: Solution) -> Conductor:
    wire = solution.problem.conductor(solution.values)
    return replace(wire, resistance_per_length=float(np.mean(wire.resistance_per_length)))


def _fit_chart(solution: Solution) -> Chart:
    """Against length for each current; or against current for each length, if that takes fewer curves."""
    problem, values, wire = solution.problem, solution.values, _mean_wire(solution)
    length, current = problem.readings.length[problem.on], np.abs(problem.readings.current[problem.on])
    measured, modelled = problem.measured_rise(values)[problem.on], problem.rise(values)[problem.on]
    settings = settings_of(current, current.max())
    by_length = settings.max() < len(problem.lengths)
    along, across = (length, current) if by_length else (current, length)
    groups = settings if by_length else problem.piece[problem.on]
    rises, residuals = [], []
    for group in range(groups.max() + 1):
        rows = groups == group
        held, grid = float(across[rows].mean()), np.linspace(0, along[rows].max(), 120)
        curve = mean_rise(wire, grid, held) if by_length else mean_rise(wire, held, grid)
        label = f"{held * 1e3:.4g} {'mA' if by_length else 'mm'}" if groups.max() < _MOST_CURVES else ""
        rises.append(Series(grid * 1e3, np.where(np.isfinite(curve), curve, np.nan), "", "line", group))
        rises.append(Series(along[rows] * 1e3, measured[rows], label, colour=group))
        residuals.append(Series(along[rows] * 1e3, 1e3 * (measured - modelled)[rows], colour=group))
    above = Panel("length (mm)" if by_length else "current (mA)", "mean rise (K)", tuple(rises))
    panels = (above, Panel(above.x_label, "residual (mK)", tuple(residuals), residuals=True))
    return Chart("fit", "Mean rise of the wire", panels, "Points are measured; lines are the exact model.")


def _sensitivity_chart(solution: Solution) -> Chart:
    problem, wire = solution.problem, _mean_wire(solution)
    shortest, longest = problem.lengths[[0, -1]]
    current = float(np.abs(problem.readings.current[problem.piece == problem.piece.max()]).max())
    grid = np.linspace(0.3 * shortest, (1.2 if shortest < longest else 2.0) * longest, 150)
    grid = grid[(grid <= longest) | (current < 0.8 * runaway_current(wire, grid))]
    to_k, to_h = reduced_sensitivities(wire, grid, current)
    spans = (Span(shortest * 1e3, longest * 1e3, "measured"),)
    curves = (Series(grid * 1e3, to_k, "k ∂θ/∂k", "line"), Series(grid * 1e3, to_h, "h ∂θ/∂h", "dashed"))
    panels = [Panel("length (mm)", "reduced sensitivity (K)", curves, spans)]
    if to_h.all():
        ratio = (Series(grid * 1e3, to_k / to_h, style="line"),)
        panels.append(Panel("length (mm)", "sensitivity to k over that to h", ratio, spans, log_y=True))
    caption = (
        "k and h can be told apart as far as the ratio changes over the measured lengths. Where it is above "
        "about 30, a rough h is enough."
    )
    return Chart("sensitivity", f"Reduced sensitivities at {current * 1e3:.4g} mA", tuple(panels), caption)


def _sheet(solution: Solution) -> Sheet:
    problem, values = solution.problem, solution.values
    readings = problem.readings
    to_k, to_h = reduced_sensitivities(problem.conductor(values), readings.length, readings.current)
    return Sheet(
        "readings",
        {
            "length (m)": readings.length,
            "current (A)": readings.current,
            "steady voltage (V)": readings.voltage,
            "cold resistance (ohm)": problem.cold(values),
            "measured rise (K)": problem.measured_rise(values),
            "modelled rise (K)": problem.rise(values),
            "sensitivity to k (K)": to_k,
            "sensitivity to h (K)": to_h,
            "sensitivity ratio (1)": to_k / np.where(to_h, to_h, np.nan),
        },
    )
