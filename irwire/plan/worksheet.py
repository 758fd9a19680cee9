"""Hands a planner its inputs, and keeps a record of each one and of what is decided."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field

from irwire.core.errors import IrwireError, suggest
from irwire.core.materials import Material, Value
from irwire.core.notes import Notes
from irwire.core.quantities import Quantity
from irwire.plan.options import Flag, Option, flag
from irwire.plan.record import Entry, EntryValue
from irwire.report.wording import celsius

_GIVEN, _TABLE = "as given", "table"
_TABLE_HOLDS = (263.0, 333.0)  # K; within it, the tabled properties change by under about 15 %


@dataclass
class Worksheet:
    options: Mapping[str, Flag]
    given: Mapping[str, object]
    material: Material | None
    assumptions: dict[str, Entry] = field(default_factory=dict)
    recommendations: dict[str, Entry] = field(default_factory=dict)
    notes: Notes = field(default_factory=Notes)

    def __post_init__(self) -> None:
        for name in self.given:
            if name not in self.options:
                cause = f"This method's plan has no setting '{name}'."
                raise IrwireError("bad-settings", cause, suggest(name, self.options))

    def draft(self) -> "Worksheet":
        """A copy to try a choice on."""
        return deepcopy(self)

    def adopt(self, draft: "Worksheet") -> None:
        self.assumptions, self.recommendations, self.notes = (
            draft.assumptions,
            draft.recommendations,
            draft.notes,
        )

    def option(self, name: str) -> Option:
        option = self.options[name]
        assert isinstance(option, Option)
        return option

    def fixed(self, name: str) -> Quantity | None:
        """What the user gave, if anything."""
        return self.option(name).read(name, self.given[name]) if name in self.given else None

    def assume(self, name: str) -> Quantity:
        """What the user gave, or else the default."""
        given, option = self.fixed(name), self.option(name)
        self.assumptions[name] = self._entry(name, given or option.default(), option.why)
        return given or option.default()

    def suppose(self, name: str, quantity: Quantity, why: str) -> Quantity:
        """An assumption that the planner works out, unless the user gave it."""
        quantity = (name in self.options and self.fixed(name)) or quantity
        self.assumptions[name] = self._entry(name, quantity, why)
        return quantity

    def count(self, name: str, number: int, why: str) -> None:
        """Record an assumption that is a whole number."""
        given = name in self.given
        self.assumptions[name] = Entry(value=number, reason=_GIVEN if given else why, given=given)

    def properties(self, *names: str) -> list[Quantity]:
        """What the user gave, or else the material's values in the table."""
        listed: dict[str, Value | None] = {name: getattr(self.material, name, None) for name in names}
        if missing := [name for name in names if not listed[name] and name not in self.given]:
            raise self._lack_of(missing)
        return [
            self.suppose(name, self.option(name).measured(found.value), f"{_TABLE} ({found.source})")
            if found
            else self.assume(name)
            for name, found in listed.items()
        ]

    def _lack_of(self, names: list[str]) -> IrwireError:
        words = " or ".join(name.replace("_", " ") for name in names)
        examples = " ".join(f'{flag(name)} "{self.option(name).usual}"' for name in names)
        remedy = f"Give your specimen's, roughly, written like {examples}."
        if self.material:
            return IrwireError(
                "missing-property", f"The table has no {words} of {self.material.name}.", remedy
            )
        cause = f"No material is named, and no {words} is given."
        return IrwireError("missing-property", cause, f"{remedy} Or name one from `irwire plan materials`.")

    def temperature(self) -> Quantity:
        """Call it after the properties: it warns if any came from the table and this is far from a room's."""
        found = self.assume("temperature")
        tabled = [flag(name) for name, entry in self.assumptions.items() if entry.reason.startswith(_TABLE)]
        if tabled and not _TABLE_HOLDS[0] <= found.value <= _TABLE_HOLDS[1]:
            self.notes.warn(
                "room-temperature-values",
                f"The table's values are for room temperature, and may be far off at {celsius(found.value)}. "
                f"Give {', '.join(tabled)} for that temperature.",
            )
        return found

    def choose(self, name: str, best: float, reason: str) -> Quantity:
        """Recommend `best`, unless the user has fixed this setting."""
        quantity = self.fixed(name) or self.option(name).measured(best)
        self.recommendations[name] = self._entry(name, quantity, reason)
        return quantity

    def recommend(self, name: str, value: EntryValue, unit: str, reason: str, u: float = 0.0) -> None:
        given = name in self.given
        reason = _GIVEN if given else reason
        self.recommendations[name] = Entry(value=value, u=u, unit=unit, reason=reason, given=given)

    def _entry(self, name: str, quantity: Quantity, why: str) -> Entry:
        given = name in self.given
        reason = _GIVEN if given else why
        return Entry(value=quantity.value, u=quantity.u, unit=quantity.unit, reason=reason, given=given)
