"""The experiment file of the fin method."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from irwire.core.errors import IrwireError
from irwire.core.experiment import ColumnChoice
from irwire.core.quantities import (
    Conductivity,
    Frequency,
    HeatCapacity,
    Length,
    Position,
    Quantity,
    Speed,
    Temperature,
    Unit,
)
from irwire.core.settings import Settings
from irwire.thermography.imaging.experiment import CameraExperiment, Specimen


class Sensor(ColumnChoice):
    """A thermometer on a wire, whose readings are a column of a log."""

    position: Position
    """Its distance from the heated end."""


class Wire(Specimen):
    """One specimen: a wire, a rod, a strip or a tube."""

    conductivity: Conductivity | None = None
    """The known conductivity, which makes this wire the standard."""
    secondary: bool = False
    """Whether the standard's own conductivity came from a fin comparison."""
    material: str | None = None
    """What it is made of. Wires of one material are checked against each other."""
    length: Length | None = None
    """The distance from the face of the block to the tip."""
    column: ColumnChoice | None = None
    """Its temperatures, in a table with one row for each position."""
    volumetric_heat_capacity: HeatCapacity | None = None
    """Density times specific heat. It turns the wire's diffusivity into a conductivity."""
    density: Annotated[Quantity, Unit("kg/m^3", "8500 kg/m^3")] | None = None
    """With `specific_heat`, it takes the place of `volumetric_heat_capacity`."""
    specific_heat: Annotated[Quantity, Unit("J/kg/K", "380 J/kg/K")] | None = None
    """With `density`, it takes the place of `volumetric_heat_capacity`."""
    sensors: tuple[Sensor, ...] = ()
    """The thermometers along it, in a log with one row for each time."""

    @model_validator(mode="after")
    def _check_capacity_and_sensors(self) -> Self:
        if (self.density is None) != (self.specific_heat is None):
            raise ValueError("a heat capacity needs both density and specific_heat")
        if self.density and self.volumetric_heat_capacity:
            raise ValueError("give either volumetric_heat_capacity, or density and specific_heat")
        if self.sensors and self.column:
            raise ValueError("give either a column for a table of positions, or sensors for a log of times")
        positions = [sensor.position.value for sensor in self.sensors]
        if len(positions) == 1 or len(set(positions)) < len(positions):
            raise ValueError("a wire needs two sensors or more, each at a position of its own")
        if positions and self.length and max(positions) > self.length.value:
            raise ValueError("a sensor lies beyond the wire's length; measure both from the heated end")
        return self


class Standard(Settings):
    """The standard by its number in the image, for when the wires are not listed."""

    wire: int = Field(ge=1)
    """Its number from 1: top to bottom, or left to right when the wires run upright."""
    conductivity: Conductivity
    """Its known conductivity."""


class Surroundings(Settings):
    """The air that cools the wires."""

    temperature: Temperature | None = None
    """The temperature of the air."""
    air_speed: Speed | None = None
    """The speed of the air across the wires. Leave it out for still air."""
    diameter_correction: bool = False
    """Whether to correct h for unequal diameters, at `air_speed` or else for still air."""
    h_mismatch: Annotated[Quantity, Unit("1", "1 %", "non-negative")] | None = None
    """The standard uncertainty of the ratio of h that the air flow gives two equal wires."""

    @property
    def speed(self) -> float:
        """In m/s; zero unless it is stated."""
        return self.air_speed.value if self.air_speed else 0.0


class Columns(Settings):
    """The columns of a table, where their headers do not tell."""

    position: ColumnChoice | None = None
    """The distance from the base, in a table with one row for each position."""
    time: ColumnChoice | None = None
    """The time, in a log of `sensors`."""


class FinExperiment(CameraExperiment):
    """Wires that are heated at one end, and filmed or followed by thermometers."""

    method: Literal["fin"] = "fin"
    """The way of measuring."""
    wires: tuple[Wire, ...] = ()
    """The wires as the image shows them: top to bottom, or left to right when they run upright."""
    diameter: Length | None = None
    """The default diameter for all wires."""
    standard: Standard | None = None
    """Which wire is the standard, for when the wires are not listed."""
    surroundings: Surroundings = Surroundings()
    """The air that cools the wires."""
    columns: Columns = Columns()
    """The columns of a table, where their headers do not tell."""
    sample_rate: Frequency | None = None
    """The rows in each second, for a log of `sensors` that has no column of times."""

    @model_validator(mode="after")
    def _check_wires(self) -> Self:
        names = [wire.name for wire in self.wires if wire.name]
        if len(set(names)) < len(names):
            raise ValueError("two wires have the same name")
        standards = {number for number, wire in enumerate(self.wires, 1) if wire.conductivity}
        if len(standards | ({self.standard.wire} if self.standard else set())) > 1:
            raise ValueError("more than one wire has a conductivity, but only the standard may have one")
        if self.views and self.camera.pixel_size is None:
            raise ValueError("[[views]] can be joined only with [camera] pixel_size")
        logged = [bool(wire.sensors) for wire in self.wires]
        if any(logged) and not all(logged):
            raise ValueError("if one wire has sensors, every wire needs them")
        if (self.sample_rate or self.columns.time) and not any(logged):
            raise ValueError(
                "a log of times needs sensors under [[wires]], each with a column and a position"
            )
        if self.sample_rate and self.columns.time:
            raise ValueError("give either sample_rate or [columns] time")
        return self

    def described_wires(self, count: int) -> tuple[Wire, ...]:
        """The `count` wires that were found, with their names and the values given for all of them."""
        if self.wires and len(self.wires) != count:
            raise IrwireError(
                "wire-count",
                f"The data shows {count} wire(s), but the experiment lists {len(self.wires)}.",
                "List every wire under [[wires]], in order.",
            )
        if self.standard and self.standard.wire > count:
            raise IrwireError(
                "wire-count",
                f"Wire {self.standard.wire} is named as the standard, but only {count} were found.",
                "Number the wires from 1: top to bottom, or left to right when they run upright.",
            )
        wires = []
        for number, wire in enumerate(self.wires or (Wire(),) * count, 1):
            update: dict[str, object] = {
                "name": wire.name or f"wire {number}",
                "diameter": None if wire.width else wire.diameter or self.diameter,
            }
            if self.standard and self.standard.wire == number:
                update["conductivity"] = self.standard.conductivity
            wires.append(wire.model_copy(update=update))
        return tuple(wires)


def standard_index(wires: Sequence[Wire]) -> int | None:
    """None unless there is both a standard and a wire to compare with it."""
    return next((i for i, wire in enumerate(wires) if wire.conductivity and len(wires) > 1), None)
