"""Text formats that keep their names, units or time base somewhere other than a header row."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from irwire.core.records import Notice
from irwire.readers.table.cells import parse_number
from irwire.readers.table.column import Column, Label, Origin, has_numbers, labelled
from irwire.readers.table.headers import make_labels
from irwire.readers.table.irregular import Sieve
from irwire.readers.table.layout import Layout, find_layout, no_numbers
from irwire.readers.table.splitting import Splitter, filled_width


class Dialect:
    """An ordinary table."""

    name = "text"

    def layout(self, lines: Sequence[str], path: Path, separator: str | None) -> Layout:
        return find_layout(lines, path, separator)

    def finish(self, columns: tuple[Column, ...], lines: Sequence[str], sieve: Sieve) -> tuple[Column, ...]:
        return columns


def _settings(lines: Sequence[str], splitter: Splitter) -> dict[str, list[str]]:
    return {row[0].strip(): [cell.strip() for cell in row[1:]] for row in map(splitter, lines) if row[1:]}


class Tektronix(Dialect):
    """Settings in the first two columns, beside time and signal in the fourth and fifth."""

    name = "Tektronix oscilloscope"

    def finish(self, columns: tuple[Column, ...], lines: Sequence[str], sieve: Sieve) -> tuple[Column, ...]:
        settings = {key: cells[0] for key, cells in _settings(lines[:40], sieve.layout.splitter).items()}
        names = ("time", settings.get("Source", ""))
        labels = make_labels(
            names, (settings.get("Horizontal Units", ""), settings.get("Vertical Units", ""))
        )
        pairs = zip(labels, columns[3:], strict=False)
        return tuple(labelled(label, its.number, its.values, its._origin) for label, its in pairs)

    def layout(self, lines: Sequence[str], path: Path, separator: str | None) -> Layout:
        return Layout(
            find_layout(lines, path, separator).splitter,
            _record_length_line(lines) or 0,
            [Label()] * 5,
            ignored=3,
        )


class LabView(Dialect):
    """A LabVIEW measurement file (.lvm)."""

    name = "LabVIEW measurement"

    def layout(self, lines: Sequence[str], path: Path, separator: str | None) -> Layout:
        header = next((index for index, line in enumerate(lines) if line.startswith("X_Value")), None)
        if header is None:
            return find_layout(lines, path, separator)
        splitter = Splitter(next((mark for mark in "\t;," if mark in lines[header]), "\t"))
        settings = _settings(lines[:header], splitter)
        names = splitter(lines[header])
        names = names[: filled_width(names)]
        if header + 1 == len(lines):
            raise no_numbers(path)
        labels = make_labels(names, ["", *settings.get("Y_Unit_Label", ())])
        is_timed = settings.get("X_Dimension", ["Time"])[0] == "Time"
        axis = Label("X_Value", "time", "s") if is_timed else Label("X_Value", "X_Value")
        labels = [axis if label.text == "X_Value" else label for label in labels]
        decimal = "," if settings.get("Decimal_Separator", ["."])[0] == "," else "."
        return Layout(splitter, header + 1, labels, decimal, has_keyed_lines=True)

    def finish(self, columns: tuple[Column, ...], lines: Sequence[str], sieve: Sieve) -> tuple[Column, ...]:
        """Where the file has no time column, make it from the start and step in the header."""
        layout, axis = sieve.layout, columns[0]
        settings = _settings(lines[: layout.start], layout.splitter)
        starts, steps = (
            [parse_number(cell, layout.decimal) or 0.0 for cell in settings.get(key, ()) if cell] or [0.0]
            for key in ("X0", "Delta_X")
        )
        if has_numbers(axis) or not steps[0] > 0:
            return columns
        values = starts[0] + np.arange(len(axis.values)) * steps[0]
        message = (
            "The file has no time column, and its segments or channels do not share one time base. "
            "Save it with one X column."
        )
        is_broken = sieve.text.count or len(set(starts)) > 1 or len(set(steps)) > 1
        fault = Notice(code="no-time-base", message=message) if is_broken else None
        return (replace(axis, values=values, _origin=Origin("X_Value", fault=fault)), *columns[1:])


def _record_length_line(lines: Sequence[str]) -> int | None:
    pattern = re.compile(r'"?record length ?"?([,;\t])[^;\t]*?\1[^,;\t]*\1[ "]*[-+0-9.]', re.IGNORECASE)
    return next((index for index, line in enumerate(lines[:20]) if pattern.match(line[:200])), None)


def dialect_of(lines: Sequence[str]) -> Dialect:
    if any(line.startswith("LabVIEW Measurement") for line in lines[:20]):
        return LabView()
    return Dialect() if _record_length_line(lines) is None else Tektronix()
