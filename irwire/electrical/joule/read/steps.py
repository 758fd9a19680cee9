"""From the rows of a log to steady readings: each step of current and length, and its steady part."""

from typing import Literal

import numpy as np

from irwire.core.arrays import Floats, Integers
from irwire.core.charts import Chart, Panel, Series
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.signal.spikes import find_spikes
from irwire.core.signal.steady import FEWEST_SAMPLES, find_steady, fit_approach
from irwire.core.stage import Stage
from irwire.core.stats.noise import correlation_length, white_noise
from irwire.electrical.joule.read.log import OFF_BELOW, Log, switched_on
from irwire.electrical.joule.read.readings import (
    SAME_CURRENT,
    Level,
    Readings,
    averaged,
    evened,
    gathered,
    last_digit,
    repeated_rows,
    require_few,
)

# Rows in a step. People repeat a reading up to a dozen times, and a logger with a clock writes more.
_FEWEST_TIMED, _FEWEST_UNTIMED = 8, 20
_CREEPING = 3.3  # standard deviations, for a p-value of 0.001 in the difference-sign test
_JITTER, _MOST_JITTER = 6.0, 0.02  # median bends, or 7 σ of a jump; and a share that no source wanders by
_MOST_POINTS_DRAWN = 300  # of each step, which is more than a panel's width shows


class AverageSteadySteps(Stage):
    """Find each step of a logged series and average its steady part, or average repeated readings."""

    rows: Literal["auto", "readings", "series"] = "auto"
    """What the rows are. They count as a series if a step has 8 of them, or 20 where there are no times."""

    def __call__(self, log: Log, notes: Notes) -> Readings:
        largest = float(np.abs(log.current).max())
        edges = step_edges(log)
        sizes = np.diff(edges)
        usual = float(np.median(np.repeat(sizes, sizes)))
        fewest = _FEWEST_UNTIMED if log.time is None else _FEWEST_TIMED
        if self.rows == "readings" or (self.rows == "auto" and usual < fewest):
            return gathered(_repeated_readings(log, largest), log)
        held = sizes >= (_FEWEST_TIMED if self.rows == "auto" else FEWEST_SAMPLES + 1)
        if not switched_on(log.current)[edges[:-1][held]].any():
            cause = "The current is never held long enough for the wire to settle."
            raise IrwireError("not-steady", cause, "Hold each current until the voltage stops changing.")
        require_few(int(held.sum()))
        if not held.all():
            count = sizes[~held].sum()
            notes.remark("rows-skipped", f"{count} rows belong to no lasting step, and were left out.")
        time = np.arange(len(log.current), dtype=float) if log.time is None else log.time
        steps = [np.arange(start, end) for start, end in zip(edges[:-1][held], edges[1:][held], strict=True)]
        parts = [steady_part(log, time, rows, largest) for rows in steps]
        notes.show(_chart(log, time, steps, [rows for _, rows in parts]))
        return gathered([level for level, _ in parts], log)


def step_edges(log: Log) -> Integers:
    """The first row of each step, and the number of rows."""
    size = np.abs(log.current)
    jumps = np.abs(np.diff(log.current))
    # Second differences, so that an even sweep of the current is not taken for its noise.
    bends = np.abs(np.diff(log.current, 2))
    jitter = min(_JITTER * float(np.median(bends)), _MOST_JITTER * size.max()) if len(bends) else 0.0
    changed = jumps > np.maximum(SAME_CURRENT * size[1:], max(jitter, OFF_BELOW * size.max()))
    changed |= np.diff(np.round(log.length, 9)) != 0
    if log.time is not None:
        changed |= np.diff(log.time) < 0
    return np.concatenate([[0], np.flatnonzero(changed) + 1, [len(size)]])


def steady_part(log: Log, time: Floats, rows: Integers, largest: float) -> tuple[Level, Integers]:
    """The final voltage of one step, and the rows it rests on. If it is still moving, it is extrapolated."""
    voltage = evened(log, rows, largest)
    # Such as a sample taken while the source was switching.
    rows = rows[~find_spikes(voltage, noise=_noise(voltage))]
    times, voltage = time[rows], evened(log, rows, largest)
    if not np.ptp(times):
        times = rows.astype(float)
    noise = _noise(voltage)
    steady = find_steady(times, voltage, noise=noise)
    # The start of a steady stretch still holds what little of the transient the noise hides.
    start = steady.start
    if start > 0 and steady.settled:
        start += (len(rows) - start) // 4
    level = averaged(log, rows[start:], largest)
    if steady.settled and steady.start < len(rows) / 2:
        return level._replace(samples=level.samples / correlation_length(voltage[start:])), rows[start:]
    later = max(0, min(len(rows) // 2, len(rows) - 5))
    approach = steady.approach or fit_approach(times[later:], voltage[later:], noise)
    to_go = approach.final - float(voltage[start:].mean())
    if steady.settled and not approach.resolved:
        return level._replace(unsettled=steady.drift), rows[start:]
    level = level._replace(
        voltage=level.voltage + to_go,
        scatter=noise,
        unsettled=to_go if approach.resolved else 2 * to_go,
        wait=0.0 if log.time is None else approach.wait(max(noise, 1e-4 * float(np.ptp(voltage)), 1e-15)),
    )
    return level, rows[start:]


def _noise(voltage: Floats) -> float:
    later = voltage[max(0, min(len(voltage) // 2, len(voltage) - 12)) :]
    # A median of few differences is too often small, and would make noise look like drift.
    plain = float(np.std(np.diff(later, 2))) / 6**0.5 if 3 < len(later) < 50 else 0.0
    return max(white_noise(later), plain, last_digit(later) / 12**0.5 if np.ptp(later) else 0.0)


def _repeated_readings(log: Log, largest: float) -> list[Level]:
    """Their means. Repeats that creep the same way throughout were taken while the wire was still warming."""
    groups = repeated_rows(log)
    levels = [averaged(log, rows, largest) for rows in groups]
    changes = [np.diff(evened(log, rows, largest)) for rows in groups]
    lead = sum(np.sign(change * level.current).sum() for change, level in zip(changes, levels, strict=True))
    # Of n values in random order, the rises less the falls have a variance of (n + 1)/3.
    chance = sum((len(rows) + 1) / 3 for rows in groups if len(rows) > 1) ** 0.5
    if abs(lead) <= _CREEPING * chance:
        return levels
    return [level._replace(unsettled=2 * change.sum()) for change, level in zip(changes, levels, strict=True)]


def _chart(log: Log, time: Floats, steps: list[Integers], used: list[Integers]) -> Chart:
    clock = np.concatenate([[0.0], np.cumsum(np.maximum(np.diff(time), 0.0))])
    on = switched_on(log.current)
    resistance = log.voltage / np.where(on, log.current, np.nan)
    _, firsts, pieces = np.unique(np.round(log.length[on], 9), return_index=True, return_inverse=True)
    start = np.ones(len(on))
    start[on] = resistance[on][firsts][pieces]
    change = 100 * (resistance / np.where(start, start, np.nan) - 1)

    def series(parts: list[Integers], label: str, colour: int) -> Series:
        rows = np.concatenate([part[:: 1 + len(part) // _MOST_POINTS_DRAWN] for part in parts])
        return Series(clock[rows], change[rows], label, "faint", colour)

    curves = (series(steps, "logged", 0), series(used, "averaged", 1))
    panel = Panel("row" if log.time is None else "time (s)", "change of U/I at each length (%)", curves)
    return Chart("steps", "Steps and their steady parts", (panel,))
