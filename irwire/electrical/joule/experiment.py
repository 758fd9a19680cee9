"""The experiment file of the Joule heating method."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from irwire.core.experiment import ColumnChoice, Experiment
from irwire.core.quantities import Length, Quantity, Resistance, Unit
from irwire.core.settings import Settings
from irwire.electrical.wire.settings import Surroundings, Wire

_Share = Annotated[Quantity, Unit("1", "0.01 %", "non-negative")]
_WORST_METER = 0.1


class JouleWire(Wire):
    """The `[wire]` table."""

    length: Length | None = None
    """Between the clamps, if the data has no column of lengths."""
    length_uncertainty: Annotated[Quantity, Unit("m", "0.02 mm", "non-negative")] | None = None
    """Of each length, independently of the others."""
    resistance_per_length: Annotated[Quantity, Unit("ohm/m", "53.46 ± 0.01 ohm/m")] | None = None
    """Unheated, at the temperature of the surroundings."""
    resistance: Resistance | None = None
    """The same for the whole wire, if there is one length."""
    resistance_uncertainty: Annotated[Quantity, Unit("ohm", "0.1 mohm", "non-negative")] | None = None
    """Of the cold resistance of each length, where the data has a column of them."""
    series_resistance: Annotated[Quantity, Unit("ohm", "5 ± 1 mohm", "non-negative")] | None = None
    """Of contacts and leads between the voltage taps, which is measured but does not warm."""

    @model_validator(mode="after")
    def _has_one_resistance(self) -> Self:
        if self.resistance and self.resistance_per_length:
            raise ValueError("give resistance or resistance_per_length, not both")
        return self


class Meters(Settings):
    """The `[meters]` table: standard uncertainties of the instruments."""

    voltage_accuracy: _Share | None = None
    """Relative, and common to all readings."""
    current_accuracy: _Share | None = None
    voltage_noise: Annotated[Quantity, Unit("V", "0.5 uV")] | None = None
    """Of one reading; used when no reading is repeated."""

    @model_validator(mode="after")
    def _are_shares(self) -> Self:
        if any(a and a.value > _WORST_METER for a in (self.voltage_accuracy, self.current_accuracy)):
            raise ValueError('an accuracy is a share of the reading, at most 10 %; write it like "0.01 %"')
        return self


class JouleColumns(Settings):
    """The `[columns]` table, for headers that are not recognised."""

    time: ColumnChoice | None = None
    length: ColumnChoice | None = None
    current: ColumnChoice | None = None
    voltage: ColumnChoice | None = None
    cold_resistance: ColumnChoice | None = None


class JouleExperiment(Experiment):
    """Steady voltages of a wire, at one or several lengths and currents."""

    method: Literal["joule"] = "joule"
    wire: JouleWire
    surroundings: Surroundings = Surroundings()
    meters: Meters = Meters()
    columns: JouleColumns = JouleColumns()
