"""A thinner wire is cooled harder, so h cancels only between wires of one size and shape."""

import math
from collections.abc import Callable

from irwire.core.notes import Notes
from irwire.core.stats.budget import Uncertain, effect, stated
from irwire.thermography.fin.experiment import Surroundings
from irwire.thermography.fin.model.convection import air_speed_for
from irwire.thermography.fin.model.section import Section

_SOURCE = "unequal h"
# Less than this is lost beside the few percent to which a standard is known.
_MOST_UNCORRECTED = 0.02
# Of the logarithm of the correction: the exponent of D in the correlations is no better known.
_U_CORRELATION = 0.15
# The correlations are for round wires. Those for other shapes differ from them by about this much.
_U_SHAPE = 0.15
# Beyond this factor, the air is not what the correction assumes.
_MOST_H_MISMATCH = 2.0
# An h within this factor of that of still air shows still air: the faintest draught, 0.1 m/s, adds more.
_STILL_AIR = 1.25
# In m/s; a desk fan. It sizes the effect where neither the speed nor h is known, for it grows with the speed.
_USUAL_FAN = 3.0


def cooling_ratio(
    name: str,
    sections: tuple[Section, Section],
    rise: float,
    measured_h: float | None,
    air: Surroundings,
    notes: Notes,
) -> Uncertain:
    """h of the test wire over h of the standard, whose section comes first and whose h was measured."""
    standard, test = sections
    by_shape = _U_SHAPE * _shape_difference(standard, test)
    if math.isclose(standard.convective_diameter, test.convective_diameter) and not by_shape:
        return 1 + effect(_SOURCE, 0.0)

    def predicted(speed: float) -> float:
        return test.predicted_h(rise, speed) / standard.predicted_h(rise, speed)

    seen_speed = air_speed_for(measured_h, standard.convective_diameter, rise) if measured_h else None
    h_ratio = measured_h / standard.predicted_h(rise, air.speed) if measured_h else None
    if air.diameter_correction:
        _say_corrected(name, predicted(air.speed), air.speed, notes)
        if h_ratio:
            _check_air_speed(h_ratio, air.speed, notes)
        return _corrected(predicted, air, seen_speed) + effect(_SOURCE, by_shape)
    still = not air.speed and h_ratio is not None and 1 / _STILL_AIR < h_ratio < _STILL_AIR
    likely_speed = _USUAL_FAN if seen_speed is None else seen_speed
    departure = predicted(air.speed if air.air_speed or still else likely_speed) - 1
    slight = _check_sections(name, sections, departure, by_shape, notes)
    # Measured pairs in a fan show anything from none of the predicted effect to all of it.
    error = effect(_SOURCE, math.hypot(departure / math.sqrt(3), by_shape))
    if slight and still and "diameter_correction" not in air.model_fields_set:
        _say_corrected(name, 1 + departure, 0.0, notes)
        return 1 + departure + error
    return 1 + error


def _shape_difference(first: Section, second: Section) -> float:
    """From 0 for one shape to 1 for unlike ones."""
    if first.thickness and second.thickness:
        return min(abs(math.log(first.breadth / first.thickness * second.thickness / second.breadth)), 1.0)
    return 1.0 if first.thickness or second.thickness else 0.0


def _corrected(predicted: Callable[[float], float], air: Surroundings, seen_speed: float | None) -> Uncertain:
    """`predicted` gives the ratio of h at an air speed."""
    ratio = predicted(air.speed)
    by_measured_h = 0.0 if seen_speed is None else predicted(seen_speed) - ratio
    result = ratio + effect(_SOURCE, math.hypot(_U_CORRELATION * ratio * math.log(ratio), by_measured_h))
    if air.air_speed and air.speed:
        slope = (predicted(1.01 * air.speed) - ratio) / (0.01 * air.speed)
        result += slope * (stated("air speed", air.air_speed) - air.speed)
    return result


def _air_state(speed: float) -> str:
    return f"air at {speed:g} m/s" if speed else "still air"


def _say_corrected(name: str, ratio: float, speed: float, notes: Notes) -> None:
    notes.remark(
        "diameter-correction",
        f"The conductivity of '{name}' was multiplied by {ratio:.4f} for its size, in {_air_state(speed)}.",
    )


def _check_air_speed(h_ratio: float, speed: float, notes: Notes) -> None:
    notes.check(
        "air-speed-mismatch",
        "measured h over that of the correlation",
        h_ratio,
        at_least=1 / _MOST_H_MISMATCH,
        at_most=_MOST_H_MISMATCH,
        warning=f"The standard loses {h_ratio:.2g} times the heat that it would in {_air_state(speed)}, so "
        "the diameter correction is doubtful. Check [surroundings] air_speed and the pixel size.",
    )


def _check_sections(
    name: str, sections: tuple[Section, Section], departure: float, by_shape: float, notes: Notes
) -> bool:
    standard, test = (
        f"{s.breadth * 1e3:.3g} by {s.thickness * 1e3:.3g} mm" if s.thickness else f"{s.breadth * 1e3:.3g} mm"
        for s in sections
    )
    size = math.hypot(departure, by_shape)
    change = f"about {size:.0%} either way" if by_shape > abs(departure) else f"{departure:+.0%}"
    return notes.check(
        "unequal-diameters",
        f"{name}: predicted effect of its size and shape on h",
        size,
        at_most=_MOST_UNCORRECTED,
        warning=f"'{name}' measures {test} across and the standard {standard}, so the air cools them "
        f"unequally, which could change its conductivity by {change}. That is not corrected, but is in the "
        "uncertainty. Use wires of one size and shape, or set diameter_correction = true and air_speed under "
        "[surroundings].",
    )
