"""The wires of an experiment, each with its profile."""

from dataclasses import dataclass

from irwire.thermography.fin.experiment import Wire
from irwire.thermography.imaging.profile import Profile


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
