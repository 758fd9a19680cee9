"""A table, and getting a method's quantities out of it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.columns import ColumnChoice
from irwire.core.errors import IrwireError, suggest
from irwire.core.notes import Notes
from irwire.readers.table.column import Column, Role, has_numbers
from irwire.readers.table.matching import Fit, candidates, is_elsewhere, named
from irwire.readers.table.questions import Question, ask, listing
from irwire.readers.table.scaling import in_si
from irwire.readers.table.scan import at_time_of

_HARMLESS_SHARE_OF_GAPS = 0.05  # so few missing rows raise a fit's uncertainty by less than 3 %


@dataclass(frozen=True)
class Table:
    """The columns of a file. Doubts about the ones taken go to the notes that it was read with."""

    path: Path
    columns: tuple[Column, ...]
    _notes: Notes = field(default_factory=Notes, repr=False, compare=False)

    def find(self, role: Role, choice: ColumnChoice | None = None) -> Floats | None:
        """The column in SI, with NaN for gaps; None unless `choice` or a header names it."""
        if choice is None and not candidates(role, (), self.columns, by_name_only=True)[0]:
            return None
        return self.require(role, choice)

    def require(self, role: Role, choice: ColumnChoice | None = None) -> Floats:
        """The column in SI, with NaN for gaps. The only column with a fitting unit needs no usual name."""
        return self._resolve([role], {role.key: choice}, (), self._notes)[role.key]

    def select(
        self,
        roles: Sequence[Role],
        choices: Mapping[str, ColumnChoice | None],
        optional: Collection[str] = (),
        notes: Notes | None = None,
    ) -> dict[str, Floats]:
        """A different column for each role, in SI, without the rows where any has a gap."""
        notes = notes or self._notes
        found = self._resolve(roles, choices, optional, notes)
        gaps = {key: np.isnan(values) for key, values in found.items()}
        dropped = np.logical_or.reduce(list(gaps.values()))
        if not dropped.any():
            return found
        where = " or ".join(key for key, mask in gaps.items() if mask.any())
        if dropped.all():
            raise IrwireError(
                "empty-table",
                f"Every row has a gap in the {where}.",
                "Put each reading on one row.",
                self.path,
            )
        message = (
            f"{self.path.name}: left out {dropped.sum():,} of {len(dropped):,} rows that have no {where}."
        )
        if dropped.mean() > _HARMLESS_SHARE_OF_GAPS:
            notes.warn("gaps", f"{message} Check that the rest stand for the whole experiment.")
        else:
            notes.remark("gaps", message)
        return {key: values[~dropped] for key, values in found.items()}

    def _picks(
        self,
        roles: Sequence[Role],
        choices: Mapping[str, ColumnChoice | None],
        optional: Collection[str],
        notes: Notes,
    ) -> dict[Role, list[Column] | Question]:
        given = {role.key: choice for role in roles if (choice := choices.get(role.key))}
        picks = {role: self._chosen(role, given[role.key]) for role in roles if role.key in given}
        unsettled = [role for role in roles if role.key not in given]
        taken = [column for pick in picks.values() if isinstance(pick, list) for column in pick]
        free = [column for column in self.columns if column not in taken]
        for role in unsettled:
            others = [other for other in unsettled if other is not role]
            if pick := self._recognised(role, others, free, role.key in optional, notes):
                picks[role] = pick if isinstance(pick, Question) else [pick]
        return picks

    def _resolve(
        self,
        roles: Sequence[Role],
        choices: Mapping[str, ColumnChoice | None],
        optional: Collection[str],
        notes: Notes,
    ) -> dict[str, Floats]:
        picks = self._picks(roles, choices, optional, notes)
        headers = " ".join(f"{column._origin.header} {column.unit or ''}" for column in self.columns)
        case_is_kept = headers not in (headers.lower(), headers.upper())
        found, questions = {}, [pick for pick in picks.values() if isinstance(pick, Question)]
        used = {role: pick for role in roles if isinstance(pick := picks.get(role), list)}
        # A scanner reads its channels one after another. The times are those of the first one asked for.
        leader = next((its for pick in used.values() for its in pick if its._origin.rows is not None), None)
        for role, columns in used.items():
            parts = []
            for column in columns:
                self._vouch_for(column, role, notes)
                choice = choices.get(role.key)
                part = in_si(at_time_of(column, leader), role, choice, notes, case_is_kept=case_is_kept)
                if rivals := [other.key for other, its in used.items() if column in its and other != role]:
                    cause = f"The {role.key} cannot share {column} with the {rivals[0]}."
                    part = Question("ambiguous-column", cause, role)
                if isinstance(part, Question):
                    questions.append(part)
                    break
                parts.append(part)
            else:
                found[role.key] = parts[0] if len(parts) == 1 else np.mean(parts, axis=0)
        if questions:
            raise ask(questions, self.columns, self.path)
        return found

    def _chosen(self, role: Role, choice: ColumnChoice) -> list[Column] | Question:
        columns = []
        for wanted in choice.column if isinstance(choice.column, tuple) else (choice.column,):
            matches = named(wanted, self.columns)
            if len(matches) > 1:
                return Question(
                    "ambiguous-column", f"{wanted!r} could mean {listing(matches)}.", role, matches[0]
                )
            if not matches:
                headers = [column._origin.header for column in self.columns if column._origin.header]
                hint = suggest(wanted, headers) if headers and isinstance(wanted, str) else ""
                cause = f"There is no column {wanted!r} for the {role.key}."
                return Question("missing-column", f"{cause} {hint}" if hint.endswith("?") else cause, role)
            columns += matches
        return columns

    def _recognised(
        self, role: Role, others: Sequence[Role], columns: Sequence[Column], is_optional: bool, notes: Notes
    ) -> Column | Question | None:
        found, fit = candidates(role, others, columns)
        if is_optional:
            found = [column for column in found if has_numbers(column) and (column.unit or fit is Fit.NAME)]
            is_contested = len(found) > 1 or any(other.si_unit == role.si_unit for other in others)
            if not found or (fit is Fit.UNIT and (is_contested or is_elsewhere(found[0]))):
                return None
        if not found:
            return Question("missing-column", f"No column can be told to be the {role.key}.", role)
        if len(found) > 1:
            return Question("ambiguous-column", f"The {role.key} could be {listing(found)}.", role, found[0])
        if fit is not Fit.NAME and not found[0]._origin.is_clock:
            # A scanner's channel has a number for a name, so its unit is all that its header can say.
            is_spare = is_optional and not found[0]._origin.channel
            is_doubtful = fit is Fit.UNIT and (is_spare or is_elsewhere(found[0]))
            (notes.warn if is_doubtful else notes.remark)(
                "column-inferred",
                f"The {role.key} was taken from {found[0]}, the only one that suits. "
                "Name a column under [columns] to confirm or change that.",
            )
        return found[0]

    def _vouch_for(self, column: Column, role: Role, notes: Notes) -> None:
        if not has_numbers(column):
            cause = f"The {role.key} is to come from {column}, which holds no numbers."
            raise IrwireError("empty-column", cause, "Name another column under [columns].", self.path)
        if fault := column._origin.fault:
            raise IrwireError(
                fault.code, f"The {role.key} cannot be read from {column}.", fault.message, self.path
            )
        for warning in column._origin.warnings:
            notes.warn(warning.code, f"{self.path.name}, {column}: {warning.message}")


def selected_columns(
    table: Table, roles: Sequence[Role], choices: Mapping[str, ColumnChoice | None], optional: Collection[str]
) -> dict[str, Column]:
    """The columns that `Table.select` would read, for a method that judges their headers."""
    picks = table._picks(roles, choices, optional, Notes())
    return {role.key: pick[0] for role, pick in picks.items() if isinstance(pick, list)}
