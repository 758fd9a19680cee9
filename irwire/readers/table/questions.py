"""Asking which column or unit is meant, with the lines that answer."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from irwire.core.errors import IrwireError
from irwire.readers.table.column import Column, Role, has_numbers
from irwire.readers.table.matching import unit_suits
from irwire.readers.table.unit_names import readings

_LISTED_COLUMNS = 24  # keeps a message to a few lines


@dataclass(frozen=True)
class Question:
    code: str
    cause: str
    role: Role
    likeliest: Column | None = None


def listing(columns: Sequence[Column]) -> str:
    more = f" and {len(columns) - _LISTED_COLUMNS} more" if len(columns) > _LISTED_COLUMNS else ""
    return ", ".join(map(str, columns[:_LISTED_COLUMNS])) + more


def ask(questions: Sequence[Question], columns: Sequence[Column], path: Path) -> IrwireError:
    causes = [question.cause for question in questions]
    if any(question.likeliest is None for question in questions):
        causes.append(f"The file has numbers in {listing([its for its in columns if has_numbers(its)])}.")
    lines = "\n".join(_line(question, columns) for question in questions)
    remedy = f"Add these lines to the experiment file, with the right column and unit:\n[columns]\n{lines}"
    return IrwireError(questions[0].code, " ".join(causes), remedy, path)


def _line(question: Question, columns: Sequence[Column]) -> str:
    """What is not known is left as "?", so that pasting the line unread cannot give a wrong number."""
    role, column = question.role, question.likeliest
    which, unit = '"?"', "?"
    if column:
        header = column._origin.header
        is_unique = header and [its._origin.header for its in columns].count(header) == 1
        which = json.dumps(header, ensure_ascii=False) if is_unique else str(column.number)
        if unit_suits(column.unit, role) and question.code != "ambiguous-unit":
            unit = (*readings(column.unit or ""), column.unit or "")[0]
    example = {"K": "degC or K", "rad": "degree or rad"}.get(role.si_unit, role.si_unit)
    line = f'{role.key} = {{ column = {which}, unit = "{unit}" }}'
    return f"{line}  # such as {example}" if unit == "?" else line
