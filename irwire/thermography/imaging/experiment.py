"""The keys of an experiment that is filmed."""

import math
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from irwire.core.experiment import Experiment
from irwire.core.quantities import Length, Position, Quantity, Unit
from irwire.core.settings import Settings
from irwire.readers.camera import Camera

Region = tuple[int, int, int, int]
"""Left, top, right and bottom, in pixels from 0."""
_MOST_ANGLE = math.radians(70)
"""From farther aside, a pixel covers three times its width of wire, and little of it is in focus."""
_WIDEST_FIELD = math.radians(120)
"""A wider lens is a fisheye, which is no pinhole with a distortion."""
_MOST_DISTORTION = 0.4
"""About what the widest such lens has."""


class PlacedCamera(Camera):
    """How to read a recording, and how the camera stood. The wires' widths show what is left out."""

    field_of_view: Annotated[Quantity, Unit("rad", "45 deg")] | None = None
    """The angle that the longer side of the frame spans."""
    pan: Annotated[Quantity, Unit("rad", "20 deg", "any")] | None = None
    """How far the plane of the wires is turned from facing the camera; positive if its right is farther."""
    tilt: Annotated[Quantity, Unit("rad", "20 deg", "any")] | None = None
    """The same for top and bottom; positive if the top of the picture is farther away."""
    distortion: Annotated[Quantity, Unit("1", "-4 %", "any")] | None = None
    """How far the lens moves the corners of the picture outward; negative for barrel distortion."""

    @model_validator(mode="before")
    @classmethod
    def _takes_a_plain_camera(cls, given: Any) -> Any:
        if not isinstance(given, Camera) or isinstance(given, cls):
            return given
        return {key: getattr(given, key) for key in given.model_fields_set}

    @field_validator("field_of_view", "pan", "tilt")
    @classmethod
    def _is_a_usable_angle(cls, angle: Quantity | None, info: ValidationInfo) -> Quantity | None:
        most = _WIDEST_FIELD if info.field_name == "field_of_view" else _MOST_ANGLE
        if angle and abs(angle.value) > most:
            degrees, limit = math.degrees(angle.value), math.degrees(most)
            raise ValueError(f"{degrees:.0f}° is past the {limit:.0f}° that can be corrected")
        return angle

    @field_validator("distortion")
    @classmethod
    def _is_a_small_share(cls, share: Quantity | None) -> Quantity | None:
        if share and abs(share.value) > _MOST_DISTORTION:
            raise ValueError(f'{share.value:.0%} is past ±{_MOST_DISTORTION:.0%}; write it like "-4 %"')
        return share


class Specimen(Settings):
    """What the picture can show of a wire, and where to look for it."""

    name: str | None = None
    """What the report calls it."""
    diameter: Length | None = None
    """The outer diameter of a wire or a tube."""
    inner_diameter: Length | None = None
    """The inner diameter of a tube."""
    width: Length | None = None
    """The side of a strip or a bar that faces the camera."""
    thickness: Length | None = None
    """The other side of a strip or a bar."""
    region: Region | None = None
    """A rectangle around it: left, top, right and bottom, in pixels from 0."""
    points: Annotated[tuple[tuple[float, float], ...], Field(min_length=2, max_length=100)] | None = None
    """Column and row of points along the wire, from its base on."""

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        if (self.width is None) != (self.thickness is None):
            raise ValueError("a strip or a bar needs both width and thickness")
        if self.width and (self.diameter or self.inner_diameter):
            raise ValueError("give either a diameter, or width and thickness")
        if self.inner_diameter and self.diameter and self.inner_diameter.value >= self.diameter.value:
            raise ValueError("inner_diameter must be less than diameter")
        return self

    @property
    def breadth(self) -> Quantity | None:
        """Its size across, as the camera sees it."""
        return self.width or self.diameter


class View(Settings):
    """One position of a sliding table."""

    data: str
    """The file or folder of this view's frames."""
    offset: Position
    """How far the view has moved toward the tips."""


class CameraExperiment(Experiment):
    """An experiment whose data are frames: those of `views`, else of `data`, else of its own folder."""

    camera: PlacedCamera = Field(default_factory=PlacedCamera)
    """The camera, and how its files are read."""
    views: tuple[View, ...] = ()
    """The positions of a sliding table, in place of `data`."""
    wires: tuple[Specimen, ...] = ()

    def recording_paths(self) -> list[Path]:
        """The file or folder of each view."""
        return [self.locate(name) for name in [view.data for view in self.views] or [self.data or "."]]
