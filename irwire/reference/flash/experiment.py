"""The experiment file of the laser flash method."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from irwire.core.experiment import ColumnChoice, Experiment
from irwire.core.quantities import HeatCapacity, Instant, Length, Quantity, Ratio, Unit
from irwire.core.settings import Settings
from irwire.reference.flash.model import PulseShape


class Sample(Settings):
    """The `[sample]` table."""

    thickness: Length
    """From the face that is heated to the face that is watched."""
    diameter: Length | None = None
    """Of the disc, for the loss from its rim. For a square, give its side."""
    volumetric_heat_capacity: HeatCapacity | None = None
    """Density times specific heat. It turns the diffusivity into a conductivity."""
    density: Annotated[Quantity, Unit("kg/m^3", "7850 kg/m^3")] | None = None
    """With `specific_heat` it gives the heat capacity; with a reference shot, the specific heat."""
    specific_heat: Annotated[Quantity, Unit("J/kg/K", "480 J/kg/K")] | None = None
    """With `density`, it takes the place of `volumetric_heat_capacity`."""

    @property
    def has_heat_capacity(self) -> bool:
        return bool(self.volumetric_heat_capacity or self.specific_heat)

    @model_validator(mode="after")
    def _has_one_heat_capacity(self) -> Self:
        if self.specific_heat and not self.density:
            raise ValueError("specific_heat needs a density")
        if self.specific_heat and self.volumetric_heat_capacity:
            raise ValueError("give either volumetric_heat_capacity, or density and specific_heat")
        return self


class Reference(Sample):
    """The `[reference]` table: a shot on a disc of known heat capacity, coated like the sample."""

    data: str
    """The file of its shot, with the same columns as the sample's."""
    signal_ratio: Ratio | None = None
    """Its absorbed energy per area times the detector's gain, over the sample's; by default 1 ± 0.03."""

    @model_validator(mode="after")
    def _is_known(self) -> Self:
        if not self.has_heat_capacity:
            raise ValueError("give its volumetric_heat_capacity, or its density and specific_heat")
        return self


class Pulse(Settings):
    """The `[pulse]` table."""

    duration: Annotated[Quantity, Unit("s", "0.6 ms", "non-negative")] | None = None
    """From its start to its end. Without it, a duration is fitted if the record shows one."""
    shape: PulseShape = "rectangular"
    """How its power varies. A triangular pulse peaks in its middle."""
    start: Instant | None = None
    """When it began, on the record's clock; by default at zero, or else where the record shows it."""

    @property
    def expected_start(self) -> Quantity:
        return self.start or Quantity(0.0, unit="s")


class FlashColumns(Settings):
    """The `[columns]` table, for headers that are not recognised."""

    time: ColumnChoice | None = None
    """The time of each reading."""
    signal: ColumnChoice | None = None
    """The detector's reading of the rear face, in any unit or none."""


class FlashExperiment(Experiment):
    """The signal of a disc's rear face around one pulse."""

    method: Literal["flash"] = "flash"
    sample: Sample
    """The disc."""
    pulse: Pulse = Pulse()
    """The flash of the laser or the lamp."""
    reference: Reference | None = None
    """A shot on a known disc, which gives the sample's heat capacity."""
    columns: FlashColumns = FlashColumns()
    """Which column is which, where the headers do not say."""

    @model_validator(mode="after")
    def _has_one_source_of_heat_capacity(self) -> Self:
        if self.reference and self.sample.has_heat_capacity:
            raise ValueError("give either the sample's heat capacity or a [reference] that measures it")
        return self
