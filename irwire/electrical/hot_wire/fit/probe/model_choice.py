"""The choice between a single probe's slope and the model of its whole curve."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from irwire.core.errors import IrwireError
from irwire.core.stats.determinacy import UNDETERMINED_FROM
from irwire.electrical.hot_wire.fit.probe.cylinder_choice import OF_WINDOW, Cylinder, choose_cylinder
from irwire.electrical.hot_wire.fit.probe.problem import ProbeProblem, Window
from irwire.electrical.hot_wire.fit.probe.slope import Phase, Slope, fit_slope, phases_of, straight_stretch

# Past the usual start of 5 r²/a, a needle still steepens the slope by up to some 5 %.
_UNSEEN_NEEDLE = 0.05 / math.sqrt(3)
# In seconds; r²/a of a usual borehole. Its grout steepens the slope at a time t by about this over t.
_BOREHOLE_TIME = 3600.0


@dataclass(frozen=True)
class ProbeFits:
    problem: ProbeProblem
    chosen: str
    slopes: dict[str, Slope]
    """Those of "slope" and "cooling-slope" that the log has."""
    cylinder: Cylinder | None
    """None if its fit failed, or does not determine the conductivity."""
    obeyed: bool
    """The model or the window was given."""


def fit_probe(problem: ProbeProblem, model: str, given: Window | None) -> ProbeFits:
    """`model` is "auto", "slope", "cooling-slope" or "cylinder"."""
    phases, cylinder = phases_of(problem), _cylinder(problem, given if model == "cylinder" else None)
    end = min(cylinder.best.window[1] if cylinder else math.inf, problem.heated)
    grouted = problem.is_borehole and problem.has_early_curve
    heated = fit_slope(phases["slope"], given) if given else straight_stretch(phases["slope"], end, grouted)
    window = given or (heated.window if heated else (0.0, end))
    found = {"slope": heated, "cooling-slope": fit_slope(phases["cooling-slope"], window)}
    slopes = {name: slope for name, slope in found.items() if slope and slope.precision <= UNDETERMINED_FROM}
    obeyed = model != "auto" or given is not None
    if model == "auto":
        whole_curve = cylinder and not given and _is_better(cylinder, slopes.get("slope"))
        model = "cylinder" if whole_curve else "slope"
    if model == "cylinder" and cylinder is None:
        gives = f" The slope gives {heated.nominal:.3g} W/m/K." if heated else ""
        cause = f"The probe as a cylinder does not determine the conductivity from this log.{gives}"
        raise IrwireError("fit-failed", cause, 'Log from the switch-on, or leave model at "auto".')
    if model != "cylinder" and model not in slopes:
        raise _no_slope(phases[model], window, given is not None)
    return ProbeFits(problem, model, slopes, cylinder, obeyed)


def seen_probe_effect(slope: Slope, cylinder: Cylinder | None) -> float:
    """The slope's relative uncertainty from how far the whole curve differs, beyond its own uncertainty."""
    if cylinder is None:
        return 0.0
    modelled = cylinder.best.values["conductivity"]
    return slope.spread_to([{"conductivity": (modelled, modelled * cylinder.precision)}])


def unseen_probe_effect(problem: ProbeProblem, slope: Slope, cylinder: Cylinder | None) -> float:
    """The same from a usual probe, unless the whole curve vouches for the slope more closely."""
    usual = _BOREHOLE_TIME / math.sqrt(math.prod(slope.window)) if problem.is_borehole else _UNSEEN_NEEDLE
    return min(usual, cylinder.precision) if cylinder else usual


def _cylinder(problem: ProbeProblem, given: Window | None) -> Cylinder | None:
    with suppress(IrwireError, np.linalg.LinAlgError):
        cylinder = choose_cylinder(problem, given)
        if cylinder.best.precision <= UNDETERMINED_FROM:
            return cylinder
    return None


def _is_better(cylinder: Cylinder, slope: Slope | None) -> bool:
    """A needle's early curve shows all that bends its slope. Elsewhere the smaller uncertainty decides."""
    problem = cylinder.best.problem
    if slope is None or (problem.has_early_curve and not problem.is_borehole):
        return True
    # What the model of a borehole lacks, its slope lacks too, so the model's own error does not count here.
    of_probe = max(seen_probe_effect(slope, cylinder), unseen_probe_effect(problem, slope, cylinder))
    of_cylinder = math.hypot(cylinder.best.precision, cylinder.shares[OF_WINDOW])
    return of_cylinder <= math.hypot(slope.precision, of_probe)


def _no_slope(phase: Phase, window: Window, given: bool) -> IrwireError:
    values = phase.temperatures[phase.within(window)]
    change = f", over which the temperature changes by {values[-1] - values[0]:+.2g} K" if values.size else ""
    cause = (
        f"From {window[0]:.4g} to {window[1]:.4g} s after the switching, the log has {values.size} "
        f"readings{change}. They give no slope in log time."
    )
    if given:
        return IrwireError("bad-window", cause, "Widen the window, and count it from the switching.")
    return IrwireError("fit-failed", cause, "Check the switching times, or give a window under [stages.fit].")
