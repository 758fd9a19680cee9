"""A scanner's log, in which the channels take turns in one column, as one column for each channel."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from irwire.core.arrays import Floats
from irwire.readers.table.column import Column, has_numbers

CHANNEL_HEADER = re.compile(
    r"(?i)(?:ch|chan|channel|kanal|canal|sensor|probe)[ _.]*(?:id|no\.?|nr\.?|number|name|#)?"
)
READING_HEADER = re.compile(r"(?i)reading|value|(?:mess)?wert")
_PLACE_IN_SCAN = re.compile(r"(?i)time|elapsed|zeit|second|index|scan|sweep|^(?:t|ms|millis)$")
_REGULAR = 0.9  # a scan may drop a reading in ten and still be told from noise
_MOST_CHANNELS = 400  # five cards of 80, in the largest bench scanners


@dataclass(frozen=True)
class Words:
    """A column in which a few words recur: each row holds `words[codes[row]]`."""

    words: list[str]
    codes: NDArray[np.intp]

    def among(self, rows: slice | NDArray[np.intp]) -> list[str]:
        """The different words in these rows."""
        return sorted(
            {self.words[code] for code in np.flatnonzero(np.bincount(self.codes[rows]))} - {"", "nan"}
        )


def numbered_channels(column: Column) -> Words | None:
    """The channels in a column of numbers, unless it holds the readings of one channel."""
    values = column.values
    if column.unit or not CHANNEL_HEADER.fullmatch(column.name) or np.isnan(values).all():
        return None
    numbers, codes = np.unique(values, return_inverse=True)
    if (numbers % 1 > 0).any():
        return None
    # Channels come round in a fixed order, or one after the other. Whole-numbered readings wander.
    changes = np.flatnonzero(np.diff(codes))
    _, successions = np.unique(codes[changes] * len(numbers) + codes[changes + 1], return_counts=True)
    in_turn = np.sort(successions)[-len(numbers) :].sum() >= _REGULAR * len(changes)
    counts = np.bincount(codes)
    is_even = np.median(counts) >= max(_REGULAR * counts.max(), 2)
    could_be_readings = column.name.lower() in ("sensor", "probe") and len(changes) < len(values) / 2
    return (
        Words([f"{its:.0f}" for its in numbers], codes)
        if in_turn and is_even and not could_be_readings
        else None
    )


def rows_by_channel(channels: Words) -> dict[str, NDArray[np.intp]]:
    """For each channel, its row in each scan, or -1 where the scan missed it. Empty if there is no scan."""
    named = np.flatnonzero(~np.isin(channels.words, ("", "nan"))[channels.codes])
    found, first, codes = np.unique(channels.codes[named], return_index=True, return_inverse=True)
    if not 1 < len(found) <= min(_MOST_CHANNELS, len(named) / 2):
        return {}
    order = np.argsort(first)
    places = np.argsort(order)[codes]
    if (np.diff(places) >= 0).all():  # one channel after the other
        scans = np.arange(len(named)) - first[codes]
    else:
        scans = np.r_[0, np.cumsum(np.diff(places) <= 0)]
    rows = np.full((len(found), scans.max() + 1), -1)
    rows[places, scans] = named
    return {channels.words[found[code]]: its for code, its in zip(order, rows, strict=True)}


def scanned_columns(columns: Sequence[Column]) -> list[Column]:
    """The columns whose meaning changes with the channel."""
    numeric = [its for its in columns if has_numbers(its) and not its._origin.is_clock]
    readings = [its for its in numeric if READING_HEADER.fullmatch(its.name)]
    return readings or [
        its
        for its in numeric
        if not CHANNEL_HEADER.fullmatch(its.name) and (its.name == "T" or not _PLACE_IN_SCAN.search(its.name))
    ]


def one_channel(column: Column, channel: str, rows: NDArray[np.intp]) -> Column:
    origin = replace(column._origin, header=f"{column.name} {channel}".strip(), channel=channel, rows=rows)
    return replace(column, values=at_rows(column.values, rows), _origin=origin)


def shared_by_channels(column: Column, channels: dict[str, NDArray[np.intp]]) -> Column:
    """A column such as the time, as it stood at the start of each scan."""
    rows = np.array(list(channels.values()))
    first = rows[np.argmax(rows >= 0, axis=0), np.arange(rows.shape[1])]
    return replace(
        column, values=column.values[first], _origin=replace(column._origin, unscanned=column.values)
    )


def at_time_of(column: Column, leader: Column | None) -> Column:
    """A shared column as it stood when the channel `leader` was read."""
    if leader is None or leader._origin.rows is None or column._origin.unscanned is None:
        return column
    return replace(column, values=at_rows(column._origin.unscanned, leader._origin.rows))


def at_rows(values: Floats, rows: NDArray[np.intp]) -> Floats:
    return np.where(rows >= 0, values[rows], np.nan)
