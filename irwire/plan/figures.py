"""Round figures to set an instrument to, and how they are written."""

import math

from irwire.report.wording import amount, unit_text

# Round numbers that can be set on a dial, at most a third apart.
_STEPS = (1, 1.2, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 9, 10)
_SLACK = 1 + 1e-9  # so that rounding error does not push a round number to the next
# The smallest value that each is used for, its size in SI, and its name.
_SCALES = {
    "m": ((1.0, 1.0, "m"), (0.2e-3, 1e-3, "mm"), (0.0, 1e-6, "µm")),
    "A": ((1.0, 1.0, "A"), (0.1e-3, 1e-3, "mA"), (0.0, 1e-6, "µA")),
    "V": ((1.0, 1.0, "V"), (1e-3, 1e-3, "mV"), (0.1e-6, 1e-6, "µV"), (0.0, 1e-9, "nV")),
    "s": ((3 * 3600.0, 3600.0, "h"), (300.0, 60.0, "min"), (0.0, 1.0, "s")),
    "1": ((0.0, 0.01, "%"),),
}


def _neighbours(value: float) -> list[float]:
    power = math.floor(math.log10(value))
    return [float(f"{step}e{power}") for step in _STEPS]


def round_up(value: float) -> float:
    return min(step for step in _neighbours(value) if step * _SLACK >= value)


def round_down(value: float) -> float:
    return max(step for step in _neighbours(value * _SLACK) if step <= value * _SLACK**2)


def round_up_time(seconds: float) -> float:
    """In whichever of seconds, minutes and hours it will be written."""
    size = scale_for(seconds, "s")[0]
    return size * round_up(seconds / size)


def significant(value: float, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")


def scale_for(value: float, unit: str) -> tuple[float, str]:
    """The size and the name of the unit that suits `value`."""
    fitting = (scale[1:] for scale in _SCALES.get(unit, ()) if abs(value) * _SLACK >= scale[0])
    return next(fitting, (1.0, unit_text(unit)))


def shown(value: float | tuple[float, ...], unit: str, u: float = 0.0) -> str:
    """Such as "50 ± 0.25 µm" or "15, 30, 60 mm"; a pure number is in percent."""
    values = value if isinstance(value, tuple) else (value,)
    size, name = scale_for(min(map(abs, values)), unit)
    numbers = ", ".join(amount(each / size, digits=4) for each in values)
    return f"{numbers}{f' ± {amount(u / size, digits=2)}' if u else ''} {name}"
