"""The experiment file of the Joule heating method."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from irwire.core.experiment import ColumnChoice, Experiment
from irwire.core.quantities import Length, Quantity, Resistance, Unit
from irwire.core.settings import Settings
from irwire.electrical.wire.settings import Surroundings, Wire

_Share = Annotated[Quantity, Unit("1", "0.01 %", "non-negative")]
_WORST_METER = 0.1  # a larger share is a percentage written without its sign


class JouleWire(Wire):
    """The `[wire]` table."""

    length: Length | None = None
    """The length between the clamps, if the data has no column of lengths."""
    length_uncertainty: Annotated[Quantity, Unit("m", "0.02 mm", "non-negative")] | None = None
    """The standard uncertainty of each length, independently of the others."""
    resistance_per_length: Annotated[Quantity, Unit("ohm/m", "53.46 ± 0.01 ohm/m")] | None = None
    """The cold resistance per length, at the temperature of the surroundings."""
    resistance: Resistance | None = None
    """The cold resistance of the whole wire, if there is one length."""
    resistance_uncertainty: Annotated[Quantity, Unit("ohm", "0.1 mohm", "non-negative")] | None = None
    """The standard uncertainty of each cold resistance, where the data has a column of them."""
    series_resistance: Annotated[Quantity, Unit("ohm", "5 ± 1 mohm", "non-negative")] | None = None
    """The resistance of contacts and leads between the voltage taps, which does not warm."""

    @model_validator(mode="after")
    def _has_one_resistance(self) -> Self:
        if self.resistance and self.resistance_per_length:
            raise ValueError("give resistance or resistance_per_length, not both")
        return self


class Meters(Settings):
    """The `[meters]` table: standard uncertainties of the instruments."""

    voltage_accuracy: _Share | None = None
    """The voltmeter's relative error, which is common to all readings."""
    current_accuracy: _Share | None = None
    """The relative error of the current, which is common to all readings."""
    voltage_noise: Annotated[Quantity, Unit("V", "0.5 uV")] | None = None
    """The noise of one reading, which is used when no reading is repeated."""

    @model_validator(mode="after")
    def _are_shares(self) -> Self:
        if any(a and a.value > _WORST_METER for a in (self.voltage_accuracy, self.current_accuracy)):
            raise ValueError('an accuracy is a share of the reading, at most 10 %; write it like "0.01 %"')
        return self


class JouleColumns(Settings):
    """The `[columns]` table, for headers that are not recognised."""

    time: ColumnChoice | None = None
    """The time of each row of a logged series."""
    length: ColumnChoice | None = None
    """The length between the clamps."""
    current: ColumnChoice | None = None
    """The direct current."""
    voltage: ColumnChoice | None = None
    """The voltage across the wire."""
    cold_resistance: ColumnChoice | None = None
    """The resistance of the unheated wire."""


class JouleExperiment(Experiment):
    """Steady voltages of a wire, at one or several lengths and currents."""

    method: Literal["joule"] = "joule"
    wire: JouleWire
    """The specimen."""
    surroundings: Surroundings = Surroundings()
    """What the wire loses heat to."""
    meters: Meters = Meters()
    """The accuracy of the instruments."""
    columns: JouleColumns = JouleColumns()
    """Which column is which, where the headers do not say."""
