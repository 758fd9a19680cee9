"""The profile that `irwire calibrate emissivity` writes."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from irwire.core.calibration import CalibrationProfile
from irwire.core.quantities import Length, Quantity, Ratio, Temperature, TemperatureRise, Unit
from irwire.core.settings import Settings

Difference = Annotated[Quantity, Unit("K", "0.05 K", "any", difference=True)]


class CountsCurve(Settings):
    """counts = gain / (exp(b / T) − 1) − offset, for the surface that was calibrated."""

    gain: Annotated[float, Field(gt=0)]
    """In counts."""
    b: TemperatureRise
    """The second radiation constant over the camera's effective wavelength."""
    offset: float
    """In counts."""
    uncertainty: Difference
    """Of a temperature read from the curve, at worst, between the calibration points."""


class CalibrationPoint(Settings):
    """One known temperature."""

    data: str
    """The name of its recording."""
    temperature: Temperature
    """As the thermometer read it."""
    residual: Difference
    """What the calibrated camera reads there, less that temperature."""


class EmissivityProfile(CalibrationProfile):
    """What a calibration found: an emissivity, or for raw counts their curve."""

    _named_under = "camera"

    kind: Literal["emissivity"] = "emissivity"
    """What was calibrated."""
    emissivity: Ratio | None = None
    """Of the coated surface, with its standard uncertainty."""
    reflected_temperature: Temperature | None = None
    """Of the surroundings during the calibration, as stated or as fitted."""
    recorded_emissivity: Ratio | None = None
    """The emissivity that the camera was set to."""
    band: Literal["long-wave", "mid-wave"] | tuple[Length, Length] | None = None
    """The wavelengths that the camera sees."""
    warnings: tuple[str, ...] = ()
    """Those of the calibration. Each run that uses the profile repeats them."""
    counts: CountsCurve | None = None
    """For a camera that gives raw counts, their curve in place of an emissivity."""
    points: tuple[CalibrationPoint, ...] = ()
    """The known temperatures that were fitted."""

    @model_validator(mode="after")
    def _holds_one_result(self) -> Self:
        if (self.emissivity is None) == (self.counts is None):
            raise ValueError("a profile holds either an emissivity or a [counts] curve")
        if self.counts and len(self.points) < 2:
            raise ValueError("a [counts] curve needs the [[points]] that it was fitted to")
        return self
