"""The temperature coefficient of a wire, from its resistance at known temperatures."""

import numpy as np
from numpy.typing import ArrayLike

from irwire.core.arrays import Floats, Mask
from irwire.core.charts import Chart, FittedCurve, Panel, fit_panels
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.quantities import Quantity
from irwire.core.stats.budget import Uncertain, effect, fitted
from irwire.core.stats.least_squares import Fit, Parameter, least_squares
from irwire.core.stats.noise import robust_sigma
from irwire.core.units import ZERO_CELSIUS
from irwire.electrical.resistance.profile import ResistanceProfile

_OUTLIER = 8.0  # standard deviations; so far out, a reading is a slip and not the tail of the noise
_FEWEST_FOR_OUTLIERS, _MOST_OUTLIERS = 12, 0.1  # readings, and their share; else the curve is unclear
_LEAST_SLIP = 0.02  # of the range of resistances; a smaller one is the bath's own error
_SIGNIFICANT = 4.0  # standard uncertainties of the slope; the coefficient is otherwise open by a quarter
_MOST_BEND = 3.0  # %; a straight line is then off by about 1 % in slope at either end
_MOST_U = 2.0  # %; above it the coefficient outweighs every other line of a usual budget
_SAME_TEMPERATURE = 0.02
"""Readings closer than this share of the range are repeats at one setting of the bath."""


def calibrate_resistance(
    temperature: ArrayLike,
    resistance: ArrayLike,
    *,
    reference: float = ZERO_CELSIUS + 20,
    thermometer: float = 0.0,
    notes: Notes | None = None,
) -> ResistanceProfile:
    """Fit a straight line to resistances in ohms at temperatures in kelvin, given in the order measured.

    The coefficient is referred to `reference`. `thermometer` is the standard uncertainty, in kelvin, of the
    thermometer's own calibration, taken as independent at the two ends of the range.
    """
    notes = notes or Notes()
    kelvin, ohms = np.asarray(temperature, dtype=float), np.asarray(resistance, dtype=float)
    _require_usable(kelvin, ohms)
    kept = _inliers(kelvin, ohms, notes)
    kelvin, ohms = kelvin[kept], ohms[kept]
    _require_usable(kelvin, ohms)
    middle, span = float(kelvin.mean()), float(np.ptp(kelvin))
    shift, levels = _bath_means(kelvin - middle, ohms)
    line = fitted(_polynomial(shift, levels, 1), name="scatter about the line")
    residuals = ohms - line["0"].nominal_value - line["1"].nominal_value * (kelvin - middle)
    if abs(line["1"].nominal_value) <= _SIGNIFICANT * line["1"].std_dev or not np.ptp(ohms):
        cause = "The resistance does not follow the temperature."
        raise IrwireError("bad-calibration", cause, "Check the columns, or widen the range of temperatures.")

    # Noise on the temperatures flattens the line, by at most the share of the variance left unexplained.
    unexplained = float(np.var(levels - line["1"].nominal_value * shift) / np.var(levels))
    bend = _slope_change(shift, levels, span)
    errors = (unexplained, bend / 12**0.5, 2**0.5 * thermometer / span)
    slope = line["1"] * (1 + effect("bend, and the thermometer", float(np.linalg.norm(errors))))
    at_reference = line["0"] + slope * (reference - middle + effect("thermometer", thermometer / 2**0.5))
    if at_reference.nominal_value <= 0:
        cause = "The line reaches zero resistance before the reference temperature."
        raise IrwireError("bad-calibration", cause, "Choose a reference near the calibrated temperatures.")
    coefficient = slope / at_reference
    _check(coefficient, bend, span, notes)
    notes.show(_chart(kelvin, ohms, residuals))
    return ResistanceProfile(
        temperature_coefficient=_rounded(coefficient, "1/K"),
        reference_temperature=Quantity(reference, unit="K"),
        resistance=_rounded(at_reference, "ohm"),
        temperature_range=(Quantity(float(kelvin.min()), unit="K"), Quantity(float(kelvin.max()), unit="K")),
        warnings=tuple(warning.message for warning in notes.warnings),
    )


def _require_usable(kelvin: Floats, ohms: Floats) -> None:
    if kelvin.ndim != 1 or kelvin.shape != ohms.shape or len(np.unique(kelvin)) < 3:
        cause = "A line and its uncertainty need resistances at three temperatures or more."
        raise IrwireError("bad-calibration", cause, "Measure at more temperatures, or widen the window.")
    if not (np.isfinite([kelvin, ohms]).all() and (kelvin > 0).all() and (ohms > 0).all()):
        cause = "A resistance is not above zero, or a temperature not above absolute zero."
        raise IrwireError("bad-calibration", cause, "Check the columns and their units.")


def _inliers(kelvin: Floats, ohms: Floats, notes: Notes) -> Mask:
    """Without the outliers. These are judged against a parabola, so that a bend is not cut off."""
    kept = np.ones(len(ohms), dtype=bool)
    if len(ohms) < _FEWEST_FOR_OUTLIERS:
        return kept
    powers = np.vander((kelvin - np.median(kelvin)) / np.ptp(kelvin), 3)
    core = kept
    for _ in range(5):  # least trimmed squares, which settles in two or three rounds
        residuals = ohms - powers @ np.linalg.lstsq(powers[core], ohms[core])[0]
        core = np.abs(residuals) <= np.quantile(np.abs(residuals), 1 - _MOST_OUTLIERS)
    outliers = np.abs(residuals) > max(_OUTLIER * robust_sigma(residuals), _LEAST_SLIP * np.ptp(ohms[core]))
    if not 0 < outliers.mean() <= _MOST_OUTLIERS:
        return kept
    notes.remark("rows-skipped", f"{outliers.sum()} of {len(ohms)} readings far off the line were left out.")
    return ~outliers


def _bath_means(shift: Floats, ohms: Floats) -> tuple[Floats, Floats]:
    """Repeats at one setting of a bath share its error, so each setting counts once. A ramp is kept."""
    setting = np.concatenate([[0], np.cumsum(np.abs(np.diff(shift)) > _SAME_TEMPERATURE * np.ptp(shift))])
    counts = np.bincount(setting)
    means = np.bincount(setting, shift) / counts
    if len(counts) < 3 or np.abs(shift - means[setting]).max() > _SAME_TEMPERATURE * np.ptp(shift):
        return shift, ohms
    return means, np.bincount(setting, ohms) / counts


def _polynomial(shift: Floats, ohms: Floats, degree: int) -> Fit:
    powers = shift[:, None] ** np.arange(degree + 1)
    starts = np.linalg.lstsq(powers, ohms)[0]
    scales = ohms.mean() / np.abs(powers).max(axis=0)
    free = {str(n): Parameter(float(starts[n]), scale=float(scales[n])) for n in range(degree + 1)}
    return least_squares(lambda v: ohms - powers @ [v[name] for name in free], free, noise="correlated")


def _slope_change(shift: Floats, ohms: Floats, span: float) -> float:
    """By what share the slope changes from end to end, as far as that is more than chance."""
    if len(np.unique(shift)) < 4:
        return 0.0
    parabola = _polynomial(shift, ohms, 2)
    bend = max(parabola.values["2"] ** 2 - (2 * parabola.u("2")) ** 2, 0.0) ** 0.5
    return 2 * bend * span / abs(parabola.values["1"])


def _check(coefficient: Uncertain, bend: float, span: float, notes: Notes) -> None:
    notes.check(
        "not-linear",
        "change of the slope over the range",
        100 * bend,
        at_most=_MOST_BEND,
        unit="%",
        warning=f"The slope of R(T) changes by {bend:.1%} over the range. The uncertainty includes this; for "
        "a better value, keep to the temperatures of the test with --window.",
    )
    relative = coefficient.std_dev / abs(coefficient.nominal_value)
    notes.check(
        "imprecise",
        "standard uncertainty of the coefficient",
        100 * relative,
        at_most=_MOST_U,
        unit="%",
        warning=f"The coefficient is uncertain by {relative:.1%}, and a conductivity will be as much. Use a "
        f"range wider than {span:.3g} K, and let the wire and the thermometer settle at each temperature.",
    )


def _rounded(number: Uncertain, unit: str) -> Quantity:
    return Quantity(float(f"{number.nominal_value:.7g}"), float(f"{number.std_dev:.2g}"), unit)


def _chart(kelvin: Floats, ohms: Floats, residuals: Floats) -> Chart:
    curve = FittedCurve(kelvin - ZERO_CELSIUS, ohms, ohms - residuals)
    panels = fit_panels(Panel("temperature (°C)", "resistance (ohm)"), [curve], "residual (mohm)", 1e3)
    return Chart("resistance", "Resistance against temperature", panels)
