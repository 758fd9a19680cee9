"""National Instruments TDMS files."""

import logging
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from irwire.core.errors import IrwireError, suggest
from irwire.core.limits import MAX_TABLE_COLUMNS, require_within
from irwire.core.records import Notice
from irwire.readers.table.assembly import number_column
from irwire.readers.table.column import Column, Contents, Label, Origin, labelled
from irwire.readers.table.headers import make_labels
from irwire.readers.table.instruments.waveforms import (
    Sampling,
    axis_column,
    axis_label,
    has_one_step,
    in_seconds,
    out_of_step,
    shifted,
)
from irwire.readers.table.layout import no_numbers, require_table_size

_ONE_GROUP = 'Export the channels of one rate, or name their group with a line such as sheet = "{}".'
_EARLIEST_CLOCK = np.datetime64("1970")  # a waveform without a clock starts in 1904


def read_tdms(path: Path, group: str | int | None) -> Contents:
    """Every channel of one group or of all as a column, and after them the time base of the waveforms."""
    try:
        from nptdms import TdmsFile
        from nptdms.log import log_manager
    except ImportError:
        raise IrwireError(
            "missing-extra", "Reading TDMS needs npTDMS.", 'Run: pip install "irwire[tdms]"', path
        ) from None
    log_manager.set_level(logging.ERROR)
    try:
        with path.open("rb") as stream, TdmsFile.open(stream) as file:
            columns = _columns(_channels(file, group, path), path)
            is_cut_off = file.file_status.incomplete_final_segment
    except IrwireError:
        raise
    except Exception as problem:  # npTDMS raises many unrelated types
        cause = f"The TDMS file is damaged ({str(problem)[:100]!r})."
        raise IrwireError("cannot-read", cause, "Copy or export it again.", path) from problem
    warning = Notice(code="damaged-rows", message="The file ends early; its last readings are missing.")
    return Contents(columns, {"format": "TDMS"}, (warning,) if is_cut_off else ())


def _channels(file: Any, wanted: str | int | None, path: Path) -> list[Any]:
    groups = file.groups()
    if wanted is not None:
        groups = [its for number, its in enumerate(groups, 1) if str(wanted) in (str(number), its.name)][:1]
        if not groups:
            hint = suggest(str(wanted), [its.name for its in file.groups()])
            raise IrwireError("which-sheet", f"There is no group {wanted!r}.", hint, path)
    channels = [channel for group in groups for channel in group.channels() if len(channel)]
    if not channels:
        raise no_numbers(path)
    require_within(len(channels), MAX_TABLE_COLUMNS, "channels", "Export only those you need.", path)
    require_table_size(max(map(len, channels)), len(channels), path)
    return channels


def _columns(channels: list[Any], path: Path) -> tuple[Column, ...]:
    names = [channel.name for channel in channels]
    if len(set(names)) < len(names):
        names = [f"{channel.group_name}: {channel.name}" for channel in channels]
    units = [
        its.properties.get("unit_string") or its.properties.get("NI_UnitDescription", "") for its in channels
    ]
    labels, rows = make_labels(names, list(map(str, units))), max(map(len, channels))
    columns = [_column(channels[index], label, index + 1, rows) for index, label in enumerate(labels)]
    # LabVIEW writes a step of 1 for data that has none, so a channel of times is the better source.
    clocks = [channel for channel, column in zip(channels, columns, strict=True) if _tells_time(column)]
    if not clocks:
        return _with_axis(columns, channels, path)
    return tuple(
        column
        if any(its.group_name == channel.group_name or len(its) == len(channel) for its in clocks)
        else out_of_step(column, _ONE_GROUP.format(channel.group_name))
        for channel, column in zip(channels, columns, strict=True)
    )


def _tells_time(column: Column) -> bool:
    if column._origin.is_clock or column.name.lower() == "time":
        return True
    steps = np.diff(column.values[~np.isnan(column.values)])
    is_named = re.search(r"(?i)time|elapsed|zeit", column.name) or in_seconds(column.unit)
    return bool(is_named and steps.size and (steps >= 0).all() and steps.any())


def _with_axis(columns: list[Column], channels: list[Any], path: Path) -> tuple[Column, ...]:
    """The columns, each moved to the row at which its channel starts, and their times."""
    waves = {index: its for index, its in enumerate(channels) if its.properties.get("wf_increment", 0) > 0}
    if not waves:
        return tuple(columns)
    first, rows = next(iter(waves.values())), len(columns[0].values)
    label, samplings = _axis_of(first), _samplings(waves)
    if not _overlap(samplings, waves):  # the groups are separate runs, each with its own zero
        for group in {its.group_name for its in waves.values()}:
            samplings |= _samplings({index: its for index, its in waves.items() if its.group_name == group})
    earliest = min(samplings.values(), key=lambda its: its.start)
    is_timed = any(_clock_of(its) is not None for its in waves.values())
    if not (has_one_step(list(samplings.values())) and _overlap(samplings, waves)):
        axis = axis_column(label, len(columns) + 1, earliest, rows, is_timed=is_timed)
        return (*columns, out_of_step(axis, _ONE_GROUP.format(first.group_name)))
    shifts = {index: round((its.start - earliest.start) / earliest.step) for index, its in samplings.items()}
    rows = max(len(channel) + shifts.get(index, 0) for index, channel in enumerate(channels))
    require_table_size(rows, len(columns), path)
    moved = (shifted(column, shifts.get(index, 0), rows) for index, column in enumerate(columns))
    return (*moved, axis_column(label, len(columns) + 1, earliest, rows, is_timed=is_timed))


def _axis_of(channel: Any) -> Label:
    """Every axis of time is turned into seconds."""
    label = axis_label(*(str(channel.properties.get(key, "")) for key in ("wf_xname", "wf_xunit_string")))
    return Label("time", "time", "s") if label.name == "time" else label


def _clock_of(channel: Any) -> np.datetime64 | None:
    start = channel.properties.get("wf_start_time")
    return start if isinstance(start, np.datetime64) and start > _EARLIEST_CLOCK else None


def _samplings(waves: dict[int, Any]) -> dict[int, Sampling]:
    clocks = {index: clock for index, its in waves.items() if (clock := _clock_of(its)) is not None}
    samplings = {}
    for index, channel in waves.items():
        seconds = in_seconds(str(channel.properties.get("wf_xunit_string", ""))) or 1.0
        first, step = (float(channel.properties.get(key, 0)) for key in ("wf_start_offset", "wf_increment"))
        lag = (clocks[index] - min(clocks.values())) / np.timedelta64(1, "s") if index in clocks else 0.0
        samplings[index] = Sampling(first * seconds, step * seconds, float(lag))
    return samplings


def _overlap(samplings: dict[int, Sampling], waves: dict[int, Any]) -> bool:
    ends = (its.start + its.step * len(waves[index]) for index, its in samplings.items())
    return max(its.start for its in samplings.values()) < min(ends)


def _column(channel: Any, label: Label, number: int, rows: int) -> Column:
    values = np.full(rows, np.nan)
    if channel.dtype.kind == "M":
        stamps = channel[:]
        values[: len(stamps)] = (stamps - stamps[0]) / np.timedelta64(1, "s")
        return labelled(replace(label, unit="s", weak_unit=False), number, values, Origin(is_clock=True))
    if channel.dtype.kind not in "iufb":
        return labelled(label, number, values, Origin(is_text=True))
    with np.errstate(invalid="ignore"):
        values[: len(channel)] = channel[:]
    return number_column(label, number, values)
