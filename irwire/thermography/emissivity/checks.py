"""When a calibration cannot be trusted, and what to say then."""

from collections.abc import Mapping

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.quantities import Quantity
from irwire.thermography.emissivity.region import FEWEST_PIXELS

_USELESS_SPAN, _GOOD_SPAN = 3.0, 10.0  # K: over these, an error of 0.2 K moves the emissivity by 7 % and 2 %
_MOST_UNEVENNESS = 0.02  # the uncertainty of a tabulated emissivity, which a calibration should beat
_MOST_UNCERTAINTY = 0.02  # likewise
_MOST_CURVE_ERROR = 0.015  # of the span, which distorts a profile about as much as that emissivity does
_LARGEST_RIVAL = 0.1  # of the surface's area; edges and reflections make smaller patches
_MOST_DRIFT = 0.25  # K: half of it, the error of the mean, is about the repeatability of a point
_LARGEST_RESIDUAL = 3.5  # normalised; chance gives it once in 2000 points
_MOST_OFFSET = 2.0  # K: the accuracy that datasheets of cameras state
_LEAST_EMISSIVITY = 0.02  # of polished silver
_MOST_EMISSIVITY = 1.06  # a black body, filmed by a camera left at its factory setting of 0.95
_WIDEN = "Add points 20 K or more above the room."


def check_span(known: Floats, reflected: Quantity | None, notes: Notes) -> None:
    span = float(np.ptp(np.append(known, reflected.value) if reflected else known))
    seen = f"The temperatures lie within {span:.2g} K of each other{' and of ambient' if reflected else ''}"
    if span < _USELESS_SPAN:
        cause = f"{seen}, too close to decide: at ambient every emissivity reads alike."
        raise IrwireError("too-close-to-ambient", cause, _WIDEN)
    notes.check(
        "too-close-to-ambient",
        "span of the known temperatures",
        span,
        at_least=_GOOD_SPAN,
        unit="K",
        warning=f"{seen}, so small errors of the camera or the thermometer decide the result. {_WIDEN}",
    )


def require_surface(slopes: Floats, surface: Mask) -> None:
    if surface.sum() < FEWEST_PIXELS:
        cause = f"Only {surface.sum()} pixels of the surface have a reading at every temperature."
        raise IrwireError(
            "bad-calibration", cause, "Move closer, or check the region and the camera's range."
        )
    if not np.median(slopes[surface]) > 0:
        remedy = "Check the region, and that each temperature belongs to its recording."
        raise IrwireError("bad-calibration", "The region does not warm with the known temperatures.", remedy)


def check_surface(unevenness: float, rival_share: float, notes: Notes) -> None:
    look = "Look at the outline in the plot, and give a region that lies on the coating alone."
    notes.check(
        "uneven-surface",
        "relative scatter of the response over the surface",
        unevenness,
        at_most=_MOST_UNEVENNESS,
        warning=f"The response varies by {unevenness:.0%} over the surface, which widens the "
        f"uncertainty. {look}",
    )
    if rival_share > _LARGEST_RIVAL:
        notes.warn(
            "uneven-surface", f"Two surfaces warm with the temperature, and the larger was used. {look}"
        )


def check_drift(changes: Mapping[str, float], notes: Notes) -> None:
    name = max(changes, key=lambda key: abs(changes[key]))
    notes.check(
        "not-steady",
        "change of the surface between the halves of a recording",
        abs(changes[name]),
        at_most=_MOST_DRIFT,
        unit="K",
        warning=f"The surface changes by {changes[name]:+.2g} K during {name}, so it was not at its known "
        "temperature throughout. Wait longer before recording.",
    )


def check_emissivity(emissivity: float, u: float, notes: Notes) -> None:
    if not _LEAST_EMISSIVITY < emissivity < _MOST_EMISSIVITY + min(2 * u, 0.1):
        raise IrwireError(
            "bad-calibration",
            f"The frames would need an emissivity of {emissivity:.2f}, which no surface has.",
            "Check the region, the known temperatures and the unit (raw counts need --unit counts). If the "
            "camera was not set to emissivity 1, give its setting with --recorded-emissivity.",
        )
    if emissivity > 1 + 2 * u:
        notes.warn(
            "emissivity-above-one",
            f"The best fit is {emissivity:.3f}, so 1 is used. Probably the camera was not set to emissivity "
            "1: give its setting with --recorded-emissivity.",
        )
    notes.check(
        "uncertain-calibration",
        "standard uncertainty of the emissivity",
        u,
        at_most=_MOST_UNCERTAINTY,
        warning=f"The emissivity is known only to ±{2 * u:.2g}. {_WIDEN}",
    )


def check_curve(uncertainty: float, span: float, notes: Notes) -> None:
    notes.check(
        "uncertain-calibration",
        "standard uncertainty of the curve over its span",
        uncertainty / span,
        at_most=_MOST_CURVE_ERROR,
        warning=f"The curve is known only to ±{2 * uncertainty:.2g} K. Add points, or state the band.",
    )


def check_residuals(largest_residual: float, notes: Notes) -> None:
    notes.check(
        "poor-fit",
        "largest residual over its uncertainty",
        largest_residual,
        at_most=_LARGEST_RESIDUAL,
        warning=f"A point misses the fit by {largest_residual:.2g} times its uncertainty, so the result's is "
        "widened. Check the known and the reflected temperatures, and the camera's band.",
    )


def check_offset(residuals: Floats, notes: Notes) -> None:
    offset = float(residuals.mean())
    if not np.isfinite(offset):
        remedy = "Check the unit, the known temperatures and the reflected temperature."
        raise IrwireError(
            "bad-calibration", "The frames are darker than the reflection alone would be.", remedy
        )
    notes.check(
        "camera-offset",
        "mean of the calibrated readings, less the known temperatures",
        abs(offset),
        at_most=_MOST_OFFSET,
        unit="K",
        warning=f"Even calibrated, the camera reads {offset:+.1f} K off at every point. Check the unit (raw "
        "counts need --unit counts), the thermometer and the reflected temperature.",
    )
