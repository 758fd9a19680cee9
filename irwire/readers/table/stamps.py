"""Dates and clock times, read a whole column at a time."""

import re
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from irwire.core.arrays import Floats

LONGEST_STAMP = 48  # characters: a weekday, a date, a time to the nanosecond and a zone
# The rows that `stamp_fields` gives. MONTH and DAY are as in 12/31/2024 unless ORDER_KNOWN is 1.
YEAR, MONTH, DAY, ORDER_KNOWN, SECONDS, FORM = FIELDS = range(6)
# The values of FORM: 14:39:09 or any time beside a date; 14:39.9; and 14:39, which could be either.
FULL_CLOCK, MINUTES_SECONDS, TWO_PARTS = range(3)

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]{{0,6}}\.?"
_YEAR = r"(?:\d{4}|\d\d)"
_DATES = (
    r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
    rf"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>{_YEAR})",
    rf"(?P<month>\d\d?)(?P<either>[-/])(?P<day>\d\d?)[-/](?P<year>{_YEAR})",
    rf"(?P<day>\d\d?)\.?[-/ ](?P<name>{_MONTH})[-/ ](?P<year>{_YEAR})",
    rf"(?:[a-z]{{3}},? )?(?P<name>{_MONTH})[-/ ] ?(?P<day>\d\d?),?[-/ ](?P<year>\d{{4}})",
)
# A slash before the fraction is what the fast reader makes of a point in a file with decimal commas.
_TIME = (
    r"(?P<first>\d{1,4}):(?P<second>\d\d)(?::(?P<third>\d\d))?(?:(?:[.,/]|:(?=\d{3}))(?P<fraction>\d+))?"
    r"(?: ?(?P<half>[ap])\.?m\.?)?(?: ?(?:z|utc|gmt))?"
    r"(?: ?(?P<zone_sign>[-+])(?P<zone_hours>\d\d):?(?P<zone_minutes>\d\d)?)?"
)
_PATTERNS = (_TIME, *(rf"{date}(?:(?:[t_]|,? +){_TIME})?" for date in _DATES))
ANY_DATE = re.sub(r"\?P<\w+>", "?:", f"(?:{'|'.join(_DATES)})")
ANY_TIME = re.sub(r"\?P<\w+>", "?:", _TIME.partition(r"(?: ?(?P<zone_sign>")[0]) + r"(?:[-+]\d\d:?\d\d)?"
_ZEROS = bytes.maketrans(b"123456789", b"000000000")


@lru_cache(maxsize=1024)
def _match(shape: bytes) -> re.Match[str] | None:
    """The pattern that fits a cell whose digits are all 0."""
    text = shape.rstrip(b"\0").decode("latin-1")
    matches = (re.fullmatch(rf" *{pattern}\s*", text, re.IGNORECASE) for pattern in _PATTERNS)
    return next(filter(None, matches), None) if "0" in text else None


def is_stamp(cell: str) -> bool:
    return len(cell) <= LONGEST_STAMP and _match(cell.encode(errors="replace").translate(_ZEROS)) is not None


def stamp_fields(cells: NDArray[np.bytes_]) -> Floats:
    """The `FIELDS` (rows) of each cell (columns); NaN where a cell has no date, or no time."""
    fields = np.full((len(FIELDS), len(cells)), np.nan)
    if not len(cells):
        return fields
    width = max(int(np.strings.str_len(cells).max()), 1)
    text = cells.astype(f"S{width}").tobytes()
    digits = np.frombuffer(text, np.uint8).reshape(-1, width) - np.uint8(ord("0"))
    # Cells of one shape have their digits in the same places, so each shape is matched only once.
    shapes = text.translate(_ZEROS)
    if shapes == shapes[:width] * len(cells):
        _fill(fields, slice(None), digits, shapes[:width])
        return fields
    distinct, which, counts = np.unique(
        np.frombuffer(shapes, f"S{width}"), return_inverse=True, return_counts=True
    )
    for shape, rows in zip(distinct, np.split(np.argsort(which), np.cumsum(counts)[:-1]), strict=True):
        _fill(fields, rows, digits[rows], bytes(shape))
    return fields


def _fill(fields: Floats, rows: slice | NDArray[np.intp], digits: NDArray[np.uint8], shape: bytes) -> None:
    match = _match(shape)
    if match is None:
        return
    parts = {name: text for name, text in match.groupdict().items() if text}

    def number(name: str) -> Floats:
        start, end = match.span(name) if name in parts else (0, 0)
        value = np.zeros(len(digits))
        for place in range(start, end):
            value *= 10
            value += digits[:, place]
        return value

    if "year" in parts:
        fields[YEAR, rows] = number("year") + (2000 if len(parts["year"]) == 2 else 0)
        named = _MONTHS.index(parts["name"][:3].lower()) + 1 if "name" in parts else 0
        fields[MONTH, rows] = named or number("month")
        fields[DAY, rows] = number("day")
        fields[ORDER_KNOWN, rows] = "either" not in parts
    if "first" not in parts:
        return
    first, second = number("first"), number("second")
    fraction = number("fraction") / 10.0 ** len(parts.get("fraction", ""))
    if "half" in parts:
        first = first % 12 + (12 if parts["half"].lower() == "p" else 0)
    if parts.keys() & {"third", "year", "half"}:
        seconds, form = 3600 * first + 60 * second + number("third") + fraction, FULL_CLOCK
    else:
        seconds, form = 60 * first + second + fraction, MINUTES_SECONDS if "fraction" in parts else TWO_PARTS
    if "zone_sign" in parts:
        seconds -= int(parts["zone_sign"] + "1") * (3600 * number("zone_hours") + 60 * number("zone_minutes"))
    fields[SECONDS, rows] = np.where(second < 60, seconds, np.nan)
    fields[FORM, rows] = form
