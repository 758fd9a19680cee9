"""Units as people write them, converted to SI at the edge."""

import math
import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from typing import Any

ZERO_CELSIUS = 273.15

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_SPELLINGS = (
    (r"^(?:(?:°|\*|deg(?:rees?)?)[ _]?c|c|celsius|oc)$", "degC"),
    (r"^(?:(?:°|\*|deg(?:rees?)?)[ _]?f|f|fahrenheit)$", "degF"),
    (r"^(?:(?:°|deg)[ _]?k|k|kelvins?)$", "K"),
    (r"^(?:v|volts?)(?: ?dc)?$", "V"),
    (r"^(?:a|amps?|amperes?)(?: ?dc)?$", "A"),
    (r"^hz$", "Hz"),
    (r"^khz$", "kHz"),
    (r"^(?:s|secs?|seconds?)$", "s"),
    (r"^w\b", "W"),
    (r"^(?:\"|′′|”|in\.)$", "inch"),
    (r"\bmils?\b", "thou"),  # to pint a mil is an angle
    (r"per ?cent", "%"),
    (r"^per | per ", "/"),
    (r"(?:°|deg) ?([CF])", lambda match: f"deg{match[1].upper()}"),
    (r"° ?K", "K"),
    (r"ohms?|Ω", "ohm"),
    (r"(?<=[^\W\d])(-?[1-4])(?![0-9])", r"^\1"),
    (r"(?<=[\w)])[-.](?=[^\W\d])|(?<=[1-4])(?=[^\W\d])", "*"),
    (r"^ ?/", "1/"),
)
# Small, single powers only: the unit parser would evaluate any arithmetic it is given.
_FACTOR = r"\(*(?:[^\W\d]+|%|‰|°)\)*(?:\^-?[1-4]\)*)?"
_PLAIN_UNIT = re.compile(rf"1|(?:1 ?/ ?)?{_FACTOR}(?:(?: ?[*/] ?| ){_FACTOR})*")
_LONGEST_UNIT = 40  # twice the longest real one, Btu*in/(hr*ft^2*degF)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def with_plain_powers(text: str) -> str:
    """With every power written as ^, and every minus as a hyphen."""
    text = re.sub("[⁻⁺]?[⁰¹²³⁴-⁹]+", lambda power: "^" + power[0].translate(_SUPERSCRIPTS), text)
    return re.sub("[−–‑‐]", "-", text).replace("**", "^")


def _respell(unit: str) -> str:
    text = unicodedata.normalize("NFKC", with_plain_powers(unit).replace("º", "°").replace("˚", "°"))
    text = " ".join(re.sub("[·⋅∙•×]", "*", text).split())
    for pattern, replacement in _SPELLINGS:
        text = re.sub(pattern, replacement, text, flags=re.IGNORECASE)
    return text


def _readings(text: str) -> Iterator[str]:
    """What a unit may mean. The readings differ in dimension, so at most one of them fits."""
    yield text
    # Datasheets run symbols together, as in W/mK and Wm-1K-1, and leave out the degree sign.
    text = re.sub(r"(?<=[/* (])(?:(c?m|k?g)?k|C)\b", lambda found: f"{found[1] or ''}K", text)
    text = re.sub(r"(?<=[mgts])(K|deg[CF])\b", r"*\1", text)
    text = re.sub(r"(W|J|K|ohm)([cm]?m|k?g)\b", r"\1*\2", text)
    yield text
    # They also mean everything after the solidus to divide, as in W/m·K.
    above, solidus, below = text.partition("/")
    if solidus:
        yield f"{above}/({below.replace('/', '*')})"


@cache
def conversion(unit: str, si_unit: str) -> tuple[float, float]:
    """`(scale, offset)` such that a number in `unit`, times scale plus offset, is in `si_unit`.

    The offset is zero except for degC and degF; leave it out for a difference of temperatures.
    Raises ValueError for an unknown unit or another dimension.
    """
    if unit == si_unit:
        return 1.0, 0.0
    readings = _readings(_respell(unit)) if len(unit) <= _LONGEST_UNIT else ()
    known = [parsed for text in readings if (parsed := _parse(text)) is not None]
    if not known:
        raise ValueError(f"'{unit}' is not a unit that irwire knows")
    parsed = next((u for u in known if u.is_compatible_with(si_unit) and not _hides_number(u, si_unit)), None)
    if parsed is None:
        raise ValueError(f"'{unit}' cannot be converted to {si_unit}")
    zero, one = _registry().Quantity(0.0, parsed), _registry().Quantity(1.0, parsed)
    scale = float((one - zero).to(si_unit).magnitude)
    if si_unit == "Hz" and _is_angular(parsed):
        scale /= 2 * math.pi
    return scale, float(zero.to(si_unit).magnitude)


def _parse(text: str) -> Any:
    if not _PLAIN_UNIT.fullmatch(text) or re.search(r"\bpxs?\b", text):  # to pint, 1/96 inch
        return None
    try:
        parsed = _registry().parse_units(text)
        size = float(_registry().get_root_units(parsed, check_nonmult=False)[0])
    except Exception:  # pint's parser raises many unrelated types
        return None
    return parsed if 0 < size < math.inf else None


def _hides_number(parsed: Any, si_unit: str) -> bool:
    """Whether a pure number, such as percent or pi, stands as a factor where it has no place."""
    names = (name for name, _ in _registry().Quantity(1.0, parsed).unit_items())
    numbers = [name for name in names if not _registry().get_dimensionality(name)]
    if si_unit == "Hz" or "rad" in si_unit:
        return not all(map(_is_angular, numbers))
    return bool(numbers) and si_unit not in ("1", "1/K", "%", "deg")


def _is_angular(unit: Any) -> bool:
    return "radian" in str(_registry().get_root_units(unit)[1])


def converts_to(unit: str, si_unit: str) -> bool:
    """Whether `unit` is a known unit of the same dimension as `si_unit`."""
    try:
        conversion(unit, si_unit)
    except ValueError:
        return False
    return True
