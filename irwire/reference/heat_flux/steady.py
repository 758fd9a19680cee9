"""From the rows of a log to one steady resistance for each disc."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from irwire.core.arrays import Floats, Integers
from irwire.core.charts import Chart, Panel, Series
from irwire.core.errors import IrwireError
from irwire.core.limits import require_within
from irwire.core.notes import Notes
from irwire.core.signal.spikes import find_spikes
from irwire.core.signal.steady import Steady, find_steady, fit_approach, linear_drift
from irwire.core.stage import Stage
from irwire.core.stats.noise import correlation_length
from irwire.reference.heat_flux.read import FluxLog

SAME_THICKNESS = 0.005
"""Thicknesses within this share are one disc's, as a meter that gauges it for every reading gives them."""

# Rows of one disc. People repeat a reading up to a dozen times, and a logger with a clock writes more.
_FEWEST_TIMED, _FEWEST_UNTIMED = 8, 20
# Of the largest difference or flux that lasts. Below it the plates are off, and the ratio is mostly noise.
_OFF_BELOW = 0.05
_NEGLIGIBLE_DRIFT = 2e-4  # of a reading; a hundredth of a good transducer's calibration
_MOST_UNSETTLED = 0.005  # of a reading; a quarter of that calibration
_MOST_DISCS = 100  # a campaign has a handful, so more means a wrong column
_MOST_POINTS_DRAWN = 500  # of each log, which is more than a panel's width shows


@dataclass(frozen=True)
class Disc:
    """One mounting of one disc, in SI."""

    thickness: float
    resistance: float
    """ΔT/q, with both contacts."""
    temperature_difference: float
    scatter: float
    """The relative standard deviation of one reading; zero if there is only one."""
    readings: float
    """How many independent ones were averaged."""
    unsettled: float = 0.0
    """The share by which the resistance was extrapolated, or was still drifting."""
    file: int = 0


@dataclass(frozen=True)
class Discs:
    """In order of thickness."""

    discs: tuple[Disc, ...]


class AverageSteadyReadings(Stage):
    """Average each disc's repeated readings, or the steady part of its log."""

    rows: Literal["auto", "readings", "series"] = "auto"
    """What the rows are. They count as a series if a disc has 8 of them, or 20 where there are no times."""

    def __call__(self, log: FluxLog, notes: Notes) -> Discs:
        fewest = {"auto": _FEWEST_UNTIMED if log.time is None else _FEWEST_TIMED, "series": 4}.get(self.rows)
        discs, panels, skipped = [], [], 0
        for rows in _rows_of_discs(log):
            flowing = _flowing(log, rows)
            if fewest and len(flowing) >= fewest:
                sound = flowing[~find_spikes(_conductance(log, flowing))]
                disc, used = _steady_part(log, sound, notes)
                panels.append(_panel(log, sound, used, disc))
                skipped += len(flowing) - len(sound)
            else:
                disc = _averaged(log, flowing)
                skipped += len(rows) - len(flowing)
            discs.append(disc)
        if skipped:
            notes.remark(
                "rows-skipped", f"Spikes, or no flow of heat, spoil {skipped} of the rows, left out."
            )
        if panels:
            notes.show(Chart("logs", "Each log and its steady part", tuple(panels)))
        return Discs(tuple(discs))


def _rows_of_discs(log: FluxLog) -> list[Integers]:
    levels, level_of_row = np.unique(log.thickness, return_inverse=True)
    group = np.append(0, np.cumsum(np.diff(levels) > SAME_THICKNESS * levels[1:]))[level_of_row]
    mounting = np.zeros(len(group)) if log.file is None else log.file
    if log.time is not None:  # a clock that starts again is another run
        mounting = np.append(0, np.cumsum((np.diff(mounting) != 0) | (np.diff(log.time) < 0)))
    _, disc = np.unique(np.column_stack([group, mounting]), axis=0, return_inverse=True)
    require_within(
        int(disc.max()) + 1, _MOST_DISCS, "discs", "Check the columns of thickness and time.", None
    )
    return [np.flatnonzero(disc.ravel() == number) for number in range(disc.max() + 1)]


def _flowing(log: FluxLog, rows: Integers) -> Integers:
    sizes = np.abs([log.temperature_difference[rows], log.heat_flux[rows]])
    flowing = rows[(sizes > _OFF_BELOW * np.quantile(sizes, 0.75, axis=1, keepdims=True)).all(axis=0)]
    if not flowing.size:
        cause = f"No row of the {_name(log.thickness[rows[0]])} has both a temperature difference and a flux."
        raise IrwireError("bad-readings", cause, "Check the columns.")
    return flowing


def _conductance(log: FluxLog, rows: Integers) -> Floats:
    return np.abs(log.heat_flux[rows] / log.temperature_difference[rows])


def _averaged(log: FluxLog, rows: Integers) -> Disc:
    """The ratio of the means, which gives a larger difference its larger weight."""
    difference, flux = np.abs(log.temperature_difference[rows]), np.abs(log.heat_flux[rows])
    resistance = float(difference.mean() / flux.mean())
    departures = (difference - resistance * flux) / difference.mean()
    return Disc(
        thickness=float(log.thickness[rows].mean()),
        resistance=resistance,
        temperature_difference=float(difference.mean()),
        scatter=float(np.std(departures, ddof=1)) if len(rows) > 1 else 0.0,
        readings=len(rows) / correlation_length(departures),
        file=0 if log.file is None else int(log.file[rows[0]]),
    )


def _steady_part(log: FluxLog, rows: Integers, notes: Notes) -> tuple[Disc, Integers]:
    """A log that is still moving at its end is extrapolated."""
    time = rows.astype(float) if log.time is None else log.time[rows]
    conductance, difference = _conductance(log, rows), np.abs(log.temperature_difference[rows])
    steady = find_steady(time, conductance / conductance[-1], _NEGLIGIBLE_DRIFT)
    # While the plates move, the disc stores heat, and the ratio can be steady at a wrong value.
    plates = find_steady(time, difference / difference[-1], _MOST_UNSETTLED)
    start = steady.start if log.time is None else max(steady.start, plates.start)
    if start and steady.settled:  # its first part still holds what little of the transient the noise hides
        start += (len(rows) - start) // 4
    disc = _averaged(log, rows[start:])
    if not steady.settled or steady.start > len(rows) / 2:
        disc = _extrapolated(disc, time, conductance, start, steady)
    moving = 0.0 if plates.settled or log.time is None else abs(plates.drift)
    if not steady.settled:
        moving = max(moving, disc.unsettled)
    _check_settled(disc, moving, None if log.time is None else steady, notes)
    return disc, rows[start:]


def _extrapolated(disc: Disc, time: Floats, conductance: Floats, start: int, steady: Steady) -> Disc:
    """For a log that settled late or never. The final value is no surer than the drift that shows it."""
    later, relative = len(time) // 2, conductance * disc.resistance
    approach = fit_approach(time[later:], relative[later:], steady.noise)
    drift, u_drift = linear_drift(time[start:], relative[start:], steady.noise)
    if not approach.resolved:
        return replace(disc, unsettled=abs(drift) if steady.settled else 2 * abs(approach.final - 1))
    return replace(
        disc,
        resistance=disc.resistance / approach.final,
        scatter=steady.noise,
        unsettled=math.hypot(approach.final - 1, 2 * u_drift),
    )


def _check_settled(disc: Disc, changing: float, steady: Steady | None, notes: Notes) -> None:
    wait = "Log for longer"
    if steady and steady.approach and (seconds := steady.approach.wait(_MOST_UNSETTLED / 10)):
        wait = f"Log for {'about' if steady.approach.resolved else 'at least'} {seconds:.0f} s more"
    notes.check(
        "not-steady",
        f"{_name(disc.thickness)}: share of the readings still changing",
        100 * changing,
        at_most=100 * _MOST_UNSETTLED,
        unit="%",
        warning=f"The readings of the {_name(disc.thickness)} were still changing by {changing:.1%} at the "
        f"end, so its resistance is in doubt. {wait}, with both plates held at their temperatures.",
    )


def _name(thickness: float) -> str:
    return f"{1e3 * thickness:.4g} mm disc"


def _panel(log: FluxLog, rows: Integers, used: Integers, disc: Disc) -> Panel:
    def series(part: Integers, label: str, colour: int) -> Series:
        part = part[:: 1 + len(part) // _MOST_POINTS_DRAWN]
        x = part if log.time is None else log.time[part] - log.time[rows[0]]
        return Series(x, 100 * (_conductance(log, part) * disc.resistance - 1), label, "faint", colour)

    reach = 100 * max(10 * disc.scatter, 3 * disc.unsettled, 2 * _MOST_UNSETTLED)
    return Panel(
        "row" if log.time is None else "time (s)",
        "q/ΔT from its steady value (%)",
        (series(rows, "logged", 0), series(used, "averaged", 1)),
        title=_name(disc.thickness),
        y_range=(-reach, reach),
    )
