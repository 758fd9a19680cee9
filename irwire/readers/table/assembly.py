"""From the values read to columns, with what neighbouring columns say about each other."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from irwire.core.arrays import Floats
from irwire.core.records import Notice
from irwire.readers.table.body import Body
from irwire.readers.table.cells import Kind, overloads
from irwire.readers.table.column import Column, Label, Origin, has_numbers, labelled, with_origin
from irwire.readers.table.elapsed import clock_column, combine, has_date, has_time
from irwire.readers.table.formats import UNIT_HEADER
from irwire.readers.table.scan import (
    CHANNEL_HEADER,
    READING_HEADER,
    Words,
    numbered_channels,
    one_channel,
    rows_by_channel,
    scanned_columns,
    shared_by_channels,
)
from irwire.readers.table.stamps import SECONDS

_PARTS_OF_A_SECOND = {"fractional seconds": 1.0, "ms": 1e-3, "msec": 1e-3, "milliseconds": 1e-3}
_ELAPSED = r"(?i)time|elapsed|^t$|^millis"
_SHORTEST_PACE = 10.0  # s, over which a clock in whole seconds tells one unit from another
_MOST_DRIFT = 0.01  # twice that of a microcontroller's ceramic resonator
_TIME_UNITS = {"s": 1.0, "ms": 1e-3, "min": 60.0, "h": 3600.0}


def number_column(label: Label, number: int, values: Floats, origin: Origin | None = None) -> Column:
    """A column of numbers, with its overloads turned into gaps."""
    origin = origin or Origin()
    if (marked := overloads(values)) is not None:
        values = np.where(marked, np.nan, values)
        message = f"{marked.sum():,} of its readings are overload marks and were left out. Check the range."
        origin = replace(origin, warnings=(*origin.warnings, Notice(code="overload", message=message)))
    return labelled(label, number, values, origin)


def assemble(labels: list[Label], body: Body) -> tuple[Column, ...]:
    columns: dict[int, Column] = {}
    stamps: dict[int, Floats] = {}
    for index, (label, its) in enumerate(zip(labels, body.formats, strict=True)):
        if its.kind is Kind.STAMP:
            stamps[index] = body.take(index)
        elif its.kind is Kind.TEXT:
            nothing = np.broadcast_to(np.nan, body.rows)
            columns[index] = labelled(Label(label.text, label.text), index + 1, nothing, Origin(is_text=True))
        else:
            columns[index] = _numbers(label, index, body)
    for index, fields in stamps.items():
        if has_time(fields):
            for beside in filter(None, (columns.get(index + 1), columns.get(index - 1))):
                _add_fraction(fields, beside)
    for index in stamps:
        fields, dated = _with_partner(index, stamps)
        columns[index] = clock_column(labels[index], index + 1, fields, dots=body.formats[dated].dotted_dates)
    clocks = [columns[index] for index in stamps if columns[index].unit]
    words = {index + 1: body.take_words(index) for index, its in enumerate(body.formats) if its.is_kept}
    units = {n: its for n, its in words.items() if UNIT_HEADER.fullmatch(labels[n - 1].text)}
    channels = [its for number, its in words.items() if number not in units]
    return _by_channel([_timed(columns[index], clocks) for index in sorted(columns)], channels, units)


def _by_channel(columns: list[Column], channels: list[Words], units: dict[int, Words]) -> tuple[Column, ...]:
    """`channels` and `units` are the columns of words that name those of each row's reading."""
    channels = [*filter(None, map(numbered_channels, columns)), *channels]
    scan = next(filter(None, map(rows_by_channel, channels)), {})
    if not scan or not (scanned := scanned_columns(columns)):
        return tuple(_with_unit(column, units, slice(None)) for column in columns)
    parts: list[Column] = []
    for column in columns:
        if column in scanned:
            for channel, rows in scan.items():
                parts.append(_with_unit(one_channel(column, channel, rows), units, rows[rows >= 0]))
        elif not CHANNEL_HEADER.fullmatch(column.name):
            parts.append(shared_by_channels(column, scan))
    return tuple(parts)


def _with_unit(column: Column, units: dict[int, Words], rows: slice | NDArray[np.intp]) -> Column:
    """A column of units belongs to the numbers before it, or to a reading after it."""
    beside = units.get(column.number + 1)
    if beside is None and READING_HEADER.fullmatch(column.name):
        beside = units.get(column.number - 1)
    if beside is None or column.unit or re.search(_ELAPSED, column.name) or not (found := beside.among(rows)):
        return column
    if len(found) == 1:
        return with_origin(replace(column, unit=found[0]), weak_unit=False)
    message = f"Its unit changes from row to row, among {found[:4]}. Export one quantity per column."
    return with_origin(column, fault=Notice(code="mixed-units", message=message))


def _numbers(label: Label, index: int, body: Body) -> Column:
    its = body.formats[index]
    warnings = its.warnings
    if its.unit != label.unit:
        label = Label(label.text, label.text, its.unit)
    if count := body.unreadable[index]:
        message = (
            f"{count:,} of its cells, such as {body.examples[index]!r}, hold no number and were left out."
        )
        warnings = (
            *warnings,
            Notice(code="unreadable-cells", message=f"{message} Correct them if they count."),
        )
    return number_column(label, index + 1, body.take(index), Origin(fault=its.fault, warnings=warnings))


def _add_fraction(fields: Floats, beside: Column) -> None:
    """Some loggers put the part of a second in a column beside the time."""
    scale = _PARTS_OF_A_SECOND.get(beside._origin.header.lower())
    if (
        scale
        and ((beside.values >= 0) & (beside.values * scale < 1)).all()
        and not (fields[SECONDS] % 1).any()
    ):
        fields[SECONDS] += beside.values * scale


def _with_partner(index: int, stamps: dict[int, Floats]) -> tuple[Floats, int]:
    """A column of dates and one of times beside it both tell the whole time. Also gives the dated one."""
    for date, time in ((index, index + 1), (index - 1, index), (index, index - 1), (index + 1, index)):
        if date in stamps and time in stamps and not has_time(stamps[date]) and not has_date(stamps[time]):
            return combine(stamps[date], stamps[time]), date
    return stamps[index], index


def _timed(column: Column, clocks: list[Column]) -> Column:
    """A column of elapsed time without a unit gets the one in which it keeps pace with the clock."""
    if column.unit or not clocks or not re.search(_ELAPSED, column.name):
        return column
    clock = clocks[0].values
    if has_numbers(column) and (span := clock[-1]) >= _SHORTEST_PACE:
        for unit, seconds in _TIME_UNITS.items():
            drift = column.values * seconds - clock
            if np.fmax.reduce(drift) - np.fmin.reduce(drift) <= 1 + _MOST_DRIFT * span:
                return replace(column, unit=unit)
    return column
