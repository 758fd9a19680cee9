"""The rows of the data, in SI and with one sign convention."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.stage import Stage
from irwire.electrical.joule.experiment import JouleExperiment
from irwire.readers.table import Role, read_table, table_files

OFF_BELOW = 1e-3
"""A current below this share of the largest one counts as switched off: it heats a million times less."""

_ROLES = (
    Role("current", "A", ("current", "I", "curr", "amps")),
    Role("voltage", "V", ("voltage", "U", "V", "volt", "volts")),
    Role("length", "m", ("length", "L", "span")),
    Role("time", "s", ("time", "t", "elapsed", "timestamp")),
    Role("cold_resistance", "ohm", ("cold resistance", "R0", "R_0", "R cold", "Rcold")),
)
_SMALLEST = 1e-8  # m or ohm; lengths are rounded to a nanometre
# Rounding U/I to four digits is off by less than the first, to either side; any heating exceeds the second.
_ROUNDED, _UNHEATED = 1e-3, 1e-5


@dataclass(frozen=True)
class Log:
    """One value a row: single readings, or the samples of a logger."""

    length: Floats
    current: Floats
    voltage: Floats
    time: Floats | None = None
    cold_resistance: Floats | None = None

    def __post_init__(self) -> None:
        given = {name: values for name, values in vars(self).items() if values is not None}
        columns = {name: np.asarray(values, dtype=float) for name, values in given.items()}
        vars(self).update(columns)
        if any(v.shape != (self.current.size,) or not np.isfinite(v).all() for v in columns.values()):
            cause = "The columns are not finite numbers, equal in count."
            raise IrwireError("bad-readings", cause, "Give each column one value for every row.")
        if not (self.current * self.voltage).any():
            raise IrwireError("bad-readings", "No row has a current and a voltage.", "Check the columns.")
        for name in ("length", "cold_resistance"):
            if name in columns and (columns[name] < _SMALLEST).any():
                cause = f"A {name.replace('_', ' ')} is zero or negative."
                raise IrwireError("bad-readings", cause, "Correct or remove that row.")


class ReadLog(Stage):
    """Read length, current and voltage from a table, or from every table in a folder."""

    def __call__(self, experiment: JouleExperiment, notes: Notes) -> Log:
        path = experiment.data_path()
        tables = [_read(file, experiment, notes) for file in table_files(path)]
        if len({"cold_resistance" in table for table in tables}) != 1:
            cause = "Only some tables have cold resistances." if tables else "There is no table in it."
            raise IrwireError("bad-readings", cause, "Name one table, or a folder of like tables.", path)
        shared = [key for key in tables[0] if all(key in table for table in tables)]
        try:
            return Log(**{key: np.concatenate([table[key] for table in tables]) for key in shared})
        except IrwireError as problem:
            raise IrwireError(problem.code, problem.cause, problem.remedy, path) from None


def switched_on(current: Floats) -> Mask:
    return np.abs(current) > OFF_BELOW * np.abs(current).max()


def _read(path: Path, experiment: JouleExperiment, notes: Notes) -> dict[str, Floats]:
    table = read_table(path, notes, sheet=experiment.sheet)
    columns = table.select(_ROLES, dict(experiment.columns), ("length", "time", "cold_resistance"), notes)
    if not columns["current"].any():
        raise IrwireError("bad-readings", "No row has a current.", "Check the columns.", path)
    columns["length"] = _lengths(columns, experiment, path)
    columns["current"], columns["voltage"] = _signed(columns["current"], columns["voltage"], notes)
    if "cold_resistance" in columns and _is_hot(columns):
        del columns["cold_resistance"]
        notes.remark("column-ignored", "The column of resistances follows U/I, so it is not the cold one.")
    return columns


def _lengths(columns: dict[str, Floats], experiment: JouleExperiment, path: Path) -> Floats:
    given = experiment.wire.length
    if "length" not in columns:
        if given is None:
            remedy = 'Add length = "21 mm" under [wire], or name the column of lengths under [columns].'
            raise IrwireError("bad-settings", "The length of the wire is not given.", remedy, path)
        return np.full_like(columns["current"], given.value)
    if given and not np.allclose(columns["length"], given.value, rtol=1e-6, atol=0):
        cause = "The column of lengths disagrees with the length under [wire]."
        raise IrwireError("bad-settings", cause, "Keep one of the two.", path)
    return columns["length"]


def _signed(current: Floats, voltage: Floats, notes: Notes) -> tuple[Floats, Floats]:
    """Swapped leads, or a reversing switch that only one of the meters sees, must not look like heating."""
    on = switched_on(current)
    opposed = on & (current * voltage < 0)
    if not opposed.any():
        return current, voltage
    notes.remark("polarity", "Voltage and current have opposite signs in some rows; they were made to agree.")
    if opposed[on].all():
        return current, -voltage
    if np.ptp(np.sign(current[on])) == 0:
        return np.where(opposed, -current, current), voltage
    if opposed.sum() > on.sum() / 2 and np.ptp(np.sign(voltage[on])):
        voltage, opposed = -voltage, on & ~opposed
    return current, np.where(opposed, -voltage, voltage)


def _is_hot(columns: dict[str, Floats]) -> bool:
    """Many meters also log U/I, rounded. A cold resistance would differ from it to one side."""
    on = switched_on(columns["current"])
    logged = columns["cold_resistance"][on]
    excess = columns["voltage"][on] / columns["current"][on] - logged
    is_one_sided = abs(np.sign(excess).mean()) > 0.6  # four rows in five
    return bool(np.all(np.abs(excess) <= (_UNHEATED if is_one_sided else _ROUNDED) * logged))
