"""Column names and units from the lines above the numbers."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace

from irwire.readers.table.cells import VALUES, Kind, kind_of
from irwire.readers.table.column import Label
from irwire.readers.table.splitting import SEPARATORS, SPACES, Splitter, filled_width
from irwire.readers.table.unit_names import is_unit, readings

_BRACKETS = re.compile(r"[(\[{<]((?:[^()\[\]{}<>]|\([^()]*\))*)[)\]}>]")
_BEFORE_UNIT = re.compile(r" in |, ?| ?/ ?|[_ ]|(?=°)")
_COMMENT_MARK = re.compile(r"^\s*(?:[#%!]+|//)\s*(?=[\w\"(\[])")
_SERIAL_NUMBER = re.compile(r"\([^()]*\bS/N\b[^()]*\)")
_LONGEST_LABEL = 200  # bounds the time that the patterns take
_HEADER_LINES = 6  # above the numbers; Campbell's header, the longest, has four


def _tidy(cell: str) -> str:
    text = re.sub(r"\x1b\[[0-9;]*m", "", cell[:_LONGEST_LABEL]).replace("º", "°").replace("˚", "°")
    text = _SERIAL_NUMBER.sub("", unicodedata.normalize("NFKC", text))
    return "".join(filter(str.isprintable, " ".join(text.split()))).strip()


def parse_label(cell: str) -> Label:
    """Take apart "T [°C]", "U, V", "time/s" or "voltage_mV"."""
    text = _tidy(cell)
    if text.lower() == "fractional seconds":  # part of a clock time, and no time by itself
        return Label(text, text)
    brackets = list(_BRACKETS.finditer(text))
    usual = [match for match in brackets if is_unit(match[1].removeprefix("in "))]
    if usual:
        return _without(text, usual[-1])
    for match in _BEFORE_UNIT.finditer(text, 1):
        name, unit = text[: match.start()].strip(" _,"), text[match.end() :]
        if is_unit(unit) and (match[0].strip() not in ("", "_") or not _is_subscript(name, unit)):
            is_weak = (len(unit) == 1 and "," not in match[0]) or unit.lower() == "min"
            return Label(text, name, unit.strip(), is_weak)
    # An unusual unit such as (MPa), but not a word such as (Trigger).
    if brackets and brackets[-1].end() == len(text) and not re.fullmatch(r"[\w .]{5,}|\W*", brackets[-1][1]):
        return _without(text, brackets[-1])
    return Label(text, text)


def _without(text: str, brackets: re.Match[str]) -> Label:
    name = f"{text[: brackets.start()].rstrip(' _,/')} {text[brackets.end() :].strip()}".strip()
    return Label(text, name, brackets[1].removeprefix("in ").strip())


def _is_subscript(name: str, letter: str) -> bool:
    """T_f is a fluid's temperature, and TC_K a thermocouple of type K."""
    is_type = letter in ("k", "K") and re.search(r"(?i)(?:\btc\d*|type|thermocouple)$", name)
    return bool(is_type) or (len(name) < 3 and letter in ("c", "f", "F", "k", "h", "H"))


def make_labels(names: Sequence[str], units: Sequence[str] = ()) -> list[Label]:
    """The labels of a row of names, and of the row of units where there is one."""
    labels = [parse_label(name) for name in names]
    # Beside "Sensor B", "Sensor C" is not in degrees Celsius.
    lettered = {label.text[:-2] for label in labels if re.search(r"[ _][Bb]$", label.text)}
    labels = [Label(x.text, x.text) if x.weak_unit and x.name in lettered else x for x in labels]
    for index, cell in enumerate(units[: len(labels)]):
        label, unit = labels[index], _bare(cell)
        if unit and kind_of(unit) is Kind.TEXT:
            name = label.name if label.unit == unit or not label.weak_unit else label.text
            own = () if label.weak_unit else readings(label.unit or "")
            if own and is_unit(unit) and not set(own) & set(readings(unit)):
                unit = f"{label.unit} or {unit}"  # converts to nothing, so it is asked about
            labels[index] = replace(label, name=name, unit=unit, weak_unit=False)
    return labels


def _bare(cell: str) -> str:
    match = _BRACKETS.fullmatch(text := _tidy(cell))
    return match[1].strip() if match else text


def _is_units_row(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if kind_of(cell) is Kind.TEXT]
    units = [cell for cell in filled if is_unit(_bare(cell)) or _BRACKETS.fullmatch(cell.strip())]
    is_plain = any(len(cell.strip()) > 1 for cell in units) or len(units) == len(filled)
    return bool(units) and len(units) >= len(filled) / 2 and is_plain


def header_cells(line: str, splitter: Splitter, least: int, width: int) -> list[str] | None:
    """The cells of `line` if they can stand above rows of `width` cells, `least` of which need a name."""
    # "#" before a tab is either a comment mark or the name of a counter.
    is_counter = splitter(line)[:1] == ["#"] and filled_width(splitter(line)) == width
    for text in dict.fromkeys((line if is_counter else _COMMENT_MARK.sub("", line), line)):
        if splitter.separator != SPACES and len(cells := splitter(text)) >= least:
            return cells
        text = text.strip()
        ways = [Splitter(mark)(text) for mark in SEPARATORS if mark != SPACES]
        ways += [re.split(r"\s{2,}", text), re.split(r"(?<=[)\]])\s+", text)]
        ways += [Splitter(SPACES)(re.sub(r"\s+(?=[(\[/])|(?<=/)\s+", "", text))]
        if splitter.separator == SPACES:
            ways.append(Splitter(SPACES)(text))
        elif re.search(r"[(\[]", text) is None:
            ways = ways[:4]  # the words of a title are not names
        if fitting := [cells for cells in ways if len(cells) == width]:
            return fitting[0]
    return None


def find_labels(above: Sequence[str], splitter: Splitter, least: int, width: int) -> list[Label]:
    """The labels in the lines `above` the numbers; none if no line fits."""
    lines = [line for line in above if re.search(r"\w", line)][-_HEADER_LINES:]
    rows = [cells for line in lines if (cells := header_cells(line, splitter, least, width))]
    # Campbell loggers give names, units (TS for the time stamp) and then how each value was averaged.
    if len(rows) >= 3 and "TS" in rows[-2]:
        return make_labels(rows[-3], rows[-2])
    for index in range(len(rows) - 1, max(len(rows) - 4, 0), -1):
        if _is_units_row(rows[index]) and _has_names(rows[index - 1], least):
            return make_labels(rows[index - 1], rows[index])
        if any(is_unit(parse_label(cell).unit or "") for cell in rows[index]):
            break
    named = [row for row in rows if _has_names(row, least)]
    wordy = [row for row in named if not any(kind_of(cell) in VALUES for cell in row)]
    if not named:
        return []
    names = named[-1] if not wordy or any(parse_label(cell).unit for cell in named[-1]) else wordy[-1]
    is_units_alone = all(map(is_unit, names)) and any(len(cell.strip()) > 1 for cell in names)
    return make_labels(names, names if is_units_alone else ())


def _has_names(cells: Sequence[str], least: int) -> bool:
    """A title that a spreadsheet has padded with empty cells has not."""
    return filled_width(cells) >= min(least, 2)
