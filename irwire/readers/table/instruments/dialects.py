"""Text formats that keep their names, units or time base somewhere other than a header row."""

import re
from collections.abc import Sequence
from pathlib import Path

from irwire.readers.table.column import Column, Label, labelled, with_origin
from irwire.readers.table.headers import make_labels
from irwire.readers.table.irregular import Sieve
from irwire.readers.table.layout import Layout, find_layout
from irwire.readers.table.splitting import Splitter

TITLE_LINES = 20  # a format names itself in its first line, and people add a few above it


class Dialect:
    """An ordinary table."""

    name = "text"

    @classmethod
    def of(cls, lines: Sequence[str]) -> "Dialect | None":
        """The dialect for a file that starts with `lines`, if the file is in it."""
        return cls()

    def rewrite(self, block: str) -> str:
        """Whole lines as the same number of lines of an ordinary table."""
        return block

    def layout(self, lines: Sequence[str], path: Path, separator: str | None) -> Layout:
        return find_layout(lines, path, separator)

    def finish(self, columns: tuple[Column, ...], lines: Sequence[str], sieve: Sieve) -> tuple[Column, ...]:
        return columns


def settings_in(lines: Sequence[str], splitter: Splitter) -> dict[str, list[str]]:
    return {row[0].strip(): [cell.strip() for cell in row[1:]] for row in map(splitter, lines) if row[1:]}


def _first_match(pattern: re.Pattern[str], lines: Sequence[str]) -> int | None:
    return next((index for index, line in enumerate(lines) if pattern.match(line[:200])), None)


class Tektronix(Dialect):
    """Settings in the first two columns, beside time and signal in the fourth and fifth."""

    name = "Tektronix oscilloscope"
    _FIRST_ROW = re.compile(r'(?i)"?record length ?"?([,;\t])[^;\t]*?\1[^,;\t]*\1[ "]*[-+0-9.]')

    @classmethod
    def of(cls, lines: Sequence[str]) -> Dialect | None:
        return None if _first_match(cls._FIRST_ROW, lines[:TITLE_LINES]) is None else cls()

    def layout(self, lines: Sequence[str], path: Path, separator: str | None) -> Layout:
        start = _first_match(self._FIRST_ROW, lines) or 0
        return Layout(find_layout(lines, path, separator).splitter, start, [Label()] * 5, ignored=3)

    def finish(self, columns: tuple[Column, ...], lines: Sequence[str], sieve: Sieve) -> tuple[Column, ...]:
        found = settings_in(lines[: 2 * TITLE_LINES], sieve.layout.splitter)
        source, *units = (found.get(key, [""])[0] for key in ("Source", "Horizontal Units", "Vertical Units"))
        pairs = zip(make_labels(("time", source), units), columns[3:], strict=False)
        return tuple(labelled(label, its.number, its.values, its._origin) for label, its in pairs)


class BenchLink(Dialect):
    """Keysight's BenchLink and BenchVue: a table of the channels' settings, and under it the log."""

    name = "Keysight BenchLink"
    _HEADER = re.compile(r'(?i)[ "]*scan(?: sweep time[^,;\t]*| number)?[ "]*([,;\t]).*\b[1-8]\d{2,3}\b.*\(')
    _LONGEST_SETTINGS = 1000  # lines: two for each channel of the largest scanner, and a title

    @classmethod
    def of(cls, lines: Sequence[str]) -> Dialect | None:
        return None if _first_match(cls._HEADER, lines[: cls._LONGEST_SETTINGS]) is None else cls()

    def layout(self, lines: Sequence[str], path: Path, separator: str | None) -> Layout:
        header = _first_match(self._HEADER, lines) or 0
        return find_layout([""] * header + list(lines[header:]), path, separator)

    def finish(self, columns: tuple[Column, ...], lines: Sequence[str], sieve: Sieve) -> tuple[Column, ...]:
        """A header starts with its channel, by which [columns] may name it."""
        channels = (re.match(r"\d*", "" if its._origin.is_clock else its.name) for its in columns)
        return tuple(
            with_origin(column, channel=channel[0] if channel else "")
            for column, channel in zip(columns, channels, strict=True)
        )
