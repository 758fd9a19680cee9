"""The experiment file of the 3ω method."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from irwire.core.experiment import ColumnChoice, Experiment
from irwire.core.quantities import (
    Conductivity,
    Current,
    Frequency,
    HeatCapacity,
    HeatTransfer,
    Length,
    Quantity,
    Resistance,
    Unit,
)
from irwire.core.settings import Settings
from irwire.electrical.wire.settings import Surroundings, Wire

Gain = Annotated[Quantity, Unit("1", "100 ± 0.5%")]


class SuspendedWire(Wire):
    """The specimen, between the contacts at which its voltage is taken."""

    length: Length
    resistance: Resistance
    """At the temperature of the surroundings."""
    conductivity: Conductivity | None = None
    """If it is known, the heat transfer coefficient is fitted in its place."""
    volumetric_heat_capacity: HeatCapacity | None = None
    """If it is known, it is not fitted."""


class Drive(Settings):
    """The current, and how the instruments report it and the voltage."""

    current: Current | None = None
    """Unless a column holds it."""
    frequency: Frequency | None = None
    """For a sweep of current at one frequency."""
    amplitudes: Literal["rms", "peak"] | None = None
    """Of the current and of the lock-in's readings. Waveforms need none."""
    current_amplitude: Literal["rms", "peak"] | None = None
    """Of the current alone, where it differs from `amplitudes`."""
    shunt_resistance: Resistance | None = None
    """The current's column is the voltage across this resistor."""
    current_gain: Gain | None = None
    """The current's column over the true value."""
    voltage_gain: Gain | None = None
    """The recorded voltage over that across the wire."""

    @model_validator(mode="after")
    def _one_current(self) -> Self:
        if self.current and (self.shunt_resistance or self.current_gain):
            raise ValueError(
                "shunt_resistance and current_gain describe a column; leave out current, or them"
            )
        return self


class Leads(Settings):
    """The round wires that hold the ends. Without this table the ends are taken to stay at ambient."""

    diameter: Length
    conductivity: Conductivity
    volumetric_heat_capacity: HeatCapacity
    length: Length | None = None
    """From the joint to where the lead is held at ambient; by default without end."""
    heat_transfer_coefficient: HeatTransfer | None = None
    """By default that of the surroundings."""


class Columns(Settings):
    """Which column is which, where the headers do not say."""

    frequency: ColumnChoice | None = None
    x: ColumnChoice | None = None
    y: ColumnChoice | None = None
    magnitude: ColumnChoice | None = None
    phase: ColumnChoice | None = None
    """Used with the magnitude, and only if it is named here."""
    current: ColumnChoice | None = None
    time: ColumnChoice | None = None
    voltage: ColumnChoice | None = None


class ThreeOmegaExperiment(Experiment):
    """A sweep of a suspended wire: the readings of a lock-in, or raw waveforms."""

    wire: SuspendedWire
    drive: Drive = Drive()
    surroundings: Surroundings = Surroundings()
    leads: Leads | None = None
    columns: Columns = Columns()

    @model_validator(mode="after")
    def _one_loss_known(self) -> Self:
        if (self.wire.conductivity is None) == (self.surroundings.heat_transfer_coefficient is None):
            raise ValueError(
                "one sweep gives either the conductivity or the side loss, so state exactly one of "
                "surroundings.heat_transfer_coefficient (a few W/m^2/K in vacuum) and wire.conductivity"
            )
        return self
