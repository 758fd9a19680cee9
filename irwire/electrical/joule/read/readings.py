"""One steady voltage for each length and current."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from irwire.core.arrays import Floats, Integers, Mask
from irwire.core.limits import require_within
from irwire.electrical.joule.read.log import OFF_BELOW, Log

MAX_READINGS = 5000  # a fit of this many takes a few seconds
SAME_CURRENT = 3e-3
"""Currents closer than this share are one setting of the source: a bench supply holds to about 0.1 %."""


class Level(NamedTuple):
    """One entry of `Readings`."""

    length: float
    current: float
    voltage: float
    scatter: float
    samples: float
    unsettled: float = 0.0
    wait: float = 0.0
    cold_resistance: float = np.nan


@dataclass(frozen=True)
class Readings:
    """Each voltage is the mean of `samples` independent values, whose standard deviation is `scatter`."""

    length: Floats
    current: Floats
    voltage: Floats
    scatter: Floats
    samples: Floats
    unsettled: Floats
    """How far the voltage was, as far as can be told, from its final value; signed as the way still to go."""
    wait: Floats
    """The further time that it needed."""
    cold_resistance: Floats
    """NaN where it was not measured."""
    resolution: float = 0.0
    """The last digit of the voltmeter."""

    @property
    def drifting(self) -> Mask:
        """Where `unsettled` is more than the noise could have made."""
        return np.abs(self.unsettled) > 2 * self.scatter

    def where(self, kept: Mask) -> "Readings":
        arrays = (field.name for field in fields(self) if field.name != "resolution")
        return replace(self, **{name: getattr(self, name)[kept] for name in arrays})


def gathered(levels: Sequence[Level], log: Log) -> Readings:
    columns: dict[str, Floats] = dict(zip(Level._fields, np.array(levels).T, strict=True))
    columns["length"] = np.round(columns["length"], 9)
    return Readings(**columns, resolution=last_digit(log.voltage))


def require_few(count: int) -> None:
    remedy = "Hold the current constant for each reading, and check the column of currents."
    require_within(count, MAX_READINGS, "different settings of length and current", remedy, None)


def last_digit(values: Floats) -> float:
    """The largest power of ten of which all values are multiples; zero if they are not rounded."""
    sample = values[:: 1 + len(values) // 1000]
    largest = int(np.log10(np.abs(values).max()))
    for power in range(largest, largest - 11, -1):
        multiples = sample / 10.0**power
        if np.abs(multiples - np.round(multiples)).max() < 1e-4:
            return 10.0**power
    return 0.0


def settings_of(current: Floats, largest: float) -> Integers:
    """Numbers the currents, giving one number to those that differ only as the source's noise does."""
    values, places = np.unique(current, return_inverse=True)
    starts = [0]
    while starts[-1] < len(values):
        require_few(len(starts) - 1)
        first = values[starts[-1]]
        off = OFF_BELOW * largest
        last = off if abs(first) <= off else first + SAME_CURRENT * abs(first)
        starts.append(int(np.searchsorted(values, last, side="right")))
    return np.searchsorted(starts, places, side="right") - 1


def evened(log: Log, rows: Integers, largest: float) -> Floats:
    """The voltages of `rows` as they would be at their mean current and mean cold resistance."""
    drive = log.current[rows] * (1.0 if log.cold_resistance is None else log.cold_resistance[rows])
    if np.abs(log.current[rows]).min() <= OFF_BELOW * largest:
        return log.voltage[rows]
    return log.voltage[rows] * drive.mean() / drive


def averaged(log: Log, rows: Integers, largest: float) -> Level:
    """The mean of rows at one length and current."""
    voltage = evened(log, rows, largest)
    return Level(
        length=float(log.length[rows[0]]),
        current=float(log.current[rows].mean()),
        voltage=float(voltage.mean()),
        scatter=float(voltage.std(ddof=1)) if len(rows) > 1 else 0.0,
        samples=len(rows),
        cold_resistance=np.nan if log.cold_resistance is None else float(log.cold_resistance[rows].mean()),
    )


def repeated_rows(log: Log) -> list[Integers]:
    """The rows of each setting of length and current, wherever they stand in the table."""
    largest = float(np.abs(log.current).max())
    lengths, pieces = np.unique(np.round(log.length, 9), return_inverse=True)
    require_few(len(lengths))
    groups = []
    for piece in range(len(lengths)):
        rows = np.flatnonzero(pieces == piece)
        settings = settings_of(log.current[rows], largest)
        groups += [rows[settings == setting] for setting in range(settings.max() + 1)]
        require_few(len(groups))
    return groups
