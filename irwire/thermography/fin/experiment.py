"""The experiment file of the fin method."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from irwire.core.errors import IrwireError
from irwire.core.experiment import ColumnChoice
from irwire.core.quantities import Conductivity, Length, Quantity, Speed, Temperature, Unit
from irwire.core.settings import Settings
from irwire.thermography.imaging.experiment import CameraExperiment, Specimen


class Wire(Specimen):
    conductivity: Conductivity | None = None
    """Given for the standard alone."""
    secondary: bool = False
    """The standard's own conductivity came from a fin comparison."""
    material: str | None = None
    length: Length | None = None
    """From the face of the block to the tip."""
    column: ColumnChoice | None = None


class Standard(Settings):
    """The standard by its number in the image, for when the wires are not listed."""

    wire: int = Field(ge=1)
    conductivity: Conductivity


class Surroundings(Settings):
    temperature: Temperature | None = None
    air_speed: Speed | None = None
    diameter_correction: bool = False
    """Correct h for unequal diameters, at `air_speed` or else for still air."""
    h_mismatch: Annotated[Quantity, Unit("1", "1 %", "non-negative")] | None = None
    """Standard uncertainty of the ratio of h that the air flow gives two equal wires."""


class Columns(Settings):
    position: ColumnChoice | None = None


class FinExperiment(CameraExperiment):
    method: Literal["fin"] = "fin"
    wires: tuple[Wire, ...] = ()
    diameter: Length | None = None
    """Of every wire that states none."""
    standard: Standard | None = None
    surroundings: Surroundings = Surroundings()
    columns: Columns = Columns()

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
