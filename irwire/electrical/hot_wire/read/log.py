"""Reading the log, and clearing it of spikes."""

from pathlib import Path

import numpy as np
from pydantic import Field

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.signal import spikes
from irwire.core.stage import Stage
from irwire.electrical.hot_wire.experiment import HotWireExperiment
from irwire.electrical.hot_wire.read.data import FEWEST_READINGS, TemperatureLog
from irwire.electrical.hot_wire.read.resistance import log_from_resistance
from irwire.readers.table import Role, Table, read_table

_TIME = Role("time", "s", ("time", "t", "elapsed", "timestamp", "seconds"))
_TEMPERATURE = Role("temperature", "K", ("temperature", "temp", "thermocouple", "tc", "sensor", "T"))
_RESISTANCE = Role("resistance", "ohm", ("resistance", "R", "res"))
_ELECTRICAL = (
    Role("power_per_length", "W/m", ("power per length", "q")),
    Role("power", "W", ("power", "P")),
    Role("voltage", "V", ("voltage", "volts", "U", "V")),
    Role("current", "A", ("current", "amps", "I")),
)


class ReadLog(Stage):
    """Read time and temperature, and the heater's electrical columns where they are needed."""

    def __call__(self, experiment: HotWireExperiment, notes: Notes) -> TemperatureLog:
        path = experiment.data_path()
        notes.used(path)
        columns = _read_columns(read_table(path, notes, sheet=experiment.sheet), experiment, notes)
        columns = _in_time_order(columns, path)
        if experiment.heater.is_thermometer:
            return log_from_resistance(columns, experiment, path, notes)
        return TemperatureLog(columns.pop("time"), columns.pop("temperature"), columns, path)


def _read_columns(table: Table, experiment: HotWireExperiment, notes: Notes) -> dict[str, Floats]:
    choices = dict(experiment.columns)
    if experiment.heater.is_thermometer:
        needed, optional = [], [_RESISTANCE, *_ELECTRICAL]
    else:
        needed, optional = [_TEMPERATURE], _electrical_roles(table, experiment)
    if experiment.sample_rate is None:
        return table.select([_TIME, *needed, *optional], choices, [role.key for role in optional], notes)
    # Rows with gaps must keep their place, as the row number is the clock.
    found = {role.key: table.find(role, choices[role.key]) for role in optional}
    columns = {key: values for key, values in found.items() if values is not None}
    columns |= {role.key: table.require(role, choices[role.key]) for role in needed}
    columns["time"] = np.arange(len(table.columns[0].values)) / experiment.sample_rate.value
    whole = np.isfinite(list(columns.values())).all(axis=0)
    return {key: values[whole] for key, values in columns.items()}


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
    newest_first = (np.diff(columns["time"]) <= 0).all()
    return {key: values[::-1] if newest_first else values for key, values in columns.items()}


class DropSpikes(Stage):
    """Drop readings that stand far from their neighbours, as switching a supply often causes."""

    threshold: float = Field(default=spikes.THRESHOLD, gt=0)
    """How far a spike stands out, in standard deviations of the noise."""

    def __call__(self, log: TemperatureLog, notes: Notes) -> TemperatureLog:
        dropped = spikes.find_spikes(log.temperatures, self.threshold)
        if not dropped.any():
            return log
        notes.remark("spikes-dropped", f"{dropped.sum()} of {len(dropped)} readings are spikes; left out.")
        return log.where(~dropped)
