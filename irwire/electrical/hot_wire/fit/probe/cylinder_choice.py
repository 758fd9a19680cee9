"""The window of a probe's whole curve, and the optional effects that the log calls for in it."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from irwire.core.errors import IrwireError
from irwire.core.stats.comparison import SIGNIFICANCE, compare
from irwire.core.stats.rivals import bias_shifts, spread_shifts, values_of
from irwire.electrical.hot_wire.fit.probe.cylinder import CylinderFit, first_fit, fit_cylinder, refit
from irwire.electrical.hot_wire.fit.probe.parameters import CORE, SETTLING
from irwire.electrical.hot_wire.fit.probe.problem import ProbeProblem, Window

OF_WINDOW = "choice of window"
# Of the heating. The first moments depend on how the probe is built inside, and on the logger's timing.
_SKIPPED = 0.003
# A face's effect falls about tenfold when the window is so much shorter.
_SHRINKING = 1.6
# In delays. A shorter window shows the probe, and gives k only by extrapolation.
_SHORTEST_IN_DELAYS = 3.0
# In precision. By chance a shorter window seldom gains so much, so it must have shed a face or convection.
_WORTHWHILE_GAIN = 1.5
# The p-value below which an effect that was not taken is still suspected, and counts in the budget.
_SUSPECTED = 0.05
# The share of k by which the model misses finite volumes of wires in grooves, and of thin needles.
_ERROR_OF_NEEDLE = 0.005
# The same for a borehole, whose model has no ends, no groundwater and no loss from the pipes above ground.
_ERROR_OF_BOREHOLE = 0.03
# Of the bend that a probe gives the curve. Finite volumes of steel tubes filled with epoxy differ by this.
_ERROR_OF_BEND = 0.1


@dataclass(frozen=True)
class Cylinder:
    best: CylinderFit
    richer: tuple[CylinderFit, ...]
    """With each optional effect that is suspected, but not proven."""
    rivals: tuple[CylinderFit, ...]
    """Over other windows."""
    is_shortened: bool
    """The window ends early, because the rest of the log departs from the model."""

    @cached_property
    def shares(self) -> dict[str, float]:
        """The lines of the budget besides the fit's own, as shares of the conductivity."""
        best, conductivity = values_of(self.best.fit), self.best.values["conductivity"]
        of_window = spread_shifts(best, [values_of(one.fit) for one in self.rivals])["conductivity"]
        of_effects = [bias_shifts(best, values_of(one.fit))["conductivity"] for one in self.richer]
        of_probe = math.hypot(_ERROR_OF_NEEDLE, _ERROR_OF_BEND * self.best.bend)
        return {
            OF_WINDOW: abs(of_window) / conductivity,
            "core or settling, not fitted": math.hypot(*of_effects) / conductivity,
            "probe as a cylinder": _ERROR_OF_BOREHOLE if self.best.problem.is_borehole else of_probe,
        }

    @property
    def precision(self) -> float:
        return math.hypot(self.best.precision, *self.shares.values())

    def describe(self) -> str:
        conductivity = self.best.values["conductivity"]
        return f"{conductivity:.3g} ± {2 * self.precision * conductivity:.2g} W/m/K"


def choose_cylinder(problem: ProbeProblem, given: Window | None) -> Cylinder:
    times = problem.curve.times
    start, end = given or _up_to(float(times[-1]), problem)
    whole = first_fit(problem, (max(start, float(times[times > 0][0])), min(end, float(times[-1]))))
    effects = _optional_effects(problem)
    best, richer = _with_effects(whole, effects)
    shorter = whole if given or problem.is_borehole else _most_precise(whole)
    if best.precision > _WORTHWHILE_GAIN * shorter.precision and shorter is not whole:
        best, richer = _with_effects(shorter, effects)
    (start, end), rivals = best.window, []
    for window in ((3 * start, end), (start, end / _SHRINKING)):
        with suppress(IrwireError):
            rivals.append(fit_cylinder(problem, window, best.values))
    return Cylinder(best, richer, tuple(rivals), is_shortened=best.window != whole.window)


def _optional_effects(problem: ProbeProblem) -> list[dict[str, float]]:
    """Those that the log could show, each as the starting values of its parameters."""
    settling = [SETTLING] if problem.may_drift and problem.shows_drift else []
    return [*settling, CORE] if problem.has_early_curve and not problem.is_borehole else settling


def _with_effects(
    found: CylinderFit, effects: list[dict[str, float]]
) -> tuple[CylinderFit, tuple[CylinderFit, ...]]:
    """Forward selection by F tests, and the fits with those other effects that are suspected."""
    trials = []
    for effect in effects:
        with suppress(IrwireError):
            richer = fit_cylinder(found.problem, found.window, found.values | effect)
            test = compare(refit(found, richer.weights).fit, richer.fit, noise="known")
            trials.append((test.p_value, effect, richer))
    p_value, taken, best = min(trials, key=lambda trial: trial[0], default=(1.0, None, found))
    if p_value < SIGNIFICANCE:
        return _with_effects(best, [effect for effect in effects if effect is not taken])
    return found, tuple(richer for p_value, _, richer in trials if p_value < _SUSPECTED)


def _up_to(end: float, problem: ProbeProblem) -> Window:
    return _SKIPPED * min(end, problem.duration), end


def _most_precise(whole: CylinderFit) -> CylinderFit:
    """A face or convection passes for wander and spoils the precision, which a shorter window regains."""
    problem, fits = whole.problem, [whole]
    with suppress(IrwireError):
        while (end := fits[-1].window[1] / _SHRINKING) >= _SHORTEST_IN_DELAYS * problem.delay:
            fits.append(fit_cylinder(problem, _up_to(end, problem), fits[-1].values))
            if fits[-1].precision > 2 * min(fit.precision for fit in fits):
                break
    return min(fits, key=lambda fit: fit.precision)
