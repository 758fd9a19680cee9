"""What can be told to a planner, and how it is read."""

import re
from dataclasses import KW_ONLY, dataclass, field, replace

from irwire.core.errors import IrwireError
from irwire.core.quantities import Quantity, Unit, parse_quantity
from irwire.plan.figures import shown

_STATES_UNCERTAINTY = re.compile(r"±|\+/?[-−]")
_MOST_RELATIVE_U = 0.5  # beyond it, zero is within twice the uncertainty


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


@dataclass(frozen=True)
class Flag:
    """Something that a planner can be told, which it reads itself."""

    meaning: str
    _: KW_ONLY
    metavar: str = "TEXT"
    kind: type = str
    each: str = ""
    """For a list: the name of the flag that is given once for each item."""

    @property
    def help(self) -> str:
        return self.meaning


@dataclass(frozen=True)
class Option(Flag):
    """A quantity. Where it is an assumption, `usual` is its default and `why` says what that stands for."""

    unit: str
    usual: str
    limits: tuple[float, float]
    """Far outside any laboratory's, so that only a slip of the unit or the exponent is refused."""
    why: str = ""
    u: float = 0.0
    relative_u: float = 0.0
    """The larger of the two is assumed where no uncertainty is given, so as not to promise too much."""
    absolute_temperature: bool = False
    metavar: str = field(default="QUANTITY", kw_only=True)

    @property
    def help(self) -> str:
        return f'{self.meaning} Write it like "{self.usual.replace("±", "+/-")}".'

    def read(self, name: str, text: object) -> Quantity:
        reader = Unit(self.unit, self.usual, "any", difference=not self.absolute_temperature)
        try:
            quantity = reader.read(text)
        except ValueError as problem:
            raise _refusal(name, str(problem)) from None
        low, high = self.limits
        if not low * (1 - 1e-9) <= quantity.value <= high * (1 + 1e-9):
            allowed = f"{shown(low, self.unit)} to {shown(high, self.unit)}"
            raise _refusal(name, f"'{text}' is outside what can be planned, {allowed}")
        if quantity.u > _MOST_RELATIVE_U * abs(quantity.value) > 0:
            raise _refusal(name, f"the uncertainty of '{text}' is over half its value")
        return quantity if _STATES_UNCERTAINTY.search(str(text)) else self.measured(quantity.value)

    def measured(self, value: float) -> Quantity:
        """`value` with the usual uncertainty."""
        return Quantity(float(value), max(self.u, self.relative_u * abs(value)), self.unit)

    def default(self) -> Quantity:
        return self.measured(parse_quantity(self.usual, self.unit).value)

    def usually(self, usual: str, why: str) -> "Option":
        return replace(self, usual=usual, why=why)


def _refusal(name: str, problem: str) -> IrwireError:
    return IrwireError("bad-settings", f"{flag(name)}: {problem}.", "Correct it and run again.")


COMMON_OPTIONS = {
    "conductivity": Option("A rough value, which wins over the table.", "W/m/K", "16 W/m/K", (1e-3, 5e3)),
    "heat_capacity": Option("The heat capacity per volume.", "J/m^3/K", "3.5e6 J/m^3/K", (1e3, 1e7)),
    "temperature": Option(
        "The temperature of the surroundings.",
        "K",
        "20 degC",
        (1.0, 2500.0),
        "a room",
        absolute_temperature=True,
    ),
}
