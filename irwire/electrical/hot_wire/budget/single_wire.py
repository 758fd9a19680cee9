"""What other windows, the probe's own heat and the cooling add to a single probe's uncertainty."""

import math

from irwire.core.notes import Notes
from irwire.core.stats.budget import Uncertain, effect
from irwire.core.stats.determinacy import UNDETERMINED_FROM
from irwire.core.stats.rivals import Values, spread_shifts
from irwire.electrical.hot_wire.checks.shared import check_window_effect
from irwire.electrical.hot_wire.fit.probe import Cylinder, ProbeFits, has_early_curve
from irwire.electrical.hot_wire.fit.slope import Slope, fit_slope, neighbours

# A needle probe or a borehole test is usually good to 5 or 10 %, so less than this is no fault.
_MOST_EFFECT = 0.05
# Half of this difference goes into the budget.
_MOST_DISAGREEMENT = 2 * _MOST_EFFECT
# In standard deviations. A term in 1/t also takes up a slow wander, which its uncertainty understates.
_ALLOWANCE_FOR_BEND = 2.0
# Where no model follows the probe. Past the usual start of 5 r²/a, it still steepens the slope by some 5 %.
_UNSEEN_PROBE = 0.05 / math.sqrt(3)
# Finite volumes of grouted boreholes give late slopes up to twice this much too steep.
_GROUT = 0.05


def widen_cylinder(cylinder: Cylinder, notes: Notes) -> Uncertain:
    conductivity = cylinder.best.uncertain["conductivity"]
    share = abs(cylinder.window_shift) / conductivity.nominal_value
    values = [fit.values["conductivity"] for fit in (cylinder.best, *cylinder.rivals)]
    check_window_effect(notes, share, values, _MOST_EFFECT)
    return conductivity * (
        1 + effect("choice of window", share) + effect("probe as a cylinder", cylinder.model_error)
    )


def widen_slope(fits: ProbeFits, conductivity: Uncertain, notes: Notes) -> Uncertain:
    """Other windows and the probe's model show the same bend, so only the larger of the two counts."""
    slope, value, cylinder = fits.slopes[fits.chosen], conductivity.nominal_value, fits.cylinder
    early = has_early_curve(fits.problem)
    of_window, rivals = _window_effect(slope, bent=not (cylinder and early))
    of_probe, modelled = 0.0, cylinder.best.values["conductivity"] if cylinder else value
    if cylinder:
        # A borehole's grout always bends the line, so there no part of the difference is put down to noise.
        rival = {"k": (modelled / value, cylinder.precision)}
        of_probe = abs(
            spread_shifts(_ratio(slope, slope), [rival], 0.0 if cylinder.is_borehole else 1.0)["k"]
        )
    if of_probe > of_window:
        _check_probe_effect(of_probe, value, modelled, notes)
    else:
        check_window_effect(
            notes, of_window, [value * slope.value / one.value for one in rivals], _MOST_EFFECT
        )
    if not (cylinder and cylinder.is_sound):
        # After a late start, the bend that is seen is a part of the probe's heat that is assumed.
        of_probe = math.hypot(of_probe, _UNSEEN_PROBE) if early else max(of_probe, _UNSEEN_PROBE)
    if cylinder and cylinder.is_borehole:
        of_probe = max(of_probe, _GROUT)
    # Past this limit a difference is no uncertainty any more, and the warning has to speak for it.
    of_window, of_probe = (min(share, UNDETERMINED_FROM) for share in (of_window, of_probe))
    shares = effect("choice of window", of_window)
    shares += effect("heat in the probe", math.sqrt(max(of_probe**2 - of_window**2, 0.0)))
    if len(fits.slopes) > 1:
        shares += effect("heating against cooling", _half_difference(fits, value * slope.value, notes))
    return conductivity * (1 + shares)


def _ratio(slope: Slope, rival: Slope) -> Values:
    """The rival's conductivity over that of `slope`."""
    ratio = slope.value / rival.value
    return {"k": (ratio, ratio * rival.precision)}


def _window_effect(slope: Slope, *, bent: bool) -> tuple[float, list[Slope]]:
    """The relative uncertainty, and all the slopes. With `bent`, a line with a term in 1/t is among them."""
    own, rivals = _ratio(slope, slope), neighbours(slope)
    share = abs(spread_shifts(own, [_ratio(slope, one) for one in rivals])["k"])
    if bent and (curved := fit_slope(slope.phase, slope.window, bent=True)):
        share = max(share, abs(spread_shifts(own, [_ratio(slope, curved)], _ALLOWANCE_FOR_BEND)["k"]))
        rivals.append(curved)
    return share, [slope, *rivals]


def _check_probe_effect(share: float, value: float, allowing: float, notes: Notes) -> None:
    included = (
        "The uncertainty includes this."
        if share <= UNDETERMINED_FROM
        else "The uncertainty holds only a part of this, so the result is an apparent conductivity."
    )
    notes.check(
        "probe-matters",
        "uncertainty of the conductivity from the probe's own heat",
        share,
        at_most=_MOST_EFFECT,
        warning=f"The temperature is no straight line in log time. The slope gives {value:.3g} W/m/K, and "
        f"a model that allows for the probe's own heat gives {allowing:.3g}. {included} Heat for longer, or "
        "use a later window.",
    )


def _half_difference(fits: ProbeFits, per_slope: float, notes: Notes) -> float:
    """A drift that was not taken off moves the two slopes about equally, in opposite directions."""
    heated, cooled = fits.slopes.values()
    noise = math.hypot(heated.precision, cooled.precision)
    difference = math.sqrt(max((heated.value / cooled.value - 1) ** 2 - noise**2, 0.0))
    notes.check(
        "cooling-disagrees",
        "difference between the conductivities from heating and from cooling, beyond their noise",
        difference,
        at_most=_MOST_DISAGREEMENT + noise,
        warning=f"The heating gives {per_slope / heated.value:.3g} W/m/K and the cooling "
        f"{per_slope / cooled.value:.3g}. The uncertainty includes this. The sample may drift, dry or "
        "convect, so let it settle, and heat less.",
    )
    return min(difference / 2, UNDETERMINED_FROM)
