"""A thinner wire is cooled harder, so h cancels only between wires of one diameter."""

import numpy as np

from irwire.core.notes import Notes
from irwire.core.stats.budget import Uncertain, effect, stated
from irwire.thermography.fin.experiment import Surroundings
from irwire.thermography.fin.model.convection import air_speed_for, heat_transfer_coefficient

_SOURCE = "unequal h"
_MOST_UNCORRECTED = 0.02
_U_CORRELATION = 0.15
"""Of the logarithm of the correction: the exponent of D in the correlations is no better known."""
_MOST_H_MISMATCH = 2.0


def cooling_ratio(
    name: str, diameters: tuple[float, float], rise: float, measured_h: float, air: Surroundings, notes: Notes
) -> Uncertain:
    """h of the test wire over h of the standard, whose diameter comes first and whose h was measured."""
    standard, test = diameters
    if standard == test:
        return 1 + effect(_SOURCE, 0.0)

    def predicted(speed: float) -> float:
        return float(
            heat_transfer_coefficient(test, abs(rise), speed)
            / heat_transfer_coefficient(standard, abs(rise), speed)
        )

    if not air.diameter_correction:
        speed = air.air_speed.value if air.air_speed else air_speed_for(measured_h, standard, abs(rise))
        departure = predicted(speed) - 1
        notes.check(
            "unequal-diameters",
            f"{name}: predicted effect of its diameter on h",
            abs(departure),
            at_most=_MOST_UNCORRECTED,
            warning=f"'{name}' is {test * 1e3:.3g} mm thick and the standard {standard * 1e3:.3g} mm. "
            f"Convection correlations would change its conductivity by {departure:+.0%}; that was not "
            "applied, but is in the uncertainty. Use wires of one diameter, or set diameter_correction = "
            "true and air_speed under [surroundings].",
        )
        # Measured pairs show anything from none of the predicted effect to all of it.
        return 1 + effect(_SOURCE, departure / 3**0.5)
    speed = air.air_speed.value if air.air_speed else 0.0
    ratio = predicted(speed)
    expected_h = float(heat_transfer_coefficient(standard, abs(rise), speed))
    state = f"air at {speed:g} m/s" if speed else "still air"
    notes.remark(
        "diameter-correction",
        f"The conductivity of '{name}' was multiplied by {ratio:.4f} for its diameter, in {state}.",
    )
    notes.check(
        "air-speed-mismatch",
        "measured h over that of the correlation",
        measured_h / expected_h,
        at_least=1 / _MOST_H_MISMATCH,
        at_most=_MOST_H_MISMATCH,
        warning=f"The standard loses heat with h = {measured_h:.0f} W/m²/K, where {state} would give "
        f"{expected_h:.0f}, so the diameter correction is doubtful. Check [surroundings] air_speed and the "
        "pixel size.",
    )
    by_measured_h = predicted(air_speed_for(measured_h, standard, abs(rise))) - ratio
    result = ratio + effect(_SOURCE, float(np.hypot(_U_CORRELATION * ratio * np.log(ratio), by_measured_h)))
    if air.air_speed and speed:
        slope = (predicted(1.01 * speed) - ratio) / (0.01 * speed)
        result += slope * (stated("air speed", air.air_speed) - speed)
    return result
