"""Numbers, units and names as people are shown them."""

import math
import re
import unicodedata
from collections.abc import Iterable

from irwire.core.records import Check, Estimate, FitSummary
from irwire.core.units import ZERO_CELSIUS

COVERAGE_FACTOR = 2  # about 95 % for a normal distribution (GUM 6.3.3)

_LABELS = {"m": "fin parameter m", "m_ratio": "ratio of m"}
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_LONGEST_FILE_NAME = 60  # characters; even in UTF-8 that is within every file system's 255 bytes


def printable(text: object) -> str:
    """`text` without the control characters that would steer a terminal or break an SVG file."""
    return _CONTROL.sub("\ufffd", str(text))


def file_names(names: Iterable[str]) -> list[str]:
    """A different file name for each of `names`, valid on any system, whatever its letter case."""
    taken: dict[str, str] = {}
    for name in names:
        stem = re.sub(r"[^\w.-]+", "-", unicodedata.normalize("NFC", name))
        stem = stem.strip(".-")[:_LONGEST_FILE_NAME] or "unnamed"
        stem = unique = f"_{stem}" if _DEVICES.fullmatch(stem) else stem
        number = 1
        while unique.casefold() in taken:
            number += 1
            unique = f"{stem}-{number}"
        taken[unique.casefold()] = unique
    return list(taken.values())


def label(key: str) -> str:
    """A result's key in words. A key such as "copper.conductivity" keeps the wire's name as it is."""
    owner, _, name = key.rpartition(".")
    words = _LABELS.get(name, name.replace("_", " "))
    return f"{owner}: {words}" if owner else words


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def unit_text(unit: str | None) -> str:
    return "" if unit in (None, "1") else str(unit).replace("^2", "²").replace("^3", "³")


def amount(value: float | None, unit: str | None = None, digits: int = 3) -> str:
    """A plain figure to so many significant digits."""
    if value is None:
        return "not available"
    if unit == "m" and 0 < abs(value) < 1:
        return amount(1e3 * value, "mm", digits)
    rounded = float(f"{value:.{digits}g}")
    text = f"{rounded:.0f}" if 1000 <= abs(rounded) < 1e6 else f"{rounded:.{max(digits, 3)}g}"
    text = re.sub(r"e\+?(-?)0*", r"e\1", text)
    return f"{text} {unit_text(unit)}".strip()


def span(start: float, end: float, unit: str | None) -> str:
    if unit == "m" and max(abs(start), abs(end)) < 1:
        return span(1e3 * start, 1e3 * end, "mm")
    return f"{amount(start)} to {amount(end)} {unit_text(unit)}".strip()


def percent(part: float, whole: float = 1.0) -> str:
    """`part` of `whole`, to two digits; empty if `whole` is zero."""
    if not whole:
        return ""
    share = abs(100 * part / whole)
    if 0 < share < 0.001 or share >= 1e4:
        return "< 0.001 %" if share < 1 else "> 10000 %"
    return f"{share:.{max(0, -_last_place(share)) if share else 0}f} %"


def _last_place(uncertainty: float) -> int:
    """The power of ten of the second significant digit, after rounding: 0.0996 becomes 0.10."""
    return int(f"{uncertainty:.1e}".partition("e")[2]) - 1


def plus_minus(estimate: Estimate) -> str:
    """The value and its expanded uncertainty, which has two digits and sets where the value is rounded."""
    expanded = COVERAGE_FACTOR * estimate.u
    if expanded <= 1e-12 * abs(estimate.value):
        return amount(estimate.value, digits=6)
    place = _last_place(expanded)
    power = math.floor(math.log10(max(abs(estimate.value), expanded)))
    power = 0 if -3 <= power < 5 else power
    numbers = " ± ".join(
        f"{round(number, -place) / 10.0**power + 0.0:.{max(0, power - place)}f}"
        for number in (estimate.value, expanded)
    )
    return f"({numbers})e{power}" if power else numbers


def measured(estimate: Estimate) -> str:
    return f"{plus_minus(estimate)} {unit_text(estimate.unit)}".strip()


def relative(estimate: Estimate) -> str:
    """The expanded uncertainty in percent; empty for an exact value."""
    return percent(COVERAGE_FACTOR * estimate.u, estimate.value) if estimate.u else ""


def celsius(kelvin: float) -> str:
    return f"{round(kelvin - ZERO_CELSIUS, 2):g} °C"


def limits(check: Check) -> str:
    if check.at_least is not None and check.at_most is not None:
        return span(check.at_least, check.at_most, check.unit)
    if check.at_least is not None:
        return f"at least {amount(check.at_least, check.unit)}"
    return "" if check.at_most is None else f"at most {amount(check.at_most, check.unit)}"


def fit_text(fit: FitSummary, *, brief: bool = False) -> str:
    """The model, its window and its quality in one line."""
    parts = [fit.model]
    if fit.window:
        parts.append(span(*fit.window, fit.window_unit))
    if fit.points and not brief:
        parts.append(counted(fit.points, "point"))
    if fit.r_squared is not None:
        parts.append(f"R² {fit.r_squared:.5f}" if fit.r_squared <= 0.99999 else "R² > 0.99999")
    if fit.residual_rms is not None and not brief:
        parts.append(f"rms residual {amount(fit.residual_rms, fit.residual_unit, 2)}")
    return ", ".join(parts)
