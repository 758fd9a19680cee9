"""What the headers of a lock-in's table say against `[drive]`. Such mistakes fit the model perfectly."""

import re
from collections.abc import Mapping

import numpy as np

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.quantities import Quantity
from irwire.core.units import conversion
from irwire.electrical.three_omega.experiment import Drive, ThreeOmegaExperiment
from irwire.readers.table import Column, Role, Table
from irwire.readers.table.matching import Fit, fit_of, named, unit_suits
from irwire.readers.table.unit_names import readings

_AMPLITUDES = {
    "peak to peak": r"(?:\b|(?<=[vi\d]))p(?:eak|k)?[ -]?(?:to|2)?[ -]?p(?:eak|k)?\b",
    "peak": r"(?:peak|pk|\b[mμun]?[va] ?p)\b",
    "rms": r"rms\b",
}
_OTHER_FREQUENCY = r"\b[23] ?(?:f|w|ω|omega)\b|\bf ?[23][wω]|third|harmonic|heating|thermal"
_MOST_VARIATION = 0.02  # a source wanders less than this, and a sweep has larger steps
_MOST_DIFFERENCE = 0.01  # in the current, it moves k by 3 %


def check_headers(
    table: Table, used: Mapping[str, Column], experiment: ThreeOmegaExperiment, notes: Notes
) -> None:
    """`used` holds the columns that are read, by their keys under [columns]."""
    for key, column in used.items():
        choice = getattr(experiment.columns, key)
        text = f"{column.name} {column.unit} {choice and choice.unit}".lower().replace("_", " ")
        if key not in ("frequency", "phase"):
            _refuse_other_amplitude(table, column, text, experiment.drive, is_current=key == "current")
        elif key == "frequency" and re.search(_OTHER_FREQUENCY, text):
            notes.warn(
                "harmonic-frequency",
                f"{table.path.name}: {column} was read as the frequency of the current, but its header "
                "suggests twice or three times that. If so, the heat capacity is too low by that factor: "
                'divide the column. If not, head it "frequency".',
            )


def _refuse_other_amplitude(table: Table, column: Column, text: str, drive: Drive, is_current: bool) -> None:
    said = next((kind for kind, words in _AMPLITUDES.items() if re.search(words, text)), None)
    stated = (drive.current_amplitude if is_current else None) or drive.amplitudes
    gain = "current_gain" if is_current else "voltage_gain"
    key = "current_amplitude" if is_current else "amplitudes"
    if said == "peak to peak":
        if stated == "peak" and getattr(drive, gain):
            return
        remedy = f'Under [drive], write {key} = "peak" and {gain} = 2, or twice the gain of the amplifier.'
    else:
        remedy = f'Write {key} = "{said}" under [drive].'
        if not is_current:
            remedy += " If the current is stated the other way, add `current_amplitude`."
    if said and stated and said != stated:
        cause = f"The headers say {said} for {column}, but [drive] says that it is {stated}."
        raise IrwireError("bad-settings", cause, remedy, table.path)


def check_unused(
    table: Table, role: Role, stated: Quantity, experiment: ThreeOmegaExperiment, notes: Notes
) -> None:
    """One value under [drive] must not hide a column that says otherwise."""
    choice = getattr(experiment.columns, role.key)
    if choice and (choice.factor or choice.shunt):
        choice = None  # its numbers are not in the unit of the stated value
    columns = named(choice.column, table.columns) if choice else headed(table, role)
    remedy = f"Remove `{role.key}` from [drive], so that the column is used."
    for column in columns:
        sizes = np.abs(column.values[np.isfinite(column.values)])
        if sizes.size and np.ptp(sizes) > _MOST_VARIATION * sizes.max():
            cause = f"[drive] gives one {role.key}, but {column} varies."
            raise IrwireError("bad-settings", cause, remedy, table.path)
        unit = (choice and choice.unit) or column.unit
        if sizes.size and unit and unit_suits(unit, role):
            logged = float(np.median(sizes)) * conversion((readings(unit) or (unit,))[0], role.si_unit)[0]
            if abs(logged / stated.value - 1) > _MOST_DIFFERENCE:
                notes.warn(
                    "input-disagrees",
                    f"{table.path.name}: {column} holds {logged:.4g} {role.si_unit}, but the "
                    f"{stated.value:.4g} {role.si_unit} under [drive] was used. If the column is right: "
                    f"{remedy[0].lower()}{remedy[1:]}",
                )


def headed(table: Table, role: Role) -> list[Column]:
    """The columns whose header names `role`; a fitting unit alone is not enough."""
    return [column for column in table.columns if fit_of(column, role) > Fit.UNIT]
