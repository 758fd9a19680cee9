"""National Instruments TDMS files."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from irwire.core.errors import IrwireError
from irwire.core.limits import MAX_TABLE_COLUMNS, require_within
from irwire.core.records import Notice
from irwire.readers.table.assembly import number_column
from irwire.readers.table.column import Column, Contents, Label, Origin, labelled
from irwire.readers.table.headers import make_labels
from irwire.readers.table.layout import no_numbers
from irwire.readers.table.text import require_table_size


def read_tdms(path: Path, group: str | int | None) -> Contents:
    """Every channel of every group as a column, and after them the time base of the waveforms."""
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
            columns = _columns(file, path)
            is_cut_off = file.file_status.incomplete_final_segment
    except IrwireError:
        raise
    except Exception as problem:  # npTDMS raises many unrelated types
        cause = f"The TDMS file is damaged ({str(problem)[:100]!r})."
        raise IrwireError("cannot-read", cause, "Copy or export it again.", path) from problem
    warning = Notice(code="damaged-rows", message="The file ends early; its last readings are missing.")
    return Contents(columns, {"format": "TDMS"}, (warning,) * is_cut_off)


def _columns(file: Any, path: Path) -> tuple[Column, ...]:
    channels = [channel for group in file.groups() for channel in group.channels() if len(channel)]
    if not channels:
        raise no_numbers(path)
    rows = max(map(len, channels))
    require_within(len(channels), MAX_TABLE_COLUMNS, "channels", "Export only those you need.", path)
    require_table_size(rows, len(channels), path)
    names = [channel.name for channel in channels]
    if len(set(names)) < len(names):
        names = [f"{channel.group_name}: {channel.name}" for channel in channels]
    labels = make_labels(names, [str(channel.properties.get("unit_string", "")) for channel in channels])
    columns = [_column(channels[index], label, index + 1, rows) for index, label in enumerate(labels)]
    bases = {
        (its.properties.get("wf_start_offset", 0.0), its.properties["wf_increment"])
        for its in channels
        if "wf_increment" in its.properties
    }
    # LabVIEW writes a step of 1 for data that has none, so a channel of times is the better source.
    if bases and not any(its._origin.is_clock or its.name.lower() == "time" for its in columns):
        start, step = min(bases)
        message = "The channels are sampled at different times. Export those of one rate."
        fault = Notice(code="no-time-base", message=message) if len(bases) > 1 else None
        times = float(start) + float(step) * np.arange(rows)
        columns.append(labelled(Label("time", "time", "s"), len(columns) + 1, times, Origin(fault=fault)))
    return tuple(columns)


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
