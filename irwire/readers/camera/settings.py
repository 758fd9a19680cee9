"""The [camera] table of an experiment file."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from irwire.core.quantities import Duration, Length, Quantity, Ratio, Temperature, TemperatureRise, Unit
from irwire.core.settings import Settings
from irwire.core.units import converts_to

COUNTS = "counts"
_SHORTEST_WAVE, _LONGEST_WAVE = 0.7e-6, 30e-6  # from the end of visible light to past any camera's band
RADIOMETRIC_KEYS = (
    "emissivity",
    "reflected_temperature",
    "distance",
    "air_temperature",
    "humidity",
    "window_temperature",
    "window_transmission",
)


class Camera(Settings):
    """How to read a recording. Every key is optional, and overrides what the file itself says."""

    pixel_size: Length | None = None
    """The width of one pixel on the wires."""
    frame_interval: Duration | None = None
    """The time between frames, for files without timestamps."""
    unit: str | None = None
    """The unit of the stored numbers, such as "degC", "K", "cK" or "counts"."""
    scale: TemperatureRise | None = None
    """One step of the stored numbers: temperature = number × scale + offset."""
    offset: Annotated[Quantity, Unit("K", "-100 degC", "any")] | None = None
    """The temperature that a stored zero means."""
    dataset: str | None = None
    """Which of several to read: an HDF5 or MATLAB array, a sheet, or a TIFF's series or channel."""
    frame_axis: Literal["first", "last"] | None = None
    """Which axis of a stack counts frames; by default the last in MATLAB files, else the first."""
    frame_height: Annotated[int, Field(ge=5)] | None = None
    """The rows of each frame, in a text grid that holds frames one under another."""
    turn: Literal["left", "right", "half"] | None = None
    """Turns every frame a quarter anticlockwise, a quarter clockwise, or upside down."""
    reader: Literal["irwire", "flirimageextractor"] = "irwire"
    """What decodes FLIR JPEGs."""
    emissivity: Ratio | None = None
    """Of the coated surface. It replaces the one that the file was saved with."""
    recorded_emissivity: Ratio | None = None
    """The emissivity set in the camera, for files that do not state it; by default 1."""
    reflected_temperature: Temperature | None = None
    """Of the surroundings that the surface mirrors."""
    distance: Annotated[Quantity, Unit("m", "0.3 m", "non-negative")] | None = None
    """From the lens to the wires; for FLIR's files."""
    air_temperature: Temperature | None = None
    """Of the air between the lens and the wires; for FLIR's files."""
    humidity: Annotated[Quantity, Unit("1", "50 %", "non-negative")] | None = None
    """The relative humidity of that air; for FLIR's files."""
    window_temperature: Temperature | None = None
    """Of a window in front of the lens; for FLIR's files."""
    window_transmission: Ratio | None = None
    """The share of the radiation that passes that window; for FLIR's files."""
    band: Literal["long-wave", "mid-wave"] | tuple[Length, Length] | None = None
    """The wavelengths that the camera sees; by default long-wave."""
    calibration: str | None = None
    """A profile written by `irwire calibrate emissivity`."""

    @model_validator(mode="before")
    @classmethod
    def _bare_numbers_take_the_unit(cls, given: Any) -> Any:
        if not isinstance(given, dict) or not isinstance(given.get("unit"), str):
            return given
        bare = [key for key in ("scale", "offset") if _is_bare(given.get(key))]
        return given | {key: f"{given[key]} {given['unit']}" for key in bare}

    @field_validator("unit")
    @classmethod
    def _is_a_temperature_unit(cls, unit: str | None) -> str | None:
        if unit is not None and unit.strip().lower() in (COUNTS, "count"):
            return COUNTS
        if unit is not None and not converts_to(unit, "K"):
            raise ValueError(f'\'{unit}\' is not a unit of temperature; write "degC", "K", "cK" or "counts"')
        return unit

    @field_validator("emissivity", "recorded_emissivity", "humidity", "window_transmission")
    @classmethod
    def _is_a_fraction(cls, share: Quantity | None) -> Quantity | None:
        if share is not None and share.value > 1:
            raise ValueError(f'{share.value:g} is above 1; write a fraction such as 0.9, or "90 %"')
        return share

    @field_validator("band", mode="before")
    @classmethod
    def _is_a_band(cls, band: Any) -> Any:
        if band in (None, "long-wave", "mid-wave"):
            return band
        if isinstance(band, list | tuple) and len(band) == 2:
            short, long = (Unit("m", "8 um").read(edge).value for edge in band)
            if _SHORTEST_WAVE <= short < long <= _LONGEST_WAVE:
                return band
        raise ValueError('write "long-wave", "mid-wave", or two infrared wavelengths like ["8 um", "14 um"]')

    @model_validator(mode="after")
    def _scale_is_complete(self) -> Self:
        if self.scale and not self.offset and self.unit in (None, COUNTS):
            raise ValueError('the scale needs an offset, the temperature of a stored zero, such as "0 K"')
        if self.offset and not self.scale and self.unit in (None, COUNTS):
            raise ValueError('the offset needs a scale, the size of one stored step, such as "0.04 K"')
        return self


def stated_radiometry(camera: Camera) -> dict[str, Any]:
    """The radiometric settings that the user has stated, in SI."""
    return {key: given.value for key in RADIOMETRIC_KEYS if (given := getattr(camera, key))}


def _is_bare(value: Any) -> bool:
    try:
        list(map(float, str(value).split("/")))
    except ValueError:
        return False
    return True
