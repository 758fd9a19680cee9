"""The `[wire]` and `[surroundings]` tables of the methods in which the specimen heats itself."""

import math
from typing import Any, Self

from pydantic import field_validator, model_validator

from irwire.core.errors import IrwireError
from irwire.core.experiment import Experiment
from irwire.core.notes import Notes
from irwire.core.quantities import HeatTransfer, Length, Quantity, Temperature, TemperatureCoefficient
from irwire.core.settings import Settings
from irwire.core.stats.budget import Uncertain, stated
from irwire.core.units import ZERO_CELSIUS
from irwire.electrical.resistance.profile import ResistanceProfile

Inputs = dict[str, Uncertain]
SIDE_LOSS = "side loss"
_ROOM, _ROOM_SPREAD = ZERO_CELSIUS + 22.0, 10.0  # K; a table's value for 20 °C holds to 4 % in this range
_MOST_EXTRAPOLATION = 15.0  # K; the slope of platinum's R(T) changes by 0.5 % over it


class Surroundings(Settings):
    """What the side of the wire loses heat to."""

    temperature: Temperature | None = None
    """The temperature of the clamps and the chamber; by default the experiment's `temperature`."""
    heat_transfer_coefficient: tuple[HeatTransfer, ...] | None = None
    """The loss from the wire's side: one value, or the two that it lies between."""

    @field_validator("heat_transfer_coefficient", mode="wrap")
    @classmethod
    def _one_or_two(cls, given: Any, handler: Any) -> Any:
        if given is None:
            return None
        values = given if isinstance(given, list | tuple) else [given]
        if len(values) not in (1, 2):
            raise ValueError('give one value, or two limits such as ["2 W/m^2/K", "6 W/m^2/K"]')
        return tuple(sorted(handler(values), key=lambda limit: limit.value))

    def ambient(self, experiment: Experiment) -> float:
        """For checks of plausibility: the stated temperature, or else that of a room."""
        given = self.temperature or experiment.temperature
        return given.value if given else _ROOM

    def side_loss(self) -> Inputs:
        """h, if it is given. Between two limits every value is as likely as any other."""
        if self.heat_transfer_coefficient is None:
            return {}
        low, high = self.heat_transfer_coefficient[0], self.heat_transfer_coefficient[-1]
        u = math.hypot((high.value - low.value) / 12**0.5, (low.u + high.u) / 2)
        middle = Quantity((low.value + high.value) / 2, u, low.unit)
        return {SIDE_LOSS: stated("surroundings.heat_transfer_coefficient", middle)}


class Wire(Settings):
    """A round wire or a ribbon, and how its resistance follows its temperature."""

    diameter: Length | None = None
    """The diameter of a round wire."""
    width: Length | None = None
    """The width of a ribbon."""
    thickness: Length | None = None
    """The thickness of a ribbon."""
    temperature_coefficient: TemperatureCoefficient | None = None
    """The relative change of the resistance for one kelvin."""
    reference_temperature: Temperature | None = None
    """What the coefficient is referred to; by default, the temperature of the surroundings."""
    calibration: str | None = None
    """A profile from `irwire calibrate resistance`, in place of the two keys above."""

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        sizes = [size is not None for size in (self.diameter, self.width, self.thickness)]
        if sizes not in ([True, False, False], [False, True, True]):
            raise ValueError("give either a diameter, or a width and a thickness")
        if (self.temperature_coefficient is None) == (self.calibration is None):
            raise ValueError(
                "give either a temperature_coefficient, or the calibration profile that holds it"
            )
        if self.calibration and self.reference_temperature:
            raise ValueError("a calibration profile has its own reference_temperature; leave this one out")
        if self.temperature_coefficient and self.temperature_coefficient.value == 0:
            raise ValueError("with a temperature_coefficient of zero the wire cannot be its own thermometer")
        return self

    def model_inputs(self, experiment: Experiment, surroundings: Surroundings, notes: Notes) -> Inputs:
        """The "area", "perimeter" and "coefficient"; and the side loss, if it is given."""
        area, perimeter = self._cross_section()
        coefficient = self._coefficient(experiment, surroundings.temperature or experiment.temperature, notes)
        return {"area": area, "perimeter": perimeter, "coefficient": coefficient} | surroundings.side_loss()

    def _cross_section(self) -> tuple[Uncertain, Uncertain]:
        if self.diameter:
            diameter = stated("wire.diameter", self.diameter)
            return math.pi * diameter**2 / 4, math.pi * diameter
        assert self.width and self.thickness
        width, thickness = stated("wire.width", self.width), stated("wire.thickness", self.thickness)
        return width * thickness, 2 * (width + thickness)

    def _coefficient(self, experiment: Experiment, ambient: Quantity | None, notes: Notes) -> Uncertain:
        """The temperature coefficient referred to the surroundings, which is what the models need."""
        given, reference = self.temperature_coefficient, self.reference_temperature
        if self.calibration is not None:
            path = experiment.locate(self.calibration)
            profile = ResistanceProfile.load(path)
            notes.used(path)
            judge_profile(profile, ambient, notes)
            given, reference = profile.temperature_coefficient, profile.reference_temperature
        assert given is not None
        coefficient = stated("wire.temperature_coefficient", given)
        if reference is None:
            _note_missing_reference(given.value, ambient, notes)
            return coefficient
        if ambient is None:
            raise IrwireError(
                "bad-settings",
                f"The temperature coefficient is referred to {_celsius(reference.value)}, and the "
                "temperature of the surroundings, to which it must be converted, is not given.",
                'Add a line such as temperature = "23 degC" under [surroundings].',
            )
        if given.value == 0 or 1 + given.value * (ambient.value - reference.value) <= 0:
            cause = f"This temperature coefficient gives no usable resistance at {_celsius(ambient.value)}."
            raise IrwireError("bad-settings", cause, "Give the coefficient near the temperature of the test.")
        shift = stated("surroundings.temperature", ambient) - stated("wire.reference_temperature", reference)
        return coefficient / (1 + coefficient * shift)  # the same line R(T), from another point on it


def _celsius(kelvin: float) -> str:
    return f"{kelvin - ZERO_CELSIUS:.4g} °C"


def _note_missing_reference(coefficient: float, ambient: Quantity | None, notes: Notes) -> None:
    taken = "The temperature coefficient is taken as referred to the temperature of the surroundings"
    remedy = "Give reference_temperature under [wire], and temperature under [surroundings]."
    if ambient and abs(ambient.value - _ROOM) > _ROOM_SPREAD:
        shift = abs(coefficient * (ambient.value - ZERO_CELSIUS - 20))
        notes.warn(
            "coefficient-reference",
            f"{taken}, {_celsius(ambient.value)}. If it is a table's value for 20 °C, it is off by "
            f"{shift:.0%} there, and the conductivity with it. {remedy}",
        )
    else:
        shift = abs(coefficient * ((ambient.value if ambient else _ROOM) - ZERO_CELSIUS))
        notes.remark(
            "coefficient-reference",
            f"{taken}. One referred to 0 °C differs by about {shift:.0%}, and would shift the conductivity "
            f"as much. {remedy}",
        )


def judge_profile(profile: ResistanceProfile, ambient: Quantity | None, notes: Notes) -> None:
    for warning in profile.warnings:
        notes.warn("calibration-doubtful", f"The resistance calibration had a warning: {warning}")
    if ambient and profile.temperature_range:
        low, high = (limit.value for limit in profile.temperature_range)
        notes.check(
            "outside-calibration",
            "distance of the surroundings from the calibrated temperatures",
            max(low - ambient.value, ambient.value - high, 0.0),
            at_most=_MOST_EXTRAPOLATION,
            unit="K",
            warning=f"The surroundings are at {_celsius(ambient.value)}, and the resistance was calibrated "
            f"from {_celsius(low)} to {_celsius(high)}. R(T) may not stay straight that far, and the "
            "conductivity is proportional to its slope. Calibrate around the temperature of the test.",
        )
