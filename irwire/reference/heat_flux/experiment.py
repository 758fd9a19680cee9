"""The experiment file of the heat-flux method."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from irwire.core.experiment import ColumnChoice, Experiment
from irwire.core.quantities import Length, Quantity, Unit
from irwire.core.settings import Settings

_Share = Annotated[Quantity, Unit("1", "2 %", "non-negative")]
_AreaResistance = Annotated[Quantity, Unit("m^2 K/W", "0.003 ± 0.0003 m^2 K/W", "non-negative")]
_WORST_METER = 0.3  # a larger share is a percentage written without its sign


class Sample(Settings):
    """The `[sample]` table: what holds for every disc."""

    thickness: Length | None = None
    """That of the only disc, if the data has no column of thicknesses."""
    thickness_uncertainty: Annotated[Quantity, Unit("m", "0.01 mm", "non-negative")] | None = None
    """The standard uncertainty of each thickness that states none, independently of the others."""
    area: Annotated[Quantity, Unit("m^2", "20.3 cm^2")] | None = None
    """The area that the heater's power flows through, which turns a power into a flux."""
    diameter: Length | None = None
    """Of that area, if it is round."""
    contact_resistance: _AreaResistance | None = None
    """Of both contacts together, if it is known. One thickness then gives the conductivity."""
    contact_scatter: _AreaResistance | None = None
    """The standard deviation of the contact resistance from one mounting to the next."""

    @model_validator(mode="after")
    def _has_one_area(self) -> Self:
        if self.area and self.diameter:
            raise ValueError("give area or diameter, not both")
        return self


class LogFile(Settings):
    """One of the `[[logs]]`: the readings of one disc."""

    data: str
    """The file of its readings."""
    thickness: Length
    """The disc's thickness."""


class Meter(Settings):
    """The `[meter]` table: standard uncertainties of the instrument."""

    flux_accuracy: _Share | None = None
    """The relative error of the flux or the power, which is common to all readings."""
    temperature_accuracy: Annotated[Quantity, Unit("K", "0.05 K", "non-negative", True)] | None = None
    """The error of the temperature difference, which is common to all readings."""
    repeatability: _Share | None = None
    """The relative scatter of one reading, which is used when no reading is repeated."""

    @model_validator(mode="after")
    def _are_shares(self) -> Self:
        if any(share and share.value > _WORST_METER for share in (self.flux_accuracy, self.repeatability)):
            raise ValueError('these are shares of the reading, at most 30 %; write them like "2 %"')
        return self


class HeatFluxColumns(Settings):
    """The `[columns]` table, for headers that are not recognised."""

    time: ColumnChoice | None = None
    """The time of each row of a log."""
    thickness: ColumnChoice | None = None
    """The thickness of the disc."""
    temperature_difference: ColumnChoice | None = None
    """The difference between the two plates."""
    hot: ColumnChoice | None = None
    """The temperature of one plate, which with `cold` takes the place of the difference."""
    cold: ColumnChoice | None = None
    """The temperature of the other plate."""
    heat_flux: ColumnChoice | None = None
    """The flux through the disc. A list of columns means their mean."""
    power: ColumnChoice | None = None
    """The heater's power, which with the area takes the place of the flux."""


class HeatFluxExperiment(Experiment):
    """Temperature differences and heat fluxes across discs of one material."""

    method: Literal["heat-flux"] = "heat-flux"
    logs: tuple[LogFile, ...] = ()
    """One file for each disc, in place of `data`."""
    sample: Sample = Sample()
    """The discs."""
    meter: Meter = Meter()
    """The accuracy of the instrument."""
    columns: HeatFluxColumns = HeatFluxColumns()
    """Which column is which, where the headers do not say."""

    @model_validator(mode="after")
    def _names_its_data_once(self) -> Self:
        if self.logs and (self.data or self.repeats or self.sample.thickness):
            raise ValueError(
                "[[logs]] take the place of data, [[repeats]] and sample.thickness; keep one way"
            )
        return self
