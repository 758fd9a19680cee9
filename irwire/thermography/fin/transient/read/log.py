"""A logger's table, with one row for each time and one column for each sensor."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from irwire.core.arrays import Floats, Integers
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.stage import Stage
from irwire.readers.table import Role, Table, read_table
from irwire.thermography.fin.experiment import FinExperiment, Sensor, Wire, standard_index
from irwire.thermography.fin.read.profiles import Profiles
from irwire.thermography.fin.transient.read.history import (
    FEWEST_TIMES,
    Histories,
    History,
    change_of,
    changes_enough,
    reading_noise,
    warmest_first,
    without_glitches,
)
from irwire.thermography.imaging.profiles.profile import Profile

_TIME = Role("time", "s", ("time", "t", "elapsed", "timestamp", "seconds"))
_TEMPERATURE = Role("temperature", "K", ())
# K. What is left of the sensors' offsets when they have been compared at one temperature.
_LEAST_OFFSET = 0.05
# A change falls with distance. Sensors of unlike gain reverse that by a few percent, but not by this.
_MOST_REVERSAL = 1.1
# A sensor that changes by less than this share of a farther one is not on the wire.
_DEAD = 0.2
# In standard deviations. Noise alone ranges over about this much.
_NOISE_SPAN = 6.0
# In usual steps. The channels of one scan lie closer in time than this.
_SAME_SCAN = 1.5


class ReadLog(Stage):
    """Reads each wire's sensors, without their glitches. The profiles are those at the end of the log."""

    def __call__(self, experiment: FinExperiment, notes: Notes) -> tuple[Profiles, Histories]:
        table = read_table(experiment.data_path(), notes, sheet=experiment.sheet)
        wires = experiment.described_wires(len(experiment.wires))
        histories = [_history(table, wire, experiment, notes) for wire in wires]
        if not any(changes_enough(history.kelvin) for history in histories):
            if standard_index(wires) is None:
                raise IrwireError(
                    "k-undetermined",
                    "The temperatures hardly change, so the diffusivity is not determined.",
                    "Log from before the heater is switched on, or switch it on and off while you log.",
                    table.path,
                )
            steady = [replace(history, averaged=history.times) for history in histories]
            return Profiles(wires, tuple(map(_profile, steady)), "m"), Histories()
        histories = [_in_order(h, wire, table.path, notes) for h, wire in zip(histories, wires, strict=True)]
        return Profiles(wires, tuple(map(_profile, histories)), "m"), Histories(tuple(histories))


def _history(table: Table, wire: Wire, experiment: FinExperiment, notes: Notes) -> History:
    sensors = sorted(wire.sensors, key=lambda sensor: sensor.position.value)
    series = [_readings(table, sensor, wire, experiment, notes) for sensor in sensors]
    times = series[0][0]
    read = np.array([_at(times, *readings) for readings in series])
    kelvin = np.array([without_glitches(readings) for readings in read])
    if np.isfinite(kelvin).sum(axis=1).min() < FEWEST_TIMES:
        cause = f"A sensor of '{wire.name}' has fewer than {FEWEST_TIMES} readings."
        raise IrwireError("too-few-points", cause, "Log for longer, or leave that sensor out.", table.path)
    if glitches := int(np.sum(np.isfinite(read) & np.isnan(kelvin))):
        notes.remark(
            "glitches", f"{glitches} reading(s) of '{wire.name}' leap from the rest, and were left out."
        )
    stated = tuple(sensor.position for sensor in sensors)
    last = times[-max(len(times) // 50, 1) :]
    return History(np.array([x.value for x in stated]), times, kelvin, False, last, stated_positions=stated)


def _readings(
    table: Table, sensor: Sensor, wire: Wire, experiment: FinExperiment, notes: Notes
) -> tuple[Floats, Floats]:
    """One sensor's own times and temperatures, without its gaps."""
    role = replace(_TEMPERATURE, key=f"sensor of '{wire.name}' at {sensor.position.value * 1e3:g} mm")
    if experiment.sample_rate:
        kelvin = table.require(role, sensor)
        rows = np.flatnonzero(np.isfinite(kelvin))
        return rows / experiment.sample_rate.value, kelvin[rows]
    # The fit bridges gaps, so the reader's warnings about them do not apply.
    own = Notes(remarks=notes.remarks)
    found = table.select([_TIME, role], {"time": experiment.columns.time, role.key: sensor}, notes=own)
    for warning in own.warnings:
        (notes.remark if warning.code == "gaps" else notes.warn)(warning.code, warning.message)
    if np.any(np.diff(found["time"]) < 0):
        back = found["time"][np.argmax(np.diff(found["time"]) < 0)]
        cause = f"The time runs backwards after {back:g} s."
        raise IrwireError("time-not-increasing", cause, "Keep one run in each file.", table.path)
    # A clock that ticks more slowly than the logger gives several readings one time.
    times, tick = np.unique(found["time"], return_inverse=True)
    return times, np.bincount(tick, found[role.key]) / np.bincount(tick)


def _at(wanted: Floats, times: Floats, kelvin: Floats) -> Floats:
    """Readings moved to the times of the first sensor; NaN within their gaps."""
    if len(times) < 2:
        return np.full(len(wanted), np.nan)
    after = np.clip(np.searchsorted(times, wanted), 1, len(times) - 1)
    bridged = times[after] - times[after - 1] <= _SAME_SCAN * np.median(np.diff(times))
    moved = np.interp(wanted, times, kelvin, np.nan, np.nan)
    return np.where(bridged | np.isin(wanted, times), moved, np.nan)


def _in_order(history: History, wire: Wire, path: Path, notes: Notes) -> History:
    """With the heated end first, and without a sensor that does not answer."""
    change, noise = change_of(history.kelvin), _NOISE_SPAN * max(map(reading_noise, history.kelvin))
    ordered = warmest_first(history.kelvin)
    growing = change[-1] > _MOST_REVERSAL * change[0] + noise and np.all(np.diff(change) > -noise)
    if growing and not ordered and not wire.length:
        message = f"'{wire.name}' is heated at its highest position, so distances count from there."
        notes.remark("base-at-end", message)
        return _turned(history)
    dead = change <= (0 if ordered or growing else np.maximum(_DEAD * (_farther(change) - noise), 0))
    if dead.any() and np.sum(~dead) >= 2:
        places = ", ".join(f"{x * 1e3:g} mm" for x in history.position[dead])
        notes.warn(
            "sensor-dead",
            f"The sensor of '{wire.name}' at {places} hardly changes while the others do, and was left out. "
            "Check its column, and that it touches the wire.",
        )
        return _in_order(_only(history, np.flatnonzero(~dead)), wire, path, notes)
    if not ordered and np.any(_farther(change) > _MOST_REVERSAL * change + noise):
        seen = ", ".join(
            f"{c:.3g} K at {x * 1e3:g} mm" for c, x in zip(change, history.position, strict=True)
        )
        raise IrwireError(
            "sensor-order",
            f"The sensors of '{wire.name}' change by {seen}, but a change must fall with distance.",
            "Check which column belongs to which position, and measure from the heated end.",
            path,
        )
    return history


def _farther(change: Floats) -> Floats:
    """For each sensor, the largest change beyond it."""
    return np.r_[np.maximum.accumulate(change[::-1])[::-1][1:], 0]


def _turned(history: History) -> History:
    """With positions that count from the last sensor."""
    end = history.position[-1]
    stated = tuple(replace(x, value=end - x.value) for x in history.stated_positions)
    mirrored = replace(history, position=end - history.position, stated_positions=stated)
    return _only(mirrored, np.arange(len(stated))[::-1])


def _only(history: History, sensors: Integers) -> History:
    stated = tuple(history.stated_positions[index] for index in sensors)
    return replace(
        history, position=history.position[sensors], kelvin=history.kelvin[sensors], stated_positions=stated
    )


def _profile(history: History) -> Profile:
    kelvin = []
    for series in history.kelvin:
        known = np.isfinite(series)
        kelvin.append(np.interp(history.averaged, history.times[known], series[known]).mean())
    return Profile(history.position, np.array(kelvin), _LEAST_OFFSET, u_level=_LEAST_OFFSET)
