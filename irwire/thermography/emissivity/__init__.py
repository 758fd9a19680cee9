"""Reading frames, allowing for emissivity, and calibrating it."""

from irwire.thermography.emissivity.band import (
    apparent_temperature,
    radiance,
    surface_temperature,
    temperature,
)
from irwire.thermography.emissivity.calibration import calibrate_emissivity
from irwire.thermography.emissivity.profile import EmissivityProfile
from irwire.thermography.emissivity.stages import CorrectEmissivity, ReadFrames, emissivity_in_force

__all__ = [
    "CorrectEmissivity",
    "EmissivityProfile",
    "ReadFrames",
    "apparent_temperature",
    "calibrate_emissivity",
    "emissivity_in_force",
    "radiance",
    "surface_temperature",
    "temperature",
]
