"""What a file holds, and what a method looks for in it."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irwire.core.arrays import Floats
from irwire.core.records import Notice


@dataclass(frozen=True)
class Label:
    """A header cell, taken apart."""

    text: str = ""
    name: str = ""
    unit: str | None = None
    weak_unit: bool = False
    """The unit is a letter that may as well be part of the name, as in "T_A"."""


@dataclass(frozen=True)
class Origin:
    """What reading found out about a column. It matters only if the column is used."""

    header: str = ""
    weak_unit: bool = False
    is_clock: bool = False
    is_text: bool = False
    fault: Notice | None = None
    """Why the values must not be used, with the remedy."""
    warnings: tuple[Notice, ...] = ()
    channel: str = ""
    """The scanner's channel that the column holds."""
    rows: NDArray[np.intp] | None = None
    """The rows of the file in which that channel was read."""
    unscanned: Floats | None = None
    """Every row of a column that a scanner's channels share, such as the time."""


@dataclass(frozen=True, eq=False)
class Column:
    """Numbers as written, with NaN for gaps, overloads and text. Clock times are elapsed seconds."""

    name: str
    unit: str | None
    number: int
    """Counted from 1."""
    values: Floats
    _origin: Origin = field(default=Origin(), repr=False)

    def __str__(self) -> str:
        header = self._origin.header or self.name
        return f"column {self.number}" + (f" {header[:60]!r}" if header else "")


@dataclass(frozen=True)
class Role:
    """A quantity that a method needs: its key under [columns], its unit, and its usual headers."""

    key: str
    si_unit: str
    names: tuple[str, ...]
    difference: bool = False
    """Whether 5 degC means 5 K."""


@dataclass(frozen=True)
class Contents:
    """What a reader gives."""

    columns: tuple[Column, ...]
    facts: dict[str, str]
    warnings: tuple[Notice, ...] = ()
    remarks: tuple[Notice, ...] = ()


def labelled(label: Label, number: int, values: Floats, origin: Origin | None = None) -> Column:
    """A column under its header."""
    origin = replace(origin or Origin(), header=label.text, weak_unit=label.weak_unit)
    return Column(label.name, label.unit, number, values, origin)


def with_origin(column: Column, **changes: Any) -> Column:
    return replace(column, _origin=replace(column._origin, **changes))


def has_numbers(column: Column) -> bool:
    return not np.isnan(column.values).all()
