"""The conditions of a single probe's whole curve, and of its slope."""

import numpy as np

from irwire.core.notes import Notes
from irwire.core.stats.determinacy import check_converged
from irwire.electrical.hot_wire.checks.shared import check_drift, check_residuals, check_window_effect
from irwire.electrical.hot_wire.fit.probe.cylinder import CylinderFit
from irwire.electrical.hot_wire.fit.probe.cylinder_choice import OF_WINDOW, Cylinder
from irwire.electrical.hot_wire.fit.probe.model_choice import ProbeFits
from irwire.electrical.hot_wire.fit.probe.problem import CLEAR_DRIFT

# Of k. A needle probe or a borehole test is usually good to 5 or 10 %, so less than this is no fault.
MOST_PROBE_EFFECT = 0.05
# Of the rise. The uncertainty holds a wander, and measured needles in powders have up to half of this.
_MOST_LACK_OF_FIT = 0.05
# Of the rise. A drift that bends less is as good as steady.
_MOST_SETTLING = 0.005
# Their bounds lie beyond any real sample, so a fit that ends on one has not found the minimum.
_NEVER_AT_BOUND = frozenset({"conductivity", "log_diffusivity"})


def check_cylinder(cylinder: Cylinder, notes: Notes) -> None:
    """A poor fit or a doubtful drift also makes the window matter, so only the first is warned of."""
    found, curve = cylinder.best, cylinder.best.curve
    height = float(np.ptp(found.rise(np.append(0.0, curve.times))))
    residuals = curve.temperatures - found.expected(curve.times)
    excess = float(np.mean(residuals**2 - found.problem.noise**2 / curve.counts))
    check_converged(found.fit.converged and not found.fit.at_bound & _NEVER_AT_BOUND, notes)
    if cylinder.is_shortened:
        notes.remark(
            "semi-infinite",
            f"After {found.window[1]:.3g} s the log departs from the model, so the rest is not used. A face "
            "of the sample, convection, a jump or a wrong switch-off time can do that.",
        )
    fits_well = check_residuals(notes, "cylinder", max(excess, 0.0) ** 0.5 / height, _MOST_LACK_OF_FIT)
    if fits_well and _check_drifting(found, height, notes):
        values = [fit.values["conductivity"] for fit in (found, *cylinder.rivals)]
        check_window_effect(notes, cylinder.shares[OF_WINDOW], values, MOST_PROBE_EFFECT)


def _check_drifting(found: CylinderFit, height: float, notes: Notes) -> bool:
    times = found.curve.times
    drifting = found.drifting(times)
    moved, chord = float(np.ptp(drifting)), np.interp(times, times[[0, -1]], drifting[[0, -1]])
    if np.abs(drifting - chord).max() > _MOST_SETTLING * height:
        notes.warn(
            "drift-not-steady",
            f"The temperature drifts by {moved:.2g} K at a changing rate, so its settling was fitted. If the "
            "cause is something else, such as the ends of a short needle, the result is off by more than "
            "its uncertainty. Wait for longer after you put the probe in, and state its length.",
        )
        return False
    if "drift" not in found.values or abs(found.values["drift"]) <= CLEAR_DRIFT * found.fit.u("drift"):
        return True
    is_small = check_drift(notes, moved / height, seen=found.problem.shows_drift)
    if is_small:
        notes.remark("drift-fitted", f"A steady drift of {moved:.2g} K over the window was fitted.")
    return is_small


def remark_on_slope(fits: ProbeFits, notes: Notes) -> None:
    if fits.problem.is_borehole:
        whole = f" The whole curve gives {fits.cylinder.describe()}." if fits.cylinder else ""
        notes.remark(
            "grout-bends-slope",
            f"The heat that a borehole's grout stores makes its slope read a few percent low.{whole}",
        )
    elif fits.problem.may_drift and fits.problem.baseline_drift is None:
        notes.remark(
            "drift-unknown", "The log has too little baseline to show a drift, so none is taken off."
        )
