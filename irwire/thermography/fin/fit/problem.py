"""What the fits need: which way the heat flows, the tips, and a first idea of the ambient."""

import numpy as np

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.quantities import Quantity
from irwire.thermography.fin.experiment import FinExperiment, Wire
from irwire.thermography.fin.fit.joint import Samples
from irwire.thermography.fin.read.profiles import Profiles
from irwire.thermography.imaging.profiles.profile import Profile

_U_BACKGROUND = 2.0  # K; a wall is only roughly at the temperature of the air
_U_THERMOMETER = 1.0  # K; nor does a thermometer elsewhere in the room say more
_U_UNKNOWN = 100.0
_LEAST_FALL = 8.0  # in noise
_MOST_LENGTH_MISMATCH = 0.05


def prepare_samples(
    profiles: Profiles, experiment: FinExperiment, notes: Notes
) -> tuple[tuple[Samples, ...], Quantity, int]:
    """The samples, the ambient as far as it is known, and the sign that makes the base the high end."""
    falls = [_fall(profile) for profile in profiles.profiles]
    sign = 1 if sum(falls) > 0 else -1
    for wire, profile, fall in zip(profiles.wires, profiles.profiles, falls, strict=True):
        if sign * fall < _LEAST_FALL * profile.noise:
            raise IrwireError(
                "no-heated-wire",
                f"The temperature of '{wire.name}' does not decay away from the base as a heated wire's "
                "does.",
                "Check that the heater was on, that the wire touches the block, and that positions count "
                "from the base.",
            )
    samples = tuple(
        Samples(
            p.position,
            sign * p.kelvin,
            np.full(len(p.kelvin), p.noise),
            p.u_level,
            _tip(w, p, profiles.unit, notes),
        )
        for w, p in zip(profiles.wires, profiles.profiles, strict=True)
    )
    backgrounds = [profile.background for profile in profiles.profiles if profile.background is not None]
    thermometer = experiment.surroundings.temperature
    if backgrounds:
        return samples, Quantity(sign * float(np.mean(backgrounds)), _U_BACKGROUND), sign
    if thermometer:
        return samples, Quantity(sign * thermometer.value, thermometer.u or _U_THERMOMETER), sign
    return samples, Quantity(min(float(wire.level.min()) for wire in samples), _U_UNKNOWN), sign


def _fall(profile: Profile) -> float:
    count = max(1, len(profile.kelvin) // 12)
    return float(np.median(profile.kelvin[:count]) - np.median(profile.kelvin[-count:]))


def _tip(wire: Wire, profile: Profile, unit: str, notes: Notes) -> Quantity | None:
    tip, length = profile.tip, wire.length
    if length and (unit != "m" or not profile.base_seen):
        notes.remark(
            "length-unused",
            f"The length of '{wire.name}' was not used: that needs the pixel size, and the block's face in "
            "view.",
        )
    elif length and tip:
        mismatch = abs(tip.value / length.value - 1)
        notes.check(
            "tip-mismatch",
            f"{wire.name}: length in the image against the stated one",
            mismatch,
            at_most=_MOST_LENGTH_MISMATCH,
            warning=f"'{wire.name}' ends {tip.value * 1e3:.1f} mm from the block in the image, not at the "
            f"stated {length.value * 1e3:.1f} mm. The image was believed. Check the pixel size, and state "
            "only the free length.",
        )
    elif length:
        # The face of the block is found to about a sample.
        step = float(np.median(np.diff(profile.position))) * (profile.background is not None)
        tip = Quantity(length.value, float(np.hypot(length.u, step / 2)))
    diameter = profile.width or (wire.diameter.value if wire.diameter else 0.0)
    return tip and Quantity(tip.value + diameter / 4, tip.u)
