"""What the results of the parallel wire and of the single wire share."""

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.notes import Notes
from irwire.core.records import Estimate, FitSummary
from irwire.core.stats.determinacy import check_precision, require_determined
from irwire.core.stats.windows import summarise
from irwire.electrical.hot_wire.fit.parallel.curve import CurveFit
from irwire.electrical.hot_wire.fit.probe.cylinder import CylinderFit

_REMEDY = "Heat for longer or with more power, log a baseline, and state the switching times and the sizes."
# Each of these warnings already names the cause of a wide uncertainty.
_NAME_THE_CAUSE = frozenset(
    {"window-matters", "probe-matters", "cooling-disagrees", "better-model", "short-heater"}
    | {"unsteady-oven", "drift-not-steady", "doubtful-correction", "poor-fit"}
)


def summarise_fit(
    model: str, found: CurveFit | CylinderFit, times: Floats, temperatures: Floats
) -> FitSummary:
    """From the readings in the window. The model is interpolated between the blocks."""
    inside = (times >= found.window[0]) & (times <= found.window[1])
    grid = np.union1d(found.problem.curve.times, found.window)
    expected = found.baseline(times[inside]) + np.interp(times[inside], grid, found.rise(grid))
    summary = summarise(model, times[inside], temperatures[inside], expected, ("s", "K"))
    return summary.model_copy(update={"window": found.window})


def judge_precision(own: Estimate, widened: Estimate, notes: Notes, *, given: bool) -> None:
    """A `given` model or window is obeyed, so only its `own` uncertainty can leave it undetermined."""
    reading = f"The fit gives {widened.value:.3g} ± {2 * widened.u:.2g} W/m/K. {_REMEDY}"
    require_determined(own if given else widened, reading)
    if not any(warning.code in _NAME_THE_CAUSE for warning in notes.warnings):
        check_precision(widened, _REMEDY, notes)
