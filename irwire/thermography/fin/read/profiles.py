"""The wires of an experiment, each with its profile."""

from dataclasses import dataclass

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
