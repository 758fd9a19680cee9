"""Which column plays which role."""

import re
from collections.abc import Collection, Sequence
from enum import IntEnum

import numpy as np

from irwire.core.units import converts_to
from irwire.readers.table.column import Column, Role, has_numbers
from irwire.readers.table.headers import parse_label
from irwire.readers.table.unit_names import is_unit, readings

# Columns about a quantity, that are not the quantity.
_ABOUT = re.compile(r"\b(?:unc\w*|err(?:or)?|std\w*|sd|sigma|σ|limit|range|setpoint|tolerance)\b|±|^u ?\(")
# Columns of the same quantity somewhere else.
_ELSEWHERE = re.compile(r"\b(?:ambient|room|ref(?:erence)?|cjc?|cold|internal|panel|batt(?:ery)?)\b")


class Fit(IntEnum):
    """How well a column suits a role."""

    NONE = 0
    UNIT = 1
    WORD = 2
    NAME = 3


def _words(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)
    return " ".join(re.split(r"[\W_]+", spaced.casefold())).strip()


def unit_suits(unit: str | None, role: Role) -> bool:
    return unit is not None and converts_to((readings(unit) or (unit,))[0], role.si_unit)


def has_other_dimension(column: Column, role: Role) -> bool:
    return is_unit(column.unit or "") and not column._origin.weak_unit and not unit_suits(column.unit, role)


def fit_of(column: Column, role: Role) -> Fit:
    if has_other_dimension(column, role):
        return Fit.NONE
    suits = unit_suits(column.unit, role)
    name = column._origin.header if column._origin.weak_unit and not suits else column.name
    words, names = _words(name), {_words(text) for text in (role.key, *role.names)}
    if words in names and not column._origin.is_clock:
        return Fit.NAME
    if column._origin.is_clock:
        return Fit.WORD if role.si_unit == "s" else Fit.NONE
    if _ABOUT.search(name.casefold().replace("_", " ")):
        return Fit.NONE
    is_named = any(re.search(rf"\b{text}\d*\b", words) for text in names if suits or len(text) > 2)
    if is_named and not _ELSEWHERE.search(words):
        return Fit.WORD
    return Fit.UNIT if suits and not column._origin.weak_unit else Fit.NONE


def is_elsewhere(column: Column) -> bool:
    return _ELSEWHERE.search(_words(column.name)) is not None


def candidates(
    role: Role, others: Sequence[Role], columns: Sequence[Column], *, by_name_only: bool = False
) -> tuple[list[Column], Fit]:
    """The columns that could play `role` and suit none of the `others` better, the likeliest first."""
    fits = {column: fit_of(column, role) for column in columns}
    free = [
        column
        for column, fit in fits.items()
        if fit and all(_claim(column, other) <= _claim(column, role) for other in others)
    ]
    best = max((fits[column] for column in free), default=Fit.NONE)
    if best is Fit.NAME:
        free = [column for column in free if fits[column] is best]
        free = [column for column in free if unit_suits(column.unit, role)] or free
    elif by_name_only and not any(fits[its] is Fit.WORD and unit_suits(its.unit, role) for its in free):
        return [], Fit.NONE
    elif best is Fit.WORD:
        free = [column for column in free if not is_elsewhere(column)]
    free = [column for column in free if has_numbers(column)] or free
    free.sort(key=lambda column: -fits[column])
    return _distinct(free), best


def _claim(column: Column, role: Role) -> tuple[Fit, bool]:
    """Where nothing else decides, letter case does: t is a time and T a temperature."""
    fit = fit_of(column, role)
    return fit, fit is Fit.NAME and column.name in role.names


def _distinct(columns: list[Column]) -> list[Column]:
    """A date column and a time column tell the same time; there is nothing to choose."""
    is_same = all(
        its.unit == columns[0].unit and np.array_equal(its.values, columns[0].values, equal_nan=True)
        for its in columns[1:]
    )
    return columns[:1] if is_same else columns


def named(wanted: str | int | tuple[str | int, ...], columns: Collection[Column]) -> list[Column]:
    """The columns that a number, a header or a scanner's channel under [columns] means."""
    if isinstance(wanted, tuple):
        return [column for one in wanted for column in named(one, columns)]
    if isinstance(wanted, int):
        # Past the last column, 101 can only be a channel.
        return [column for column in columns if column.number == wanted] or named(str(wanted), columns)
    if channels := [column for column in columns if wanted and column._origin.channel == wanted]:
        return channels
    label = parse_label(wanted)
    for tidy in (str, str.casefold, _words):
        if not (text := tidy(label.text)):
            break
        by_header = [column for column in columns if tidy(column._origin.header) == text]
        if found := by_header or [column for column in columns if tidy(column.name) == text]:
            return found
    # "time (s)" also means a column "time" whose unit stands in the row below.
    return [
        column
        for column in columns
        if label.unit
        and _words(column.name) == _words(label.name)
        and (readings(column.unit or "") or column.unit) == (readings(label.unit) or label.unit)
    ]
