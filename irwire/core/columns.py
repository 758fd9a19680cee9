"""Which column of a table holds a quantity, and what turns its readings into that quantity."""

import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field, model_validator

from irwire.core.quantities import Quantity, Resistance, Unit, parse_quantity
from irwire.core.settings import Settings

SIGNAL_UNITS = ("V", "A", "ohm")
"""What a logger measures in place of the quantity itself."""
_QUANTITY_UNITS = ("1", "K", *SIGNAL_UNITS, "W", "m", "s", "Hz", "W/m", "W/m^2")
_FACTOR_UNITS = (
    *_QUANTITY_UNITS,
    *(f"{unit}/{signal}" for signal in SIGNAL_UNITS for unit in _QUANTITY_UNITS),
    *(
        f"{signal}/({unit})" if "/" in unit else f"{signal}/{unit}"
        for signal in SIGNAL_UNITS
        for unit in _QUANTITY_UNITS
    ),
)


@dataclass(frozen=True)
class _OneOf(Unit):
    """A quantity whose dimension depends on the column that it is given for."""

    units: tuple[str, ...] = ()

    def read(self, given: Any, key: str = "") -> Quantity:
        for unit in self.units:
            with suppress(ValueError):
                return parse_quantity(str(given), unit, difference=self.difference)
        raise ValueError(
            f"'{given}' is not a number with a unit that suits; write it like \"{self.example}\""
        )


_Header = Annotated[str | int, Field(union_mode="left_to_right")]
_Factor = Annotated[Quantity, _OneOf("1", "10 K/V", "any", difference=True, units=_FACTOR_UNITS)]
_Offset = Annotated[Quantity, _OneOf("1", "0 degC", "any", units=_QUANTITY_UNITS)]


class ColumnChoice(Settings):
    """A column by its header or its number from 1, and how to read it."""

    column: _Header | Annotated[tuple[_Header, ...], Field(min_length=1)]
    """The header's text, the column's number from 1, or a scanned channel. A list means their mean."""
    unit: str | None = None
    """The unit of its numbers."""
    factor: _Factor | None = None
    """A plain number that multiplies the readings, or a sensor's factor such as "10 K/V" or "41 uV/K"."""
    shunt: Resistance | None = None
    """The resistance across which the column's voltage was measured, to give a current."""
    offset: _Offset | None = None
    """The value of the quantity where the column reads zero."""

    @model_validator(mode="before")
    @classmethod
    def _from_short_forms(cls, given: Any) -> Any:
        if isinstance(given, str | int | list | tuple):
            return {"column": given}
        # An amplifier of 10 mV/°C gives zero at 0 °C, and one of 10 mV/K at 0 K.
        factor = str(given.get("factor")) if isinstance(given, dict) else ""
        is_celsius = re.search(r"(?i)(?:[°º]|deg\w*[ _]?|\b)c(?:elsius)?\b|℃", factor)
        return {"offset": "0 degC"} | given if is_celsius else given

    @model_validator(mode="after")
    def _factor_is_not_zero(self) -> "ColumnChoice":
        if self.factor and self.factor.value == 0:
            raise ValueError("the factor must not be zero")
        return self
