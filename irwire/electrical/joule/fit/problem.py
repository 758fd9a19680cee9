"""What is known and what is sought, and the voltages that they predict.

Values go by name. Those that each length has for itself are numbered: "length 0", "cold 0", "offset 0".
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from irwire.core.arrays import Floats, Integers, Mask
from irwire.core.stats.budget import Uncertain, effect
from irwire.electrical.joule.model import Conductor, continued_rise
from irwire.electrical.joule.read.log import switched_on
from irwire.electrical.joule.read.readings import Readings, settings_of
from irwire.electrical.wire.settings import SIDE_LOSS as SIDE_LOSS

CONDUCTIVITY = "conductivity"
PER_LENGTH = "resistance per length"
OFFSET = "offset"

Values = Mapping[str, float]


@dataclass(frozen=True)
class Problem:
    readings: Readings
    inputs: Mapping[str, Uncertain]
    unknowns: tuple[str, ...]
    adjustable: frozenset[str] = frozenset()
    """Inputs that are fitted too, with their stated value and uncertainty as a prior."""
    voltage_noise: float | None = None

    @cached_property
    def lengths(self) -> Floats:
        return np.unique(self.readings.length)

    @cached_property
    def piece(self) -> Integers:
        """For each reading, the number of its length."""
        return np.searchsorted(self.lengths, self.readings.length)

    @cached_property
    def on(self) -> Mask:
        return switched_on(self.readings.current)

    @cached_property
    def known(self) -> dict[str, float]:
        return {name: float(value.nominal_value) for name, value in self.inputs.items()}

    @cached_property
    def cold_ratio(self) -> Floats:
        """A measured cold resistance over the mean of its length's, which follows the room's drift."""
        measured = np.nan_to_num(self.readings.cold_resistance, nan=1.0)
        return measured / (np.bincount(self.piece, measured) / np.bincount(self.piece))[self.piece]

    def seeking(self, name: str) -> "Problem":
        inputs = {key: value for key, value in self.inputs.items() if key != name}
        unknowns = tuple(dict.fromkeys((*self.unknowns, name)))
        return replace(self, inputs=inputs, unknowns=unknowns, adjustable=self.adjustable - {name})

    def holding(self, name: str, value: float) -> "Problem":
        unknowns = tuple(key for key in self.unknowns if key != name)
        inputs = {**self.inputs, name: value + effect(name, 0.0)}
        return replace(self, inputs=inputs, unknowns=unknowns, adjustable=self.adjustable - {name})

    def each(self, values: Values, name: str) -> Floats:
        """A numbered value for each reading; zero where there is none."""
        return np.array([values.get(f"{name} {n}", 0.0) for n in range(len(self.lengths))])[self.piece]

    def cold(self, values: Values) -> Floats:
        """The resistance of the unheated wire alone."""
        if PER_LENGTH in values:
            return values[PER_LENGTH] * self.each(values, "length")
        return self.each(values, "cold") * self.cold_ratio

    def conductor(self, values: Values) -> Conductor:
        return Conductor(
            values["area"],
            values["perimeter"],
            self.cold(values) / self.each(values, "length"),
            values["coefficient"],
            values[CONDUCTIVITY],
            values[SIDE_LOSS],
        )

    def current(self, values: Values) -> Floats:
        return self.readings.current * values["current gain"]

    def wire_voltage(self, values: Values) -> Floats:
        """The measured voltage, less all that does not come from the wire."""
        read = self.readings.voltage + values["unsettled"] * self.readings.unsettled
        offset = values.get(OFFSET, 0.0) + self.each(values, OFFSET)
        return read * values["voltage gain"] - offset - values["series"] * self.current(values)

    def rise(self, values: Values) -> Floats:
        """The mean rise that the model gives."""
        return continued_rise(self.conductor(values), self.each(values, "length"), self.current(values))

    def measured_rise(self, values: Values) -> Floats:
        """The mean rise that the resistance shows; zero where the current is off."""
        cold_voltage = np.where(self.on, self.cold(values) * self.current(values), 1.0)
        return np.where(self.on, self.wire_voltage(values) / cold_voltage - 1, 0.0) / values["coefficient"]

    def heating_voltage(self, values: Values) -> Floats:
        """The part of the voltage that the rise makes."""
        return self.current(values) * self.cold(values) * values["coefficient"] * self.rise(values)

    def residuals(self, values: Values) -> Floats:
        """Measured less modelled voltage."""
        cold_voltage = self.current(values) * self.cold(values)
        return self.wire_voltage(values) - cold_voltage - self.heating_voltage(values)


def heating_levels(readings: Readings) -> Integers:
    """For each length in rising order, how many different sizes of current it was read at."""
    size = np.abs(readings.current)
    on = switched_on(readings.current)
    chosen = (on & (readings.length == length) for length in np.unique(readings.length))
    return np.array([len(set(settings_of(size[rows], size.max()))) for rows in chosen])
