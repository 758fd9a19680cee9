"""From a table to a shot: times in seconds, and a signal in whatever unit it has."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.columns import SIGNAL_UNITS
from irwire.core.errors import IrwireError
from irwire.core.experiment import ColumnChoice
from irwire.core.notes import Notes
from irwire.core.stage import Stage
from irwire.core.units import conversion, converts_to
from irwire.readers.table import Role, Table, read_table, table_files
from irwire.readers.table.column import has_numbers
from irwire.readers.table.table import selected_columns
from irwire.reference.flash.experiment import FlashExperiment

_TIME = Role("time", "s", ("time", "t", "elapsed", "timestamp"))
_SIGNAL = Role("signal", "1", ("signal", "detector", "rear", "rear face", "rise", "response"))
# These may as well be the furnace's or the lamp's, so they count only where no column has a name above.
_OTHER_NAMES = ("temperature", "temp", "voltage")


@dataclass(frozen=True)
class Shot:
    """The rear face's signal against the time (s) on the record's own clock."""

    time: Floats
    signal: Floats
    unit: str = ""
    """Of the signal; empty if it has none."""
    path: Path | None = None

    def __post_init__(self) -> None:
        time, signal = np.asarray(self.time, dtype=float), np.asarray(self.signal, dtype=float)
        vars(self).update(time=time, signal=signal)
        if time.ndim != 1 or time.shape != signal.shape or not np.isfinite([time, signal]).all():
            cause = "The times and the signal are not finite numbers, equal in count."
            raise IrwireError("bad-readings", cause, "Give one reading for every time.", self.path)
        if (np.diff(time) < 0).any() or (len(time) > 1 and time[0] == time[-1]):
            raise IrwireError(
                "time-not-increasing",
                f"The time does not advance after {time[np.argmin(np.diff(time))]:g} s.",
                "Check the column of times, and keep one shot in each file.",
                self.path,
            )


class ReadShot(Stage):
    """Read the time and the detector's signal from a table."""

    def __call__(self, experiment: FlashExperiment, notes: Notes) -> Shot:
        return read_shot(experiment.data_path(), experiment, notes)


def read_shot(path: Path, experiment: FlashExperiment, notes: Notes) -> Shot:
    files = table_files(path)
    if len(files) > 1:
        raise IrwireError(
            "bad-settings",
            f"The folder holds {len(files)} tables, and a shot is one.",
            "Name one as `data`, or list the shots as repeats in its place.",
            path,
            to_paste="\n".join(f'[[repeats]]\ndata = "{path.name}/{file.name}"' for file in files),
        )
    table = read_table(files[0], notes, sheet=experiment.sheet)
    given = experiment.columns
    clock = selected_columns(table, [_TIME], {"time": given.time}, ()).get("time")
    # The signal may have any unit, so it is looked for and read without one.
    bare = replace(table, columns=tuple(c if c is clock else replace(c, unit=None) for c in table.columns))
    signal = ColumnChoice(column=given.signal.column) if given.signal else _likeliest(bare, given.time)
    choices = {"time": given.time, "signal": signal}
    columns = bare.select([_TIME, _SIGNAL], choices, notes=notes)
    number = selected_columns(bare, [_TIME, _SIGNAL], choices, ())["signal"].number
    own = next(column.unit for column in table.columns if column.number == number)
    scale, unit = _in_base_unit((given.signal and given.signal.unit) or own or "")
    if given.signal and given.signal.factor and given.signal.factor.unit == "1":
        scale *= given.signal.factor.value
    return Shot(columns["time"], columns["signal"] * scale, unit, table.path)


def _likeliest(table: Table, time: ColumnChoice | None) -> ColumnChoice | None:
    """The column with a signal's name, or else the only one beside the time."""
    for role in (_SIGNAL, replace(_SIGNAL, names=_OTHER_NAMES)):
        picked = selected_columns(table, [_TIME, role], {"time": time}, ())
        if "signal" in picked:
            return ColumnChoice(column=picked["signal"].number)
    others = [column for column in table.columns if column is not picked.get("time") and has_numbers(column)]
    return ColumnChoice(column=others[-1].number) if len(others) == 1 + ("time" not in picked) else None


def _in_base_unit(unit: str) -> tuple[float, str]:
    """So that a shot in mV compares with one in V. Only differences count, so °C is K."""
    base = next((base for base in (*SIGNAL_UNITS, "K") if unit and converts_to(unit, base)), None)
    return (conversion(unit, base)[0], base) if base else (1.0, unit)
