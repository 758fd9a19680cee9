"""The wires of an experiment, each with its profile."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from irwire.thermography.fin.experiment import Wire
from irwire.thermography.imaging.profiles.profile import Profile


@dataclass(frozen=True)
class Profiles:
    wires: tuple[Wire, ...]
    profiles: tuple[Profile, ...]
    unit: str
    """"m", or "px" where the size of a pixel is not known."""


@dataclass(frozen=True)
class ViewProfiles:
    """The profiles of each view, before they are joined; None where a view does not show a wire."""

    wires: tuple[Wire, ...]
    views: tuple[tuple[Profile | None, ...], ...]
    unit: str


def metres_per_unit(profiles: Profiles) -> float | None:
    """The length of the profiles' unit; for pixels, as the wires' known sizes show it."""
    if profiles.unit == "m":
        return 1.0
    pairs = zip(profiles.wires, profiles.profiles, strict=True)
    scales = [wire.breadth.value / profile.width for wire, profile in pairs if wire.breadth and profile.width]
    return float(np.mean(scales)) if scales else None


class DistanceAxis(NamedTuple):
    """How a figure shows positions."""

    scale: float
    unit: str

    @property
    def label(self) -> str:
        return f"distance from the base ({self.unit})"


def distance_axis(profiles: Profiles) -> DistanceAxis:
    return DistanceAxis(1e3, "mm") if profiles.unit == "m" else DistanceAxis(1.0, profiles.unit)
