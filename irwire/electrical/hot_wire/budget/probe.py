"""What other windows, the probe's own heat and the cooling add to a single probe's uncertainty."""

import math

from irwire.core.notes import Notes
from irwire.core.stats.budget import Uncertain, effect
from irwire.electrical.hot_wire.checks.probe import MOST_PROBE_EFFECT
from irwire.electrical.hot_wire.checks.shared import check_window_effect
from irwire.electrical.hot_wire.fit.probe.cylinder_choice import OF_WINDOW, Cylinder
from irwire.electrical.hot_wire.fit.probe.model_choice import (
    ProbeFits,
    seen_probe_effect,
    unseen_probe_effect,
)
from irwire.electrical.hot_wire.fit.probe.slope import Slope, neighbours

# Half of this difference goes into the budget.
_MOST_DISAGREEMENT = 2 * MOST_PROBE_EFFECT


def widen_cylinder(cylinder: Cylinder) -> Uncertain:
    errors = (effect(source, share) for source, share in cylinder.shares.items())
    return cylinder.best.conductivity * (1 + sum(errors))


def widen_slope(fits: ProbeFits, notes: Notes) -> Uncertain:
    """Other windows, the whole curve and the cooling all show one bend, so only the largest counts."""
    slope, cylinder = fits.slopes[fits.chosen], fits.cylinder
    rivals = neighbours(slope)
    of_window = slope.spread_to([one.values for one in rivals])
    of_probe = seen_probe_effect(slope, cylinder)
    of_cooling, agrees = _check_cooling(list(fits.slopes.values()), notes)
    if agrees and cylinder and of_probe > of_window:
        _check_probe_effect(of_probe, slope, cylinder, notes)
    elif agrees:
        check_window_effect(notes, of_window, [one.nominal for one in (slope, *rivals)], MOST_PROBE_EFFECT)
    shares = {
        OF_WINDOW: of_window,
        "heat in the probe": max(of_probe, unseen_probe_effect(fits.problem, slope, cylinder)),
        "heating against cooling": of_cooling,
    }
    return slope.conductivity * (1 + effect(*max(shares.items(), key=lambda line: line[1])))


def _check_probe_effect(share: float, slope: Slope, cylinder: Cylinder, notes: Notes) -> None:
    notes.check(
        "probe-matters",
        "uncertainty of the conductivity from the probe's own heat",
        share,
        at_most=MOST_PROBE_EFFECT,
        warning=f"The slope gives {slope.nominal:.3g} W/m/K, but the whole curve {cylinder.describe()}. The "
        "probe's own heat or a drift still bends the line, so the slope is only an apparent conductivity, "
        "and the uncertainty includes the difference. Leave the window and the model out, or heat for "
        "longer.",
    )


def _check_cooling(slopes: list[Slope], notes: Notes) -> tuple[float, bool]:
    """Half of their difference, as a drift moves them in opposite directions; and whether they agree."""
    if len(slopes) < 2:
        return 0.0, True
    heated, cooled = slopes
    noise = math.hypot(heated.precision, cooled.precision)
    difference = math.sqrt(max((cooled.nominal / heated.nominal - 1) ** 2 - noise**2, 0.0))
    agrees = notes.check(
        "cooling-disagrees",
        "difference between the conductivities from heating and from cooling, beyond their noise",
        difference,
        at_most=_MOST_DISAGREEMENT + noise,
        warning=f"The heating gives {heated.nominal:.3g} W/m/K and the cooling {cooled.nominal:.3g}. The "
        "uncertainty includes this. The sample may drift, dry or convect, so let it settle, and heat less.",
    )
    return difference / 2, agrees
