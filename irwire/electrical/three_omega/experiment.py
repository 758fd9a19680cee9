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
    """The length between the voltage contacts."""
    resistance: Resistance
    """The cold resistance, at the temperature of the surroundings."""
    conductivity: Conductivity | None = None
    """If the conductivity is known, the heat transfer coefficient is fitted in its place."""
    volumetric_heat_capacity: HeatCapacity | None = None
    """If the heat capacity is known, it is not fitted."""


class Drive(Settings):
    """The current, and how the instruments report it and the voltage."""

    current: Current | None = None
    """The amplitude of the current, unless a column holds it."""
    voltage: Annotated[Quantity, Unit("V", "1.5 V")] | None = None
    """The amplitude of a voltage source, in place of the current. It needs `series_resistance`."""
    series_resistance: Resistance | None = None
    """For a voltage source: all the circuit's resistance but the wire's, with the source's own."""
    balance_resistance: Resistance | None = None
    """With a voltage source: that of a resistor in series whose voltage is subtracted from the wire's."""
    frequency: Frequency | None = None
    """The frequency of the current, for a sweep of current."""
    amplitudes: Literal["rms", "peak"] | None = None
    """How the drive and the lock-in's readings are stated. Waveforms do not need it."""
    current_amplitude: Literal["rms", "peak"] | None = None
    """How the drive alone is stated, where that differs from `amplitudes`."""
    shunt_resistance: Resistance | None = None
    """The current's column is the voltage across this resistor."""
    current_gain: Gain | None = None
    """The current's column over the true value."""
    voltage_gain: Gain | None = None
    """The recorded voltage over that across the wire."""

    @model_validator(mode="after")
    def _one_current(self) -> Self:
        if self.current and self.voltage:
            raise ValueError("give the current or the source's voltage, not both")
        if (self.voltage or self.balance_resistance) and not self.series_resistance:
            raise ValueError(
                "voltage and balance_resistance describe a voltage source, and need series_resistance"
            )
        if (self.current or self.voltage) and (self.shunt_resistance or self.current_gain):
            raise ValueError(
                "shunt_resistance and current_gain describe a column; leave out current and voltage, or them"
            )
        return self


class Leads(Settings):
    """The round wires that hold the ends. Without this table the ends are taken to stay at ambient."""

    diameter: Length
    """The diameter of each lead."""
    conductivity: Conductivity
    """The conductivity of the leads."""
    volumetric_heat_capacity: HeatCapacity
    """The heat capacity per volume of the leads."""
    length: Length | None = None
    """The length from the joint to where the lead is held at ambient; by default semi-infinite."""
    heat_transfer_coefficient: HeatTransfer | None = None
    """The loss from the leads' sides; by default that of the surroundings."""


class Columns(Settings):
    """Which column is which, where the headers do not say."""

    frequency: ColumnChoice | None = None
    """The frequency of the current."""
    x: ColumnChoice | None = None
    """The third harmonic in phase."""
    y: ColumnChoice | None = None
    """The third harmonic in quadrature."""
    magnitude: ColumnChoice | None = None
    """The magnitude of the third harmonic."""
    phase: ColumnChoice | None = None
    """Its phase, which is used with the magnitude, and only if it is named here."""
    current: ColumnChoice | None = None
    """The current, or the voltage across the shunt."""
    time: ColumnChoice | None = None
    """The time of each sample of a waveform."""
    voltage: ColumnChoice | None = None
    """The waveform of the voltage across the wire."""


class ThreeOmegaExperiment(Experiment):
    """A sweep of a suspended wire: the readings of a lock-in, or raw waveforms."""

    wire: SuspendedWire
    """The specimen."""
    drive: Drive = Drive()
    """The source, and how the instruments report."""
    surroundings: Surroundings = Surroundings()
    """What the wire loses heat to."""
    leads: Leads | None = None
    """The wires that hold the ends."""
    columns: Columns = Columns()
    """Which column is which, where the headers do not say."""

    @model_validator(mode="after")
    def _one_loss_known(self) -> Self:
        if (self.wire.conductivity is None) == (self.surroundings.heat_transfer_coefficient is None):
            raise ValueError(
                "one sweep gives either the conductivity or the side loss, so state exactly one of "
                "surroundings.heat_transfer_coefficient (a few W/m^2/K in vacuum) and wire.conductivity"
            )
        return self
