"""Quantities such as "45.8 ± 2.3 W/m/K", and the field types that read them."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, Literal

from pydantic_core import core_schema

from irwire.core.plausible import is_plausible
from irwire.core.quantity_grammar import read_quantity


@dataclass(frozen=True)
class Quantity:
    """A value in SI with its standard uncertainty; `u` is zero where none was stated."""

    value: float
    u: float = 0.0
    unit: str = "1"

    def __str__(self) -> str:
        number = f"{self.value:.12g}"
        if self.u:
            u = f"{self.u:.12g}"
            # An exponent on the uncertainty alone could be read as shared.
            is_unclear = "e" in u and "e" not in number and float(u.partition("e")[0]) < abs(self.value)
            number += f"e0 ± {u}" if is_unclear else f" ± {u}"
        return number if self.unit == "1" else f"{number} {self.unit}"


def parse_quantity(text: str, si_unit: str, *, difference: bool = False, key: str = "") -> Quantity:
    """Read "3.16 mm", "45.8 ± 2.3 W/m/K", "45.8(23) W/m-K" and the like. Raises ValueError.

    With `difference`, "5 degC" is 5 K and not 278.15 K. The plausible range of `key` settles any doubt.
    """
    return Quantity(*read_quantity(text, si_unit, difference, partial(is_plausible, key, si_unit)), si_unit)


@dataclass(frozen=True)
class Unit:
    """Marks a settings field as a quantity: `Annotated[Quantity, Unit("m", "3.16 mm")]`."""

    si: str
    example: str
    sign: Literal["positive", "non-negative", "any"] = "positive"
    difference: bool = False

    def read(self, given: Any, key: str = "") -> Quantity:
        try:
            quantity = parse_quantity(str(given), self.si, difference=self.difference, key=key)
        except ValueError as problem:
            raise ValueError(f'{problem}; write it like "{self.example}"') from None
        if self.sign == "positive" and quantity.value <= 0:
            raise ValueError(f"'{given}' must be above {'zero kelvin' if self.si == 'K' else 'zero'}")
        if self.sign == "non-negative" and quantity.value < 0:
            raise ValueError(f"'{given}' must not be negative")
        return quantity

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        as_text = core_schema.plain_serializer_function_ser_schema(str)
        return core_schema.with_info_plain_validator_function(
            lambda given, info: self.read(given, info.field_name or ""), serialization=as_text
        )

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
