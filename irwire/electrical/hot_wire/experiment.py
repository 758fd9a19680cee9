"""The experiment file of the hot wire."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, model_validator

from irwire.core.experiment import ColumnChoice, Experiment
from irwire.core.quantities import (
    Conductivity,
    Current,
    Frequency,
    HeatCapacity,
    Instant,
    Length,
    Power,
    Quantity,
    Ratio,
    Resistance,
    Temperature,
    TemperatureCoefficient,
    Unit,
)
from irwire.core.settings import Settings


def _in_order(window: tuple[Quantity, Quantity]) -> tuple[Quantity, Quantity]:
    if not 0 <= window[0].value < window[1].value:
        raise ValueError('give a start and a later end, both counted from switch-on, like ["4 s", "180 s"]')
    return window


TimeWindow = Annotated[tuple[Instant, Instant], AfterValidator(_in_order)]


class Heater(Settings):
    """The heated wire. Without a stated power, the log must hold it, or its voltage and current."""

    power: Power | None = None
    """The heating power that is spent in `length`."""
    length: Length | None = None
    """The heated length, over which `power` or the logged voltage is measured."""
    power_per_length: Annotated[Quantity, Unit("W/m", "7.4 W/m")] | None = None
    """The heating power per length, in place of `power`."""
    current: Current | None = None
    """The heating current. It gives the power with `resistance`, or with a logged voltage."""
    resistance: Resistance | None = None
    """The resistance of `length`. It gives the power with `current`, or with a logged voltage or current."""
    logged_power_uncertainty: Annotated[Quantity, Unit("1", "0.7 %", "non-negative")] | None = None
    """The relative standard uncertainty of the meters behind a logged power."""
    switched_on: Instant | None = None
    """When the heating starts, on the clock of the log. It is detected unless stated."""
    switched_off: Instant | None = None
    """When the heating ends, on the clock of the log. It is detected unless stated."""
    diameter: Length | None = None
    """The diameter of the wire, the needle or the borehole. It is fitted unless stated."""
    conductivity: Conductivity | None = None
    """The conductivity of the wire's material, for M1, M2 and the loss along a short heater."""
    volumetric_heat_capacity: HeatCapacity | None = None
    """The heat capacity per volume of the wire's material."""
    temperature_coefficient: TemperatureCoefficient | None = None
    """The temperature coefficient of the resistance. With it, the resistance gives the temperature."""
    reference_temperature: Temperature | None = None
    """The temperature that the coefficient and `resistance` refer to; by default that of the sample."""
    calibration: str | None = None
    """A profile from `irwire calibrate resistance`, in place of the two keys above."""

    @property
    def is_thermometer(self) -> bool:
        return bool(self.temperature_coefficient or self.calibration)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.power and self.power_per_length:
            raise ValueError("give power or power_per_length, not both")
        if (self.power or (self.current and self.resistance)) and not (self.length or self.power_per_length):
            raise ValueError('the power needs the length it is spent in, like length = "150 mm"')
        if self.switched_on and self.switched_off and self.switched_off.value <= self.switched_on.value:
            raise ValueError("switched_off must be later than switched_on")
        if self.calibration and (self.temperature_coefficient or self.reference_temperature):
            raise ValueError("a calibration holds the temperature_coefficient and its reference_temperature")
        if self.temperature_coefficient and self.temperature_coefficient.value == 0:
            raise ValueError("with a temperature_coefficient of zero the wire cannot be its own thermometer")
        return self


class Sensor(Settings):
    """The thermocouple that lies parallel to the heater."""

    distance: Length
    """The distance between heater and sensor, from centre to centre."""
    diameter: Length | None = None
    """The diameter of the thermocouple or its needle. It is fitted unless stated."""
    volumetric_heat_capacity: HeatCapacity | None = None
    """The heat capacity per volume of the thermocouple's material."""


class Sample(Settings):
    """The two blocks, with the heater in the middle of the plane between them."""

    thickness: Length | None = None
    """The thickness of each block."""
    width: Length | None = None
    """The size of the blocks across the wires."""


class Probe(Settings):
    """What a measurement in a reference material has shown about the probe."""

    calibration: str | None = None
    """A profile from `irwire calibrate probe`."""
    factor: Ratio | None = None
    """The factor on the power that makes the probe read true, in place of a profile."""

    @model_validator(mode="after")
    def _one_of_two(self) -> Self:
        if self.calibration and self.factor:
            raise ValueError("give calibration or factor, not both")
        return self


class Columns(Settings):
    """The columns of the log, where the headers do not make them plain."""

    time: ColumnChoice | None = None
    """The time of each reading."""
    temperature: ColumnChoice | None = None
    """The temperature of the sensor or, without one, of the heater."""
    voltage: ColumnChoice | None = None
    """The voltage over the heater's length."""
    current: ColumnChoice | None = None
    """The current through the heater."""
    power: ColumnChoice | None = None
    """The power that is spent in the heater's length."""
    power_per_length: ColumnChoice | None = None
    """The heating power per length."""
    resistance: ColumnChoice | None = None
    """The resistance of a heater that is its own thermometer."""


class HotWireExperiment(Experiment):
    """A temperature log beside a heated wire or, without `sensor`, of the heater itself."""

    method: Literal["hot-wire"] = "hot-wire"
    """The way of measuring."""
    sample_rate: Frequency | None = None
    """The rate of a log that has no time column. Its first row is then time zero."""
    heater: Heater = Heater()
    """The heated wire, needle or borehole."""
    sensor: Sensor | None = None
    """The thermometer beside the heater, if there is one."""
    sample: Sample = Sample()
    """The sizes of the sample."""
    columns: Columns = Columns()
    """The columns of the log."""
    probe: Probe | None = None
    """The probe's calibration in a reference material."""

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if self.sample_rate and self.columns.time:
            raise ValueError("give sample_rate or columns.time, not both")
        if self.heater.is_thermometer and (self.sensor or self.columns.temperature):
            raise ValueError(
                "the heater's resistance gives the temperature, so leave out [sensor] and columns.temperature"
            )
        if self.columns.resistance and not self.heater.is_thermometer:
            raise ValueError("columns.resistance needs heater.temperature_coefficient or heater.calibration")
        if self.sensor is None:
            return self
        distance = self.sensor.distance.value
        radius = sum(wire.diameter.value / 2 for wire in (self.heater, self.sensor) if wire.diameter)
        if distance <= radius:
            raise ValueError("sensor.distance, from centre to centre, makes the two wires overlap")
        if self.sample.width and self.sample.width.value <= 2 * distance:
            raise ValueError(
                "sample.width must be over twice sensor.distance, as the heater is in the middle"
            )
        if self.sample.thickness and self.sample.thickness.value <= 2 * radius:
            raise ValueError("sample.thickness must be greater than the wires' diameter")
        return self
