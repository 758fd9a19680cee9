"""LabVIEW measurement files (.lvm), after National Instruments' specification of the format."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from irwire.readers.table.cells import parse_number
from irwire.readers.table.column import Column, Label, has_numbers
from irwire.readers.table.elapsed import clock_column
from irwire.readers.table.headers import make_labels
from irwire.readers.table.instruments.dialects import TITLE_LINES, Dialect, settings_in
from irwire.readers.table.instruments.waveforms import (
    Sampling,
    axis_column,
    axis_label,
    has_one_step,
    in_seconds,
    out_of_step,
    shifted,
)
from irwire.readers.table.irregular import Sieve
from irwire.readers.table.layout import Layout, find_layout, no_numbers
from irwire.readers.table.splitting import Splitter, filled_width
from irwire.readers.table.stamps import LONGEST_STAMP, is_stamp, stamp_fields

_AXIS = "X_Value"
_ONE_RATE = "Save it with one X column, and one rate to a file."


class LabView(Dialect):
    name = "LabVIEW measurement"

    @classmethod
    def of(cls, lines: Sequence[str]) -> Dialect | None:
        return cls() if any(line.startswith("LabVIEW Measurement") for line in lines[:TITLE_LINES]) else None

    def layout(self, lines: Sequence[str], path: Path, separator: str | None) -> Layout:
        header = next((index for index, line in enumerate(lines) if line.startswith(_AXIS)), None)
        if header is None:
            return find_layout(lines, path, separator)
        splitter = Splitter(next((mark for mark in "\t;," if mark in lines[header]), "\t"))
        settings = settings_in(lines[:header], splitter)
        names = splitter(lines[header])
        if header + 1 == len(lines):
            raise no_numbers(path)
        labels = make_labels(names[: filled_width(names)], ["", *settings.get("Y_Unit_Label", ())])
        # A channel's settings stand above it, so those of an axis stand one column to its right.
        for index in (index for index, label in enumerate(labels) if label.text == _AXIS):
            dimension, unit = (_cell(settings, key, index) for key in ("X_Dimension", "X_Unit_Label"))
            axis = axis_label(dimension, unit)
            labels[index] = Label(_AXIS, axis.name, axis.unit)
        decimal = "," if _cell(settings, "Decimal_Separator", 0) == "," else "."
        return Layout(splitter, header + 1, labels, decimal, has_keyed_lines=True)

    def finish(self, columns: tuple[Column, ...], lines: Sequence[str], sieve: Sieve) -> tuple[Column, ...]:
        """Put the channels on the times of the first, and make those if the file has no column of them."""
        layout, (axis, *channels) = sieve.layout, columns
        settings = settings_in(lines[: layout.start], layout.splitter)
        samplings = _samplings(settings, layout.decimal, in_seconds(axis.unit))
        if not samplings or sum(label.text == _AXIS for label in layout.labels) != 1:
            return columns
        first, rows = samplings[0], len(axis.values)
        # Single values that a loop writes have no timing of their own.
        is_timed = _cell(settings, "Samples", 0) != "1"
        for index, its in enumerate(samplings[: len(channels)] if is_timed else ()):
            if has_one_step([first, its]):
                channels[index] = shifted(
                    channels[index], round((its.start - first.start) / first.step), rows
                )
            else:
                channels[index] = out_of_step(channels[index], _ONE_RATE)
        if not has_numbers(axis):
            axis = axis_column(layout.labels[0], 1, first, rows, is_timed=is_timed)
            axis = out_of_step(axis, _ONE_RATE) if sieve.text.count else axis
        return (axis, *channels)


def _cell(settings: dict[str, list[str]], key: str, index: int) -> str:
    """The setting of a channel, or else that of the first."""
    cells = settings.get(key) or [""]
    return (cells[index] if index < len(cells) else "") or cells[0]


def _samplings(settings: dict[str, list[str]], decimal: str, seconds: float | None) -> list[Sampling]:
    """Of each channel; none unless all have a step. `seconds` is one unit of the axis."""
    count = filled_width(settings.get("Delta_X", ()))
    firsts, steps = (
        [parse_number(_cell(settings, key, index) or "0", decimal) or 0.0 for index in range(count)]
        for key in ("X0", "Delta_X")
    )
    stamps = [
        f"{_cell(settings, 'Date', n)} {_cell(settings, 'Time', n)}"[:LONGEST_STAMP] for n in range(count)
    ]
    lags = [0.0] * count
    # Channels whose X0 differ have their starts in those.
    if seconds and count and len(set(firsts)) == 1 and all(map(is_stamp, stamps)):
        clock = clock_column(Label(), 1, stamp_fields(np.array([stamp.encode() for stamp in stamps])))
        lags = (clock.values / seconds).tolist()
    is_sound = np.isfinite([firsts, steps, lags]).all() and all(step > 0 for step in steps)
    return list(map(Sampling, firsts, steps, lags)) if is_sound else []
