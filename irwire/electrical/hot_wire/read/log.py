"""Reading the log, and clearing it of spikes."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from pydantic import Field

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.stage import Stage
from irwire.core.stats.noise import white_noise
from irwire.electrical.hot_wire.experiment import HotWireExperiment
from irwire.readers.table import Role, Table, read_table

FEWEST_READINGS = 12
_TIME = Role("time", "s", ("time", "t", "elapsed", "timestamp", "seconds"))
_TEMPERATURE = Role("temperature", "K", ("temperature", "temp", "thermocouple", "tc", "sensor", "T"))
_ELECTRICAL = (
    Role("power_per_length", "W/m", ("power per length", "q")),
    Role("power", "W", ("power", "P")),
    Role("voltage", "V", ("voltage", "volts", "U", "V")),
    Role("current", "A", ("current", "amps", "I")),
)


@dataclass(frozen=True)
class TemperatureLog:
    """Readings in order of time. `electrical` holds any voltage, current, power and power_per_length."""

    times: Floats
    temperatures: Floats
    electrical: dict[str, Floats]
    path: Path | None = None


class ReadLog(Stage):
    """Read time and temperature, and the heater's electrical columns where they are needed."""

    def __call__(self, experiment: HotWireExperiment, notes: Notes) -> TemperatureLog:
        path = experiment.data_path()
        notes.used(path)
        table, choices, rate = read_table(path, notes), dict(experiment.columns), experiment.sample_rate
        electrical = _electrical_roles(table, experiment)
        roles, optional = [_TEMPERATURE, *electrical], [role.key for role in electrical]
        if rate:
            # Rows with gaps must keep their place, as the row number is the clock.
            found = {role.key: table.find(role, choices[role.key]) for role in electrical}
            columns = {key: values for key, values in found.items() if values is not None}
            columns["temperature"] = table.require(_TEMPERATURE, choices["temperature"])
            columns["time"] = np.arange(len(columns["temperature"])) / rate.value
            whole = np.isfinite(list(columns.values())).all(axis=0)
            columns = {key: values[whole] for key, values in columns.items()}
        else:
            columns = table.select([_TIME, *roles], choices, optional, notes)
        columns = _in_time_order(columns, path)
        return TemperatureLog(columns.pop("time"), columns.pop("temperature"), columns, path)


def _electrical_roles(table: Table, experiment: HotWireExperiment) -> list[Role]:
    heater, choices = experiment.heater, dict(experiment.columns)
    named = [role for role in _ELECTRICAL if choices[role.key]]
    if not (heater.power or heater.power_per_length or (heater.current and heater.resistance)):
        return [role for role in named if role.key.startswith("power")] or list(_ELECTRICAL)
    if named or heater.switched_on:
        return named
    # Only the switching times are wanted, which the temperature can give too: leave doubtful columns alone.
    try:
        return [role for role in _ELECTRICAL if table.find(role, None) is not None]
    except IrwireError:
        return []


def _in_time_order(columns: dict[str, Floats], path: Path) -> dict[str, Floats]:
    count = len(np.unique(columns["time"]))
    if count < FEWEST_READINGS:
        cause = f"The log has readings at {count} different times, and {FEWEST_READINGS} are the fewest."
        raise IrwireError("too-few-readings", cause, "Record faster or longer, and check [columns].", path)
    steps = np.diff(columns["time"])
    if (steps <= 0).all():
        return {key: values[::-1] for key, values in columns.items()}
    if (steps < 0).any():
        raise IrwireError(
            "time-not-increasing",
            f"The time runs backwards after {columns['time'][np.argmax(steps < 0)]:g} s.",
            "Keep one run in each file, and check which column is the time.",
            path,
        )
    return dict(columns)


class DropSpikes(Stage):
    """Drop readings that stand far from their neighbours, as switching a supply often causes."""

    threshold: float = Field(default=8.0, gt=0)
    """In standard deviations of the noise."""

    def __call__(self, log: TemperatureLog, notes: Notes) -> TemperatureLog:
        from scipy import ndimage

        smooth = ndimage.median_filter(log.temperatures, 7, mode="nearest")
        # The median cuts off a true peak, and by about as much as the readings around it differ.
        slack = ndimage.maximum_filter1d(np.abs(np.diff(smooth, prepend=smooth[0])), 9)
        deviation = log.temperatures - smooth
        kept = np.abs(deviation) <= self.threshold * white_noise(log.temperatures) + 3 * slack
        # The filter cannot judge the two ends, so they are held against the trend next to them.
        for end, inner, next_inner in ((0, 1, 2), (-1, -2, -3)):
            trend = abs(smooth[inner] - smooth[next_inner]) + white_noise(log.temperatures)
            kept[end] = abs(smooth[end] - smooth[inner]) <= 10 * self.threshold * trend
        if kept.all():
            return log
        notes.remark(
            "spikes-dropped", f"{(~kept).sum()} of {len(kept)} readings are spikes, and were dropped."
        )
        return replace(
            log,
            times=log.times[kept],
            temperatures=log.temperatures[kept],
            electrical={key: values[kept] for key, values in log.electrical.items()},
        )
