"""LabVIEW's waveforms, each of which has a start and a step in place of a column of times."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from irwire.core.records import Notice
from irwire.core.units import conversion, converts_to
from irwire.readers.table.column import Column, Label, Origin, labelled, with_origin
from irwire.readers.table.unit_names import readings

_SAME_STEP = 1e-6  # relative; a text file rounds a step to seven digits


@dataclass(frozen=True)
class Sampling:
    """When a channel was read, in the unit of its axis."""

    first: float
    step: float
    lag: float = 0.0
    """How much later than the others its clock says that it began."""

    @property
    def start(self) -> float:
        return self.first + self.lag


def axis_label(name: str, unit: str) -> Label:
    """An axis is in seconds unless the file says otherwise."""
    is_time = in_seconds(unit) is not None if unit else name.lower() in ("", "time")
    return Label(name or "time", "time", unit or "s") if is_time else Label(name, name, unit or None)


def in_seconds(unit: str | None) -> float | None:
    """One of `unit`; None if it is no unit of time."""
    standard = (*readings(unit or ""), unit or "1")[0]
    return conversion(standard, "s")[0] if converts_to(standard, "s") else None


def has_one_step(samplings: Sequence[Sampling]) -> bool:
    return all(abs(its.step - samplings[0].step) <= _SAME_STEP * its.step for its in samplings)


def shifted(column: Column, rows: int, length: int) -> Column:
    """`column` moved down by some rows, in a table of `length` rows."""
    values = np.full(length, np.nan)
    rows = int(np.clip(rows, -len(column.values), length))
    kept = column.values[max(-rows, 0) : length - rows]
    values[max(rows, 0) :][: len(kept)] = kept
    return replace(column, values=values)


def out_of_step(column: Column, remedy: str) -> Column:
    message = f"The file's channels or segments were not sampled at the same times. {remedy}"
    return with_origin(column, fault=Notice(code="no-time-base", message=message))


def axis_column(label: Label, number: int, sampling: Sampling, rows: int, *, is_timed: bool) -> Column:
    """Unless the file shows that it `is_timed`, a step of 1 is what LabVIEW writes when it knows none."""
    message = (
        "The times come from a step of 1, which LabVIEW also writes for data without timing. If the readings "
        "were not that far apart, save a column of times."
    )
    warnings = () if is_timed or sampling.step != 1 else (Notice(code="no-time-base", message=message),)
    return labelled(
        label, number, sampling.start + sampling.step * np.arange(rows), Origin(warnings=warnings)
    )
