"""From the numbers in a column to a quantity in SI: its unit, and any factor, shunt or offset."""

from dataclasses import replace

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.columns import SIGNAL_UNITS, ColumnChoice
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.units import ZERO_CELSIUS, conversion, converts_to
from irwire.readers.table.column import Column, Role
from irwire.readers.table.matching import has_other_dimension, unit_suits
from irwire.readers.table.questions import Question
from irwire.readers.table.unit_names import is_mega_read_as_milli, readings


def in_si(
    column: Column, role: Role, choice: ColumnChoice | None, notes: Notes, *, case_is_kept: bool
) -> Floats | Question:
    """The quantity that `column` stands for."""
    choice = choice or ColumnChoice(column=column.number)
    logged, gain = _logged_quantity(role, choice)
    unit = _unit_for(column, logged, choice.unit, notes, case_is_kept=case_is_kept)
    if isinstance(unit, Question):
        return _with_hint(unit, choice)
    scale, zero = conversion(unit, logged.si_unit)
    if choice.offset:
        if not converts_to(choice.offset.unit, role.si_unit):
            raise _unsuited("offset", role, f"Give it in a unit like {role.si_unit}.")
        zero = choice.offset.value
    values = column.values * (scale * gain) + (0.0 if role.difference else zero)
    if choice.factor or choice.shunt or choice.offset:
        notes.remark("unit-read", f"As scaled, {column} gives {_extent(values, role)} for the {role.key}.")
    return values


def _logged_quantity(role: Role, choice: ColumnChoice) -> tuple[Role, float]:
    """What the column holds, and the factor that turns that into the quantity of `role`, both in SI."""
    gain = 1.0
    if choice.shunt:
        if role.si_unit != "A":
            raise _unsuited(
                "shunt", role, "A shunt turns a voltage into a current; use `factor` for the rest."
            )
        role, gain = replace(role, si_unit="V"), 1 / choice.shunt.value
    if (factor := choice.factor) is None or factor.unit == "1":
        return role, gain * (factor.value if factor else 1.0)
    for signal in ("1", *SIGNAL_UNITS):
        # Datasheets state a sensor's factor either way round, and its unit tells which.
        for unit, power in ((f"({role.si_unit})/{signal}", 1), (f"{signal}/({role.si_unit})", -1)):
            if converts_to(factor.unit, unit):
                return replace(role, si_unit=signal), gain * factor.value**power
    raise _unsuited("factor", role, f"Give a plain number, or a factor in a unit like {role.si_unit}/V.")


def _unsuited(key: str, role: Role, remedy: str) -> IrwireError:
    return IrwireError("bad-settings", f"The {key} given for the {role.key} does not suit it.", remedy)


def _with_hint(question: Question, choice: ColumnChoice) -> Question:
    """A voltage named for another quantity is a sensor's signal, and no unit would mend that."""
    column, role = question.likeliest, question.role
    if question.code != "unknown-unit" or column is None or choice.factor or choice.shunt:
        return question
    if not unit_suits(choice.unit or column.unit, replace(role, si_unit="V")):
        return question
    key = 'shunt = "0.1 ohm"' if role.si_unit == "A" else f'factor = "10 {role.si_unit}/V"'
    return replace(question, cause=f"{question.cause} For a sensor's voltage, give {key} or the like.")


def _extent(values: Floats, role: Role) -> str:
    low, high = np.nanmin(values), np.nanmax(values)
    if role.si_unit == "K" and not role.difference:
        return f"{low - ZERO_CELSIUS:.5g} to {high - ZERO_CELSIUS:.5g} °C"
    return f"{low:.5g} to {high:.5g} {role.si_unit}"


def _unit_for(
    column: Column, role: Role, given: str | None, notes: Notes, *, case_is_kept: bool
) -> str | Question:
    """The unit `given` under [columns], or else the file's own, in a spelling that converts."""
    if given is not None:
        return _given_unit(column, role, given, notes, case_is_kept)
    if column.unit is None:
        if role.si_unit == "1":
            return "1"
        return Question("missing-unit", f"The {role.key} is in {column}, which states no unit.", role, column)
    if not unit_suits(column.unit, role):
        cause = f"The {role.key} is in {column}, whose unit {column.unit!r} is not one like {role.si_unit}."
        return Question("unknown-unit", cause, role, column)
    options = readings(column.unit, case_is_kept=case_is_kept) or (column.unit,)
    if len(options) > 1:
        cause = f"The unit of {column} could be {' or '.join(options)}: its letter case does not tell."
        return Question("ambiguous-unit", cause, role, column)
    if column._origin.weak_unit or is_mega_read_as_milli(column.unit):
        notes.remark("unit-read", f"The {column.unit!r} of {column} was read as the unit {options[0]}.")
    return options[0]


def _given_unit(column: Column, role: Role, given: str, notes: Notes, case_is_kept: bool) -> str | Question:
    options = readings(given) or (given,)
    if len(options) > 1:
        cause = f"The unit {given!r} of the {role.key} could be {' or '.join(options)}."
        return Question("ambiguous-unit", cause, role, column)
    unit = options[0]
    if not converts_to(unit, role.si_unit):
        cause = f"The unit {given!r} given for the {role.key} is not one like {role.si_unit}."
        return Question("unknown-unit", cause, role, column)
    stated = column.unit if unit_suits(column.unit, role) else None
    own = (readings(stated, case_is_kept=case_is_kept) or (stated,)) if stated else ()
    agrees = any(_is_same(unit, other, role) for other in own)
    if (own and not agrees) or has_other_dimension(column, role):
        notes.warn(
            "unit-overridden",
            f"The file gives {column} in {column.unit}, but it was read in {given}, as the experiment file "
            "says. If the file is right, remove that unit.",
        )
    return unit


def _is_same(unit: str, other: str, role: Role) -> bool:
    count = 1 if role.difference else 2
    return conversion(unit, role.si_unit)[:count] == conversion(other, role.si_unit)[:count]
