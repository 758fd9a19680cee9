"""What the profiles show of the rig, whichever model is then fitted."""

import numpy as np

from irwire.core.notes import Notes
from irwire.core.quantities import Quantity
from irwire.thermography.fin.checks import each_wire
from irwire.thermography.fin.fit.joint import JointFit
from irwire.thermography.fin.fit.model_choice import TIP_CONFLICT, Evidence
from irwire.thermography.fin.fit.weights import FLAW
from irwire.thermography.fin.fit.windows import HIGHEST_RISE

CHANCE = 3.0
"""In standard uncertainties. Sound values differ by more once in four hundred times."""
# In K. The paper's limit, and the few kelvin that fall away before a window starts.
_HIGHEST_BASE_RISE = HIGHEST_RISE + 5
# In K. A camera's shading of 0.1 K is then over 5 % of the rise.
_LEAST_BASE_RISE = 1.5
# Of the warm part. A speck or two of dust masks less.
_MOST_FLAWED = 0.08
# Of the rise. A sound coating scatters by a few tenths of a percent, and sensors by their own calibration.
_MOST_SCATTER, _MOST_SENSOR_SCATTER = 0.01, 0.05
# In noise floors, at the warmest sample. A smaller share cannot be told from the floor itself.
_CLEAR_OF_FLOOR = 4.0
# In noise floors. Where a wire is cooler, a flaw of 20 % would not show.
_WARM = 20.0
# In K. Two thermometers in one room differ by this much.
_AMBIENT_TOLERANCE = 0.3
# More would not be read.
_MOST_NAMED = 5


def check_profiles(evidence: Evidence, notes: Notes) -> None:
    fit = evidence.supported
    share, floor = fit.samples[0].noise.share, max(wire.noise.floor for wire in fit.samples)
    usual = _MOST_SCATTER if all(wire.dense for wire in fit.samples) else _MOST_SENSOR_SCATTER
    notes.check(
        "poor-fit",
        "scatter about the most flexible model, as a share of the rise",
        share,
        at_most=max(usual, _CLEAR_OF_FLOOR * floor / max(rise[0] for rise in fit.rises)),
        warning=f"The profiles scatter by {share:.1%} of the rise about the best fin model, and the "
        "uncertainty includes this. Look at the residuals in the report: a slow wave points to the air or "
        "the background, and sharp jumps to the coating or the sensors.",
    )
    if evidence.tip_conflict:
        notes.check(
            "tip-mismatch",
            "fall in χ² when the tips are left free",
            evidence.tip_conflict,
            at_most=TIP_CONFLICT,
            warning="The profiles do not level off as they would at the tips that were seen or stated, so "
            "the fit placed the ends itself. Check the lengths, and that no wire passes behind anything.",
        )
    _check_base(fit, notes)
    if all(wire.profile.background is None and wire.profile.base_seen for wire in fit.samples):
        _name_outliers(fit, notes)
    else:
        _check_coating(fit, notes)


def ambient_agrees(thermometer: Quantity, fit: JointFit, notes: Notes) -> bool:
    """A table's own ambient against the stated one. A camera's offset would make this meaningless."""
    if fit.samples[0].profile.background is not None:
        return True
    level = fit.equations.ambient.value + fit.values["ambient"]
    difference = fit.samples[0].sign * level - thermometer.value
    return notes.check(
        "ambient-mismatch",
        "ambient that the profiles tend to, against the stated one",
        abs(difference),
        at_most=max(_AMBIENT_TOLERANCE, CHANCE * float(np.hypot(thermometer.u, fit.fit.u("ambient")))),
        unit="K",
        warning=f"The profiles tend to an ambient {difference:+.1f} K from the stated one, which bends "
        "their semilog plots. Read the ambient with the same sensor, beside the tips.",
    )


def place(position: float, unit: str) -> str:
    return f"{round(position * 1e3, 1):g} mm" if unit == "m" else f"{position:.0f} {unit}"


def _check_base(fit: JointFit, notes: Notes) -> None:
    rises = {wire.name: float(rise[0]) for wire, rise in zip(fit.samples, fit.rises, strict=True)}
    each_wire.check(
        "base-too-hot",
        "rise next to the base",
        rises,
        notes,
        at_most=_HIGHEST_BASE_RISE,
        unit="K",
        form="{:.0f} K",
        warning="The rise next to the base is {}. Such a base stirs the air around it, and the conductivity "
        f"varies along the wire. Keep the base within {HIGHEST_RISE:.0f} K of the room.",
    )
    each_wire.check(
        "weak-signal",
        "rise next to the base",
        rises,
        notes,
        at_least=_LEAST_BASE_RISE,
        unit="K",
        form="{:.1f} K",
        warning="The rise next to the base is only {}, which shading and reflections can rival. Heat the "
        "base by 10 to 20 K, and check that each wire touches the block.",
    )


def _check_coating(fit: JointFit, notes: Notes) -> None:
    from scipy import ndimage

    shares = {}
    for i, wire in enumerate(fit.samples):
        runs, warm = ndimage.label(~wire.used)[0], fit.rises[i] > _WARM * wire.noise.floor
        # A patch that is faint beside the final noise was masked only as a precaution.
        deep = runs[np.abs(fit.residuals(i)) > FLAW * wire.u]
        flawed = np.isin(runs, np.setdiff1d(deep, [0, *runs[list(wire.contacts)]]))
        shares[wire.name] = float(np.sum(flawed & warm) / max(warm.sum(), 1))
    each_wire.check(
        "coating-flaws",
        "share of the warm part that was masked",
        shares,
        notes,
        at_most=_MOST_FLAWED,
        form="{:.0%}",
        warning="Patches of the warm part depart from the rest and were masked: {}. Fainter ones may "
        "remain. Bare spots in the coating do this, and so does anything in front of a wire. Look at those "
        "places, which are faint in the figure, and coat or clear them.",
    )


def _name_outliers(fit: JointFit, notes: Notes) -> None:
    found = []
    for i, wire in enumerate(fit.samples):
        residuals = wire.sign * fit.residuals(i)
        for point in np.flatnonzero(~wire.used & (np.abs(residuals) > FLAW / 2 * wire.u)):
            found.append(
                f"'{wire.name}' at {place(wire.position[point], wire.unit)} ({residuals[point]:+.2g} K)"
            )
    more = [f"{len(found) - _MOST_NAMED} more"] if len(found) > _MOST_NAMED else []
    notes.check(
        "outliers",
        "readings left out as outliers",
        len(found),
        at_most=0,
        warning="Left out for lying far off the curve through the other readings: "
        f"{each_wire.listed(found[:_MOST_NAMED] + more or [''])}. Check the sensor and its contact, and that "
        "it is clear of the heater.",
    )
