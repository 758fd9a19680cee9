"""Quantities such as "45.8 ± 2.3 W/m/K", and the field types that read them."""

import math
import re
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic_core import core_schema

from irwire.core.units import conversion

_NUMBER = r"(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?"
_QUANTITY = re.compile(
    rf"\(?\s*(?P<value>[-+]?{_NUMBER})\s*(?P<first_unit>[^±]*?)"
    rf"(?:\s*±\s*(?P<u>{_NUMBER})\s*(?P<percent>%(?!/))?\s*\)?\s*(?P<last_unit>.*))?"
)
_LONGEST_TEXT = 200


@dataclass(frozen=True)
class Quantity:
    """A value in SI with its standard uncertainty; `u` is zero where none was stated."""

    value: float
    u: float = 0.0
    unit: str = "1"

    def __str__(self) -> str:
        number = f"{self.value:.12g} ± {self.u:.12g}" if self.u else f"{self.value:.12g}"
        return number if self.unit == "1" else f"{number} {self.unit}"


def _number(text: str) -> float:
    if re.fullmatch(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}", text):
        raise ValueError(f"the comma in '{text}' could mark decimals or thousands; use a point, or no mark")
    return float(text.replace(",", "."))


def parse_quantity(text: str, si_unit: str, *, difference: bool = False) -> Quantity:
    """Read "3.16 mm", "45.8 ± 2.3 W/m/K", "45.8 +/- 5% W/m/K" or "3.16 mm ± 10 um". Raises ValueError.

    With `difference`, "5 degC" is 5 K and not 278.15 K.
    """
    tidy = re.sub(r"\+/?-", "±", " ".join(text.replace("−", "-").split()))
    match = _QUANTITY.fullmatch(tidy) if len(tidy) <= _LONGEST_TEXT else None
    if match is None:
        raise ValueError(f"'{text}' is not a number followed by a unit")
    unit = match["first_unit"] or match["last_unit"] or "1"
    if unit == "1" and si_unit != "1":
        raise ValueError(f"'{text}' has no unit")
    scale, offset = conversion(unit, si_unit)
    number, u = _number(match["value"]), _number(match["u"] or "0")
    if match["percent"] and unit != "%":
        u *= abs(number) * scale / 100
    else:
        u *= conversion(match["last_unit"] or unit, si_unit)[0]
    value = number * scale + (0.0 if difference else offset)
    if not (math.isfinite(value) and math.isfinite(u)):
        raise ValueError(f"'{text}' is not finite")
    return Quantity(value, u, si_unit)


@dataclass(frozen=True)
class Unit:
    """Marks a settings field as a quantity: `Annotated[Quantity, Unit("m", "3.16 mm")]`."""

    si: str
    example: str
    sign: Literal["positive", "non-negative", "any"] = "positive"
    difference: bool = False

    def read(self, given: Any) -> Quantity:
        try:
            quantity = parse_quantity(str(given), self.si, difference=self.difference)
        except ValueError as problem:
            raise ValueError(f'{problem}; write it like "{self.example}"') from None
        if self.sign == "positive" and quantity.value <= 0:
            raise ValueError(f"'{given}' must be above zero" + " kelvin" * (self.si == "K"))
        if self.sign == "non-negative" and quantity.value < 0:
            raise ValueError(f"'{given}' must not be negative")
        return quantity

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        as_text = core_schema.plain_serializer_function_ser_schema(str)
        return core_schema.no_info_plain_validator_function(self.read, serialization=as_text)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        kind = ["string", "number"] if self.si == "1" else "string"
        return {"type": kind, "examples": [self.example], "x-unit": self.si}


Length = Annotated[Quantity, Unit("m", "3.16 mm")]
Position = Annotated[Quantity, Unit("m", "10 mm", "any")]
Duration = Annotated[Quantity, Unit("s", "2 s")]
Instant = Annotated[Quantity, Unit("s", "60 s", "any")]
Frequency = Annotated[Quantity, Unit("Hz", "0.5 Hz")]
Speed = Annotated[Quantity, Unit("m/s", "7.8 m/s", "non-negative")]
Temperature = Annotated[Quantity, Unit("K", "24 degC")]
TemperatureRise = Annotated[Quantity, Unit("K", "20 K", difference=True)]
Conductivity = Annotated[Quantity, Unit("W/m/K", "45.8 ± 2.3 W/m/K")]
HeatCapacity = Annotated[Quantity, Unit("J/m^3/K", "3.5e6 J/m^3/K")]
HeatTransfer = Annotated[Quantity, Unit("W/m^2/K", "3 W/m^2/K", "non-negative")]
Current = Annotated[Quantity, Unit("A", "15 mA")]
Power = Annotated[Quantity, Unit("W", "1.1 W")]
Resistance = Annotated[Quantity, Unit("ohm", "2.04 ohm")]
TemperatureCoefficient = Annotated[Quantity, Unit("1/K", "0.0039 1/K", "any")]
Ratio = Annotated[Quantity, Unit("1", "0.95 ± 0.02")]
