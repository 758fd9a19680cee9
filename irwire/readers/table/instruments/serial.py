"""What a microcontroller prints: `name:value` or `name=value`, and the Arduino IDE's `10:00:00.000 ->`."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from irwire.readers.table.cells import VALUES, kind_of
from irwire.readers.table.headers import make_labels
from irwire.readers.table.instruments.dialects import Dialect
from irwire.readers.table.layout import Layout, find_layout, sample
from irwire.readers.table.splitting import SPACES, Splitter
from irwire.readers.table.stamps import ANY_DATE, ANY_TIME
from irwire.readers.table.unit_names import is_unit

_CLOCK = "clock"
_STAMP = rf"(?:{ANY_DATE}[ T]+)?{ANY_TIME}"
_ARROW = re.compile(rf'(?i)[\s"]*({_STAMP}) *-?> ?')
_LEADING = re.compile(rf"(?i)[\s\[]*(?:({_STAMP})|([0-9][0-9.]*)(?=[\s,;\]]))\]?(?: *-?>)?[\s,;|:]*")
_VALUE = re.compile(
    rf"(?i)[:=][ \t]*({_STAMP}|[-+]?(?:\d+(?:\.\d+|,\d+(?![\d.]))?|\.\d+)(?:e[-+]?\d+)?|(?:nan|ovf|-?inf)\b)"
)
_LONGEST_LINE = 1000  # ten channels with long names
_FEWEST_LINES = 3  # a name that comes less often is a setting, printed at the start


def _is_the_rule(count: int, lines: Sequence[str]) -> bool:
    return count >= max(len(lines) / 2, 1)


@dataclass
class StampedLines(Dialect):
    """The IDE's time before each line. A microcontroller prints decimal points, so its commas separate."""

    name = "serial monitor"
    separator: str

    @classmethod
    def of(cls, lines: Sequence[str]) -> Dialect | None:
        sampled = sample(lines)
        rests = [line[arrow.end() :].strip() for line in sampled if (arrow := _ARROW.match(line))]
        marks = (mark for mark in "\t;|," if _is_the_rule(sum(mark in rest for rest in rests), rests))
        return cls(next(marks, SPACES)) if _is_the_rule(len(rests), sampled) else None

    def rewrite(self, block: str) -> str:
        return "\n".join(map(self._row, block.replace('"', "").split("\n")))

    def _row(self, line: str) -> str:
        arrow = _ARROW.match(line)
        if arrow is None or not (rest := line[arrow.end() :].strip()):
            return "" if arrow else line
        # A header or a greeting has a stamp too.
        is_reading = kind_of(Splitter(self.separator)(rest)[0]) in VALUES
        return f"{arrow[1] if is_reading else _CLOCK}{self.separator}{rest}"

    def layout(self, lines: Sequence[str], path: Path, separator: str | None) -> Layout:
        return find_layout(lines, path, self.separator)


@dataclass
class NamedValues(Dialect):
    """Each value follows its name. A row may take several lines, and ends where a name comes again."""

    name = "named values"
    names: list[str]

    @classmethod
    def of(cls, lines: Sequence[str]) -> Dialect | None:
        sampled = sample(lines)
        if not _is_the_rule(sum(1 for line in sampled if _pairs(line)), sampled):
            return None
        counts = Counter(name for line in lines for name in _pairs(line))
        names = [name for name, count in counts.items() if count >= _FEWEST_LINES]
        own = set(names) - {_CLOCK}
        return (
            cls(names)
            if _is_the_rule(sum(1 for line in sampled if own & _pairs(line).keys()), sampled)
            else None
        )

    def rewrite(self, block: str) -> str:
        lines = block.split("\n")
        rows: dict[int, dict[str, str]] = {}
        row: dict[str, str] = {}
        for index, line in enumerate(lines):
            pairs = {name: cell for name, cell in _pairs(line).items() if name in self.names}
            own = pairs.keys() - {_CLOCK}
            if own and (not row or own & row.keys()):
                row = rows[index] = {}
            row |= (pairs | row) if own else {}
            lines[index] = "" if own or not line.strip() else "# text"
        for index, row in rows.items():
            lines[index] = "\t".join(row.get(name, "") for name in self.names)
        return "\n".join(lines)

    def layout(self, lines: Sequence[str], path: Path, separator: str | None) -> Layout:
        labels = make_labels(self.names)
        return Layout(
            Splitter("\t"), next(n for n, line in enumerate(lines) if line[:1] not in ("", "#")), labels
        )


def _pairs(line: str) -> dict[str, str]:
    """Each name on a line, with its value and any unit after it."""
    if len(line) > _LONGEST_LINE or not (":" in line or "=" in line):
        return {}
    leading = _LEADING.match(line)
    name, *rest = _VALUE.split(line[leading.end() :] if leading else line)
    pairs = {_CLOCK if leading[1] else "first number": leading[1] or leading[2]} if leading and rest else {}
    for index in range(0, len(rest), 2):
        name = name.strip(" \t>{\"'")
        if not re.fullmatch(r"[^\W\d][^,;|:\t]*", name):
            return {}
        unit, following = _unit_and_name(rest[index + 1], is_last=index + 2 == len(rest))
        while name in pairs:  # as in "Object: 23.5 C, Object: 74.3 F"
            name += "'"
        pairs[name], name = f"{rest[index]} {unit if is_unit(unit) else ''}".strip(), following
    # Numbers without a name show an ordinary table, with a time or a comment in it.
    return {} if re.match(r"[-+ .]*[0-9]", name) or (rest and rest[-1].startswith(":")) else pairs


def _unit_and_name(text: str, *, is_last: bool) -> tuple[str, str]:
    """What stands between a value and the next colon."""
    unit, *after = re.split(r"[,;|\t}]+", text, maxsplit=1)
    if after or is_last:
        return unit.strip(), "".join(after).lstrip(" ,;|")
    first, _, others = text.strip().partition(" ")
    return (first, others) if others and (is_unit(first) or not text.startswith(" ")) else ("", text)
