"""Tables to records: the readings of a lock-in, or raw waveforms."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.limits import require_within
from irwire.core.notes import Notes
from irwire.core.quantities import Quantity
from irwire.core.stage import Stage
from irwire.electrical.three_omega.experiment import Drive, ThreeOmegaExperiment
from irwire.electrical.three_omega.read.demodulation import FEWEST_SAMPLES
from irwire.electrical.three_omega.read.headers import check_headers, check_unused, headed
from irwire.electrical.three_omega.read.sweep import Capture, Records, Sweep
from irwire.readers.table import Role, Table, read_table, table_files
from irwire.readers.table.table import selected_columns

MAX_SWEEP_POINTS = 2000  # the non-linear fit of this many takes several seconds
_NEW_FREQUENCY = 0.01  # a logged frequency wanders by far less, and a sweep has larger steps

_TIME = Role("time", "s", ("time", "t", "elapsed", "elapsed time"))
_FREQUENCY = Role("frequency", "Hz", ("frequency", "freq", "f"))
_CURRENT = Role("current", "A", ("current", "i"))
_SHUNT = Role("current", "V", ("shunt", "shunt voltage"))
_VOLTAGE = Role("voltage", "V", ("voltage", "v", "u"))
_PARTS = ("{}", "{}3", "{}3w", "{}3ω", "v{}", "u{}", "v3{}", "u3{}", "v3w {}", "v3ω {}")
_X = Role("x", "V", (*(part.format("x") for part in _PARTS), "in phase", "real", "re"))
_Y = Role("y", "V", (*(part.format("y") for part in _PARTS), "quadrature", "out of phase", "imaginary", "im"))
_MAGNITUDE = Role(
    "magnitude",
    "V",
    ("magnitude", "third harmonic", "amplitude", "r", "r3", "u3", "v3", "u3w", "v3w", "u3ω", "v3ω"),
)
_PHASE = Role("phase", "rad", ("phase", "theta", "θ"))


class ReadRecords(Stage):
    """Read the table, or the folder of tables, that `data` names."""

    def __call__(self, experiment: ThreeOmegaExperiment, notes: Notes) -> Records:
        path = experiment.data_path()
        readings: list[dict[str, Floats]] = []
        captures: list[Capture] = []
        for file in table_files(path):
            table = read_table(file, notes, sheet=experiment.sheet)
            if _holds_waveforms(table, experiment):
                captures += _captures(table, experiment, notes)
            else:
                readings.append(_readings(table, experiment, notes))
        if len({frozenset(columns) for columns in readings}) + bool(captures) != 1:
            raise IrwireError(
                "bad-sweep",
                "The tables here are not all of one kind, or there are none.",
                "Keep the waveforms, or the lock-in files with the same columns, in a folder of their own.",
                path,
            )
        if captures:
            return Records(captures=tuple(captures))
        joined = {key: np.concatenate([columns[key] for columns in readings]) for key in readings[0]}
        return Records(readings=_sweep(joined, experiment, path))


def _holds_waveforms(table: Table, experiment: ThreeOmegaExperiment) -> bool:
    """A lock-in's log may have a time and a current too, but its current never changes sign."""
    drive, columns = experiment.drive, experiment.columns
    if columns.x or columns.y or columns.magnitude:
        return False
    if columns.voltage or columns.time:
        return True
    if len(table.columns[0].values) < FEWEST_SAMPLES:
        return False
    current = table.find(_current_role(drive), columns.current)
    has_frequency = drive.frequency or columns.frequency or headed(table, _FREQUENCY)
    if current is None:
        is_timed = not has_frequency and headed(table, _TIME)
        return bool(headed(table, _VOLTAGE) and (is_timed or not (drive.current or drive.voltage)))
    return bool((current < 0).any() and (current > 0).any()) or not has_frequency


def _current_role(drive: Drive) -> Role:
    return _SHUNT if drive.shunt_resistance else _CURRENT


def _factor(stated: Quantity | None) -> float:
    return stated.value if stated else 1.0


def _amperes(column: Floats, drive: Drive) -> Floats:
    return column / _factor(drive.shunt_resistance) / _factor(drive.current_gain)


def _captures(table: Table, experiment: ThreeOmegaExperiment, notes: Notes) -> list[Capture]:
    drive = experiment.drive
    if drive.current or drive.voltage or drive.frequency:
        notes.remark("drive-unused", "The waveforms give the current and the frequency, not [drive].")
    roles = (_TIME, _current_role(drive), _VOLTAGE, _FREQUENCY)
    found = table.select(roles, dict(experiment.columns), optional=("frequency",), notes=notes)
    time, current = found["time"], _amperes(found["current"], drive)
    voltage = found["voltage"] / _factor(drive.voltage_gain)
    starts = np.diff(time) < 0
    if "frequency" in found:
        starts |= np.abs(np.diff(found["frequency"])) > _NEW_FREQUENCY * np.abs(found["frequency"][1:])
    edges = np.flatnonzero(starts) + 1
    require_within(len(edges), MAX_SWEEP_POINTS, "waveforms in it", "Check the time column.", table.path)
    captures = []
    for number, rows in enumerate(np.split(np.arange(len(time)), edges), 1):
        name = f"{table.path.name}, part {number}" if starts.any() else table.path.name
        captures.append(Capture(name, time[rows], current[rows], voltage[rows]))
    return captures


def _readings(table: Table, experiment: ThreeOmegaExperiment, notes: Notes) -> dict[str, Floats]:
    drive, columns = experiment.drive, experiment.columns
    both = not columns.magnitude and (columns.x or columns.y or _has_components(table))
    roles = [_X, _Y] if both else [_MAGNITUDE, _PHASE] if columns.phase else [_MAGNITUDE]
    if drive.frequency is None:
        roles.append(_FREQUENCY)
    if not (drive.current or drive.voltage):
        roles.append(_current_role(drive))
    check_headers(table, selected_columns(table, roles, dict(columns), ("current",)), experiment, notes)
    found = table.select(roles, dict(columns), optional=("current",), notes=notes)
    if not (drive.current or drive.voltage or "current" in found):
        raise IrwireError(
            "bad-settings",
            "Neither a column nor the experiment gives the current.",
            'Add current = "20 mA" under [drive], or name its column under [columns].',
            table.path,
        )
    for role, stated in ((_CURRENT, drive.current), (_FREQUENCY, drive.frequency)):
        if stated:
            check_unused(table, role, stated, experiment, notes)
    return found


def _has_components(table: Table) -> bool:
    """X alone counts too, unless there is a magnitude: it must not be taken for one."""
    x, y = headed(table, _X), headed(table, _Y)
    has_magnitude = any(column not in x + y for column in headed(table, _MAGNITUDE))
    return bool(x and y if has_magnitude else x or y)


def _sweep(found: Mapping[str, Floats], experiment: ThreeOmegaExperiment, path: Path) -> Sweep:
    drive = experiment.drive
    if drive.amplitudes is None:
        raise IrwireError(
            "bad-settings",
            "The experiment does not say whether amplitudes are rms or peak; the results differ twofold.",
            'Add amplitudes = "rms" (as lock-ins report) or amplitudes = "peak" under [drive].',
        )
    to_peak = {"rms": 2**0.5, "peak": 1.0}
    if "x" in found:
        voltage = found["x"] + 1j * found["y"]
    else:
        voltage = np.abs(found["magnitude"]) * np.exp(1j * found.get("phase", 0.0))
    count = len(voltage)
    require_within(count, MAX_SWEEP_POINTS, "readings", "Average the readings of each frequency.", path)
    frequency = np.full(count, drive.frequency.value) if drive.frequency else found["frequency"]
    if drive.voltage and drive.series_resistance:
        circuit = drive.series_resistance.value + experiment.wire.resistance.value
        current = np.full(count, drive.voltage.value / circuit)
    else:
        current = np.full(count, drive.current.value) if drive.current else _amperes(found["current"], drive)
    sweep = Sweep(
        frequency=frequency,
        current=np.abs(current) * to_peak[drive.current_amplitude or drive.amplitudes],
        voltage=(voltage * to_peak[drive.amplitudes] / _factor(drive.voltage_gain)).astype(complex),
        has_phase="x" in found or "phase" in found,
    )
    if (frequency <= 0).any() or not sweep.current.any():
        cause = "A frequency is zero or negative, or there is no reading with a current."
        raise IrwireError("bad-sweep", cause, "Remove those rows, or check [columns].", path)
    return sweep.take(sweep.current > 0)
