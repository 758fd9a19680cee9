"""The one grammar of quantities. It takes the whole text or refuses it.

45.8 W/m/K        45.8 ± 2.3 W/m/K      45.8 ± 5 % W/m/K      3.16 mm ± 10 um
45.8(23) W/m/K    (3.16 ± 0.01)e-3 m    3.9 × 10⁻³ 1/K        1 1/8 in      24 AWG
"""

import math
import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from irwire.core.units import conversion, with_plain_powers

_LONGEST_TEXT = 200  # several times any real quantity, and short enough for the patterns to stay quick
_SHARES = {"%": 1e-2, "percent": 1e-2, "per cent": 1e-2, "‰": 1e-3, "ppm": 1e-6}

_FRACTION = r"(?:[0-9]+[ -])?[0-9]+/[0-9]+(?![0-9.,])"
_GROUPED = r"[0-9]{1,3}(?:(?: [0-9]{3})+(?:[.,][0-9]+)?|(?:,[0-9]{3})+\.[0-9]+|(?:,[0-9]{3}){2,})(?![0-9/])"
_MANTISSA = rf"(?>{_FRACTION}|{_GROUPED}|[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)"
_EXPONENT = r"(?>[eE][-+]?[0-9]+| ?[xX×*·⋅ ] ?10(?:\^[-+]?[0-9]+|\^\([-+]?[0-9]+\))| ?[xX×] ?10-[0-9]+)"
_VALUE = rf"(?P<sign>[-+]?)(?P<value>{_MANTISSA})(?P<value_exponent>{_EXPONENT})?+"
_U = rf"± ?(?P<u>{_MANTISSA})(?P<u_exponent>{_EXPONENT})?+"
_SHARE = rf"(?P<share>{'|'.join(_SHARES)})(?![^\W\d]| ?/)"
_FORMS = tuple(
    re.compile(form)
    for form in (
        rf"{_VALUE} ?\((?P<last_digits>[0-9]+(?:[.,][0-9]+)?)\)(?P<exponent>{_EXPONENT})?+ ?(?P<unit>[^±]*)",
        rf"\( ?{_VALUE} ?{_U} ?(?:{_SHARE})? ?\)(?P<exponent>{_EXPONENT})?+ ?(?P<unit>[^±]*)",
        rf"{_VALUE} ?(?P<unit>[^±]*?) ?(?P<open>\()?{_U} ?(?:{_SHARE})? ?(?P<u_unit>[^±]*?)(?(open)\))",
        rf"{_VALUE} ?(?P<unit>[^±]*)",
    )
)
_GAUGE = re.compile(
    r"(?:#?([0-9/]{1,4}) ?AWG|AWG ?#?([0-9/]{1,4}))(?= ?± ?[0-9.,]+ ?[^0-9.,]|$)", re.IGNORECASE
)


class Reading(NamedTuple):
    """In SI."""

    value: float
    u: float


def read_quantity(text: str, si_unit: str, difference: bool, plausible: Callable[[float], bool]) -> Reading:
    """Where the text can mean two things, `plausible` may decide. Raises ValueError."""
    tidy = _tidy(text) if len(text) <= _LONGEST_TEXT else ""
    match = next((found for form in _FORMS if (found := form.fullmatch(tidy))), None)
    if match is None:
        raise ValueError(f"'{text[:_LONGEST_TEXT]}' is not a number followed by a unit")
    parts = {name: part for name, part in match.groupdict().items() if part}
    if si_unit != "1" and not {"unit", "u_unit"} & set(parts):
        raise ValueError(f"'{text}' has no unit")
    literal = _evaluate(parts, si_unit, difference)
    if not (math.isfinite(literal.value) and math.isfinite(literal.u)):
        raise ValueError(f"'{text}' is not finite")
    if _exponent_may_be_shared(parts):
        shared = _evaluate(parts | {"value_exponent": parts["u_exponent"]}, si_unit, difference)
        return shared if _exponent_is_shared(text, parts, literal, shared, plausible) else literal
    if "share" in parts and "unit" not in parts and not plausible(literal.value):
        # As in "0.39 ± 0.01 % K^-1", where the percent is part of the unit.
        unit = f"{parts.pop('share')} {parts.get('u_unit', '')}".strip()
        with suppress(ValueError):
            other = _evaluate(parts | {"u_unit": unit}, si_unit, difference)
            return other if plausible(other.value) else literal
    return literal


def _tidy(text: str) -> str:
    text = re.sub("[¼-¾⅐-⅞]", lambda fraction: " " + fraction[0], with_plain_powers(text))
    text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°")).replace("⁄", "/")
    text = re.sub(r"\+ ?/? ?-", "±", " ".join(text.split()))
    return _GAUGE.sub(_gauge_as_length, text, count=1) if _GAUGE.match(text) else text


def _gauge_as_length(match: re.Match[str]) -> str:
    """The American wire gauge (ASTM B258), in which 4/0 or 0000 is number −3."""
    name = match[1] or match[2]
    if zeros := re.fullmatch(r"([1-4])/0|0{1,4}", name):
        number = 1 - int(zeros[1] or len(name))
    elif re.fullmatch("[1-5]?[0-9]", name):
        number = int(name)
    else:
        raise ValueError(f"there is no wire gauge {name}")
    return f"{0.127 * 92 ** ((36 - number) / 39):.5g} mm"


def _evaluate(parts: dict[str, str], si_unit: str, difference: bool) -> Reading:
    unit = parts.get("unit") or parts.get("u_unit", "1")
    scale, offset = conversion(unit, si_unit)
    shared = _power(parts.get("exponent"))
    number = _number(parts["value"], _power(parts.get("value_exponent")) + shared)
    u_scale = conversion(parts.get("u_unit", unit), si_unit)[0]
    if "last_digits" in parts:
        digits = parts["last_digits"]
        places = _decimals(parts["value"]) if digits.isdigit() else 0
        u = _number(digits, _power(parts.get("value_exponent")) + shared - places) * scale
    elif "share" not in parts:
        u = _number(parts.get("u", "0"), _power(parts.get("u_exponent")) + shared) * u_scale
    else:
        # In "95 % ± 2 %" both are in one unit. Otherwise the uncertainty is a share of the value.
        whole = 1.0 if unit in _SHARES else number * scale
        u = _number(parts["u"], _power(parts.get("u_exponent"))) * _SHARES[parts["share"]] * whole
    sign = -1 if parts.get("sign") == "-" else 1
    return Reading(sign * number * scale + (0.0 if difference else offset), u)


def _exponent_may_be_shared(parts: dict[str, str]) -> bool:
    """As in "3.9 ± 0.01e-3": only the uncertainty has one, and without it is the smaller number."""
    if "u_exponent" not in parts or {"value_exponent", "exponent", "unit", "share"} & set(parts):
        return False
    return 0 < _number(parts["u"]) < _number(parts["value"]) and _power(parts["u_exponent"]) != 0


def _exponent_is_shared(
    text: str, parts: dict[str, str], literal: Reading, shared: Reading, plausible: Callable[[float], bool]
) -> bool:
    if plausible(shared.value) != plausible(literal.value):
        return plausible(shared.value)
    as_printed = "10" in parts["u_exponent"] and parts["u_exponent"][0] not in "eE"
    aligned = _decimals(parts["value"]) == _decimals(parts["u"]) > 0
    if as_printed or literal.u > abs(literal.value) or (aligned and _number(parts["u"]) < 1):
        return True
    if _number(parts["u"]) >= 1 and not aligned:  # as a program writes a small number
        return False
    value, u, power = parts["value"], parts["u"], _power(parts["u_exponent"])
    raise ValueError(
        f"the exponent in '{text}' could belong to both numbers, as in ({value} ± {u})e{power}, or to the "
        f"uncertainty alone, as in {value}e0 ± {u}e{power}"
    )


def _number(mantissa: str, power: int = 0) -> float:
    if "/" in mantissa:
        *whole, above, below = map(int, re.split("[ /-]", mantissa))
        return (sum(whole) + above / below) * float(f"1e{power}") if below else math.inf
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", mantissa):
        raise ValueError(
            f"the comma in '{mantissa}' could mark decimals or thousands; use a point, or no mark"
        )
    return float(f"{_plain(mantissa)}e{power}")


def _plain(mantissa: str) -> str:
    """With a decimal point, and without marks between the thousands."""
    comma_groups = "." in mantissa or mantissa.count(",") > 1
    return mantissa.replace(" ", "").replace(",", "" if comma_groups else ".")


def _decimals(mantissa: str) -> int:
    return len(_plain(mantissa).partition(".")[2])


def _power(exponent: str | None) -> int:
    return int(re.findall(r"[-+]?[0-9]+", exponent)[-1]) if exponent else 0
