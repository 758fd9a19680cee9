"""What the header of a text export says: FLIR Tools, ResearchIR, and whatever resembles them."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from irwire.core.errors import IrwireError
from irwire.core.quantities import parse_quantity
from irwire.readers.camera.settings import COUNTS
from irwire.readers.camera.stack import Surface
from irwire.readers.camera.text.sheet import Block, TextSheet

_UNIT_KEYS = re.compile(r"(?:temp(?:erature)?[ ._]*)?(?:units?|einheit|unité|unidad)")
_EMISSIVITY_KEYS = re.compile(r"emissivit[yéà]|émissivité|emissionsgrad|emisividad|emissividade")
_REFLECTED_KEYS = re.compile(r"refl.*temp.*|temp.* r[eé]fl.*")
_UNITS = (
    (r"\b(?:ck|centi-?kelvin)\b", "cK"),
    (r"\bc\b|celsius|degc", "degC"),
    (r"\bf\b|fahrenheit|degf", "degF"),
    (r"\bk\b|kelvin", "K"),
    (r"counts?|\braw\b|\bdl\b|digital|signal", COUNTS),
)
_TITLE_UNIT = re.compile(r"temperatur\w*\s*(?:[(\[]|in )\s*([^)\]]{1,12})", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    format: str
    unit: str | None = None
    time: float | None = None
    surface: Surface | None = None
    shape: tuple[int, int] | None = None
    facts: dict[str, str] = field(default_factory=dict)


def not_temperatures(path: Path, what: str) -> IrwireError:
    cause = f"The file holds {what}, which is not a temperature."
    return IrwireError("not-temperatures", cause, "Export the temperature image instead.", path)


def named_unit(text: str) -> str | None:
    """The unit in words such as "Temperature (C)"."""
    text = text.lower().replace("º", "°").replace("℃", "°c")
    return next((unit for pattern, unit in _UNITS if re.search(pattern, text)), None)


def read_header(path: Path, sheet: TextSheet, block: Block) -> Header:
    parameters = sheet.parameters(block)

    def value(keys: re.Pattern[str]) -> str:
        return next((text for key, text in reversed(parameters.items()) if keys.fullmatch(key)), "")

    unit = named_unit(stated := value(_UNIT_KEYS))
    if stated and (unit is None or re.search(r"radian|/ ?sr|w/", stated, re.IGNORECASE)):
        raise not_temperatures(path, f"numbers in {stated[:40]!r}")
    titles = (_TITLE_UNIT.search(line) for line in block.heading if not re.search("[:=]", line))
    unit = unit or next((named_unit(title[1]) for title in titles if title), None)
    emissivity, reflected = _number(value(_EMISSIVITY_KEYS), "1"), _number(value(_REFLECTED_KEYS), "K")
    surface = Surface(emissivity, reflected) if emissivity and 0 < emissivity <= 1 else None
    if surface and reflected:
        # FLIR Tools writes its parameters in the unit of the data.
        unit = unit or named_unit(value(_REFLECTED_KEYS))
    name = "workbook grid" if sheet.is_workbook else "text grid"
    name = "ResearchIR export" if "framenumber" in parameters else "FLIR Tools export" if surface else name
    return Header(name, unit, _clock(parameters.get("time", "")), surface)


def _number(text: str, si_unit: str) -> float | None:
    try:
        return parse_quantity(text, si_unit).value if text else None
    except ValueError:
        return None


def _clock(text: str) -> float | None:
    """Seconds from ResearchIR's "day of the year:hour:minute:second"; the day may be missing."""
    match = re.fullmatch(r"(?:([0-9]{1,3}):)?([0-9]{1,2}):([0-9]{2}):([0-9]{2}(?:[.,][0-9]+)?)", text)
    if match is None:
        return None
    day, hour, minute, second = (float((part or "0").replace(",", ".")) for part in match.groups())
    return ((day * 24 + hour) * 60 + minute) * 60 + second
