"""Single cells: numbers in any national spelling, and the marks that stand in for them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.units import conversion
from irwire.readers.table.stamps import is_stamp
from irwire.readers.table.unit_names import readings

_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>[0-9]+[.,]?[0-9]*|[.,][0-9]+"
    r"|[1-9][0-9]{0,2}(?P<group>[ ',.])[0-9]{3}(?:(?P=group)[0-9]{3})*(?:(?!(?P=group))[.,][0-9]*)?)"
    r"(?:[eEdD](?P<exponent>[-+]?[0-9]+))?(?: ?(?P<unit>[^-+\s0-9.,:/][^0-9]*))?"
)
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_GAP = re.compile(
    r"[-–—_.?*]*|[-+]?nan|n/?a|n\.a\.|none|null|missing|err(?:or)?|#[A-Z/0]+[!?]|#n/?[av]", re.I
)
_OVERLOAD = re.compile(
    r"[-+]? ?(?:inf(?:inity)?|∞|1\.#\w+|o\.?l|ovl?d|ovf|ovr?flw|(?:over|under) ?(?:load|flow|range)?"
    r"|open|burn ?out|\+{3,}|#{3,})",
    re.I,
)
_LONGEST_CELL = 80  # no number with its unit is longer
_SCPI_OVERLOAD = 9e37  # SCPI writes 9.9e37 for an overload, and 9.91e37 for no reading
# What loggers write in place of a reading.
_SENTINELS = (-99999.0, -9999.9, -9999.0, -7999.0, -6999.0, -999.9, -999.0, 7999.0, 9999.0, 9999.9, 99999.0)


class Kind(Enum):
    NUMBER = "number"
    STAMP = "stamp"
    TEXT = "text"
    GAP = "gap"


VALUES = (Kind.NUMBER, Kind.STAMP)


def _match_number(cell: str) -> re.Match[str] | None:
    if len(cell) > _LONGEST_CELL:
        return None
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell.replace("º", "°")).replace("−", "-").replace("’", "'")
    cell = cell.strip()
    if cell.endswith((")", "-")):  # as spreadsheets can show a negative number
        cell = re.sub(r"^(?:\(([0-9.,]+)\)|([0-9.,]+)-)$", r"-\1\2", cell)
    match = _NUMBER.fullmatch(cell)
    return match if match and (not match["unit"] or len(readings(match["unit"])) == 1) else None


def kind_of(cell: str) -> Kind:
    if _match_number(cell):
        return Kind.NUMBER
    if _GAP.fullmatch(cell.strip()) or _OVERLOAD.fullmatch(cell.strip()):
        return Kind.GAP
    return Kind.STAMP if is_stamp(cell) else Kind.TEXT


def _evident_mark(match: re.Match[str]) -> str | None:
    """The decimal mark that a number proves: "" if it has no mark, None if it reads either way."""
    digits = match["digits"]
    if _EITHER_WAY.fullmatch(digits) and not match["exponent"]:
        return None
    if match["group"] in (".", ","):
        return "," if match["group"] == "." else "."
    return "," if "," in digits else "." if "." in digits else ""


@dataclass(frozen=True)
class Spelling:
    """What some cells of a column show about how its numbers are written."""

    proven: str
    """The decimal mark, or ""."""
    doubtful: str
    """A number such as 1,234, or ""."""
    has_small_integers: bool
    has_long_integers: bool
    unit: str | None


def spelling_of(cells: Iterable[str]) -> Spelling:
    matches = [match for match in map(_match_number, cells) if match]
    marks = [_evident_mark(match) for match in matches]
    integers = [len(match["digits"]) for match, mark in zip(matches, marks, strict=True) if mark == ""]
    units = [match["unit"] for match in matches if match["unit"]]
    proven = max(".,", key=marks.count) if any(marks) else ""
    doubtful = matches[marks.index(None)]["digits"] if None in marks else ""
    # One 24,99 typed among many like 24.993 does not turn those into thousands.
    is_stray = proven not in doubtful and marks.count(None) > marks.count(proven) and not integers
    return Spelling(
        proven="" if is_stray and not any(match["group"] for match in matches) else proven,
        doubtful=doubtful,
        has_small_integers=any(length <= 3 for length in integers),
        has_long_integers=any(length > 3 for length in integers),
        unit=units[0] if len(units) > len(matches) / 2 else None,
    )


def parse_number(cell: str, decimal: str = "", unit: str | None = None) -> float | None:
    """The number in `unit`; NaN for a gap, infinity for an overload, None for anything else.

    `decimal` settles whether 1,234 and 1.234 hold a decimal mark; with "" they do.
    """
    match = _match_number(cell)
    if match is None:
        mark = cell.strip()
        return math.nan if _GAP.fullmatch(mark) else math.inf if _OVERLOAD.fullmatch(mark) else None
    mark_found = _evident_mark(match)
    point = decimal if mark_found is None else mark_found
    digits = match["digits"].replace(" ", "").replace("'", "")
    if point:
        digits = digits.replace("," if point == "." else ".", "")
    number = float(f"{match['sign']}{digits.replace(',', '.')}e{match['exponent'] or 0}")
    if not match["unit"] or match["unit"] == unit:
        return number
    try:
        (wanted,) = readings(unit or "")
        scale, offset = conversion(readings(match["unit"])[0], wanted)
    except ValueError:
        return None
    return number * scale + offset


def overloads(values: Floats) -> Mask | None:
    """Where an instrument wrote infinity, 9.9e37, or a code such as -9999 far from every reading."""
    largest = max(np.fmax.reduce(values, initial=0.0), -np.fmin.reduce(values, initial=0.0))
    if largest < _SCPI_OVERLOAD and largest not in np.abs(_SENTINELS):
        return None
    marked = np.abs(values) >= _SCPI_OVERLOAD
    coded = np.isin(values, _SENTINELS)
    others = np.abs(values[~(marked | coded | np.isnan(values))])
    if others.size:
        marked |= coded & (np.abs(values) > 3 * others.max())
    return marked if marked.any() else None
