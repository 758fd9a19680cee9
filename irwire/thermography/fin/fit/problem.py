"""What the fits need: which way the heat flows, the tips, and a first idea of the ambient."""

from dataclasses import dataclass, replace

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.quantities import Quantity
from irwire.core.stats.budget import Uncertain, effect, stated
from irwire.thermography.fin.experiment import FinExperiment, Wire
from irwire.thermography.fin.model.convection import heat_transfer_coefficient
from irwire.thermography.fin.model.section import section_of
from irwire.thermography.fin.read.profiles import Profiles, metres_per_unit
from irwire.thermography.imaging.profiles.profile import Profile

DENSE = 30
"""Samples from which a profile shows its own flaws and noise: Student's t is then close to the normal."""
# Priors on the ambient, in K. A wall is only roughly at the temperature of the air, and a thermometer
# elsewhere in the room says little more.
_U_BACKGROUND, _U_THERMOMETER, _U_UNKNOWN = 2.0, 1.0, 100.0
# In standard deviations of the noise. A smaller fall would not fix m to 30 %.
_LEAST_FALL = 8.0
# A ruler and a pixel size agree better than this.
_MOST_LENGTH_MISMATCH = 0.05
# In K; where a fit has most of its weight.
_TYPICAL_RISE = 8.0


@dataclass(frozen=True)
class Samples:
    """One wire's profile, ready to fit. `level` is the temperature, negated if the base is cold."""

    position: Floats
    level: Floats
    u: Floats
    """The noise on each sample; infinite for one that is left out."""
    u_level: float
    width: float = 0.0
    tip: Quantity | None = None
    """The position of the tip, lengthened by D/4 for the heat that its face loses."""
    still_air_m: float | None = None
    """The m that the wire would have in still air, if that is known."""
    correlation: float = 1.0
    """How many neighbouring samples count as one."""
    patterns: tuple[Floats, ...] = ()
    """Shapes that may be added to `level`, each in a share that is fitted and is the same for all wires."""
    contacts: tuple[int, ...] = ()
    """The samples at which a support touches the wire, in order."""

    @property
    def used(self) -> Mask:
        return np.isfinite(self.u)

    @property
    def dense(self) -> bool:
        return len(self.position) >= DENSE

    def only(self, kept: Mask) -> "Samples":
        return replace(self, u=np.where(kept, self.u, np.inf))


def prepare_samples(
    profiles: Profiles, experiment: FinExperiment, notes: Notes
) -> tuple[tuple[Samples, ...], Quantity, int]:
    """The samples, the prior on the ambient, and the sign that makes the base the high end."""
    sign = _heat_flow(profiles)
    samples = tuple(
        Samples(
            p.position,
            sign * p.kelvin,
            np.full(len(p.kelvin), p.noise),
            p.u_level,
            p.width or 0.0,
            _tip(wire, p, profiles, notes),
            _still_air_m(wire, metres_per_unit(profiles)),
        )
        for wire, p in zip(profiles.wires, profiles.profiles, strict=True)
    )
    backgrounds = [profile.background for profile in profiles.profiles if profile.background is not None]
    thermometer = experiment.surroundings.temperature
    if backgrounds:
        return samples, Quantity(sign * float(np.mean(backgrounds)), _U_BACKGROUND), sign
    if thermometer:
        return samples, Quantity(sign * thermometer.value, thermometer.u or _U_THERMOMETER), sign
    return samples, Quantity(min(sign * _ends(p)[1] for p in profiles.profiles), _U_UNKNOWN), sign


def held_ambients(
    choice: str, profiles: Profiles, thermometer: Quantity | None, sign: int, *, semilog: bool
) -> list[Uncertain] | None:
    """Each wire's ambient, where the setting `ambient` takes it from outside the fit."""
    backgrounds = [profile.background for profile in profiles.profiles if profile.background is not None]
    if thermometer and (choice == "stated" or (choice == "auto" and semilog and not backgrounds)):
        return [sign * stated("ambient temperature", thermometer)] * len(profiles.profiles)
    if backgrounds and choice == "background":
        return [sign * level + effect("ambient temperature", 0.0) for level in backgrounds]
    if choice in ("stated", "background"):
        raise IrwireError(
            "bad-settings",
            f'[stages.fit] ambient is "{choice}", but this experiment has no such value.',
            'Give [surroundings] temperature for "stated"; "background" needs images.',
        )
    return None


def _heat_flow(profiles: Profiles) -> int:
    falls = [near - far for near, far in map(_ends, profiles.profiles)]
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
    return sign


def _ends(profile: Profile) -> tuple[float, float]:
    """The temperatures near the base and far from it; of three readings or more, lest one be an outlier."""
    count = max(3, len(profile.kelvin) // 12) if len(profile.kelvin) > 4 else 1
    return float(np.median(profile.kelvin[:count])), float(np.median(profile.kelvin[-count:]))


def _still_air_m(wire: Wire, metres: float | None) -> float | None:
    if not (wire.conductivity and metres and (section := section_of(wire))):
        return None
    h = float(heat_transfer_coefficient(section.convective_diameter, _TYPICAL_RISE))
    return float(metres * (4 * h / (wire.conductivity.value * section.diameter.nominal_value)) ** 0.5)


def _tip(wire: Wire, profile: Profile, profiles: Profiles, notes: Notes) -> Quantity | None:
    tip, length = profile.tip, wire.length
    if length and (profiles.unit != "m" or not profile.base_seen):
        notes.remark(
            "length-unused",
            f"The length of '{wire.name}' was not used: that needs the pixel size, and the block's face in "
            "view.",
        )
    elif length and tip:
        notes.check(
            "tip-mismatch",
            f"{wire.name}: length in the image against the stated one",
            abs(tip.value / length.value - 1),
            at_most=_MOST_LENGTH_MISMATCH,
            warning=f"'{wire.name}' ends {tip.value * 1e3:.1f} mm from the block in the image, not at the "
            f"stated {length.value * 1e3:.1f} mm. The image was believed. Check the pixel size, and state "
            "only the free length.",
        )
    elif length:
        # The face of the block is found to about a sample.
        step = 0.0 if profile.background is None else float(np.median(np.diff(profile.position)))
        tip = Quantity(length.value, float(np.hypot(length.u, step / 2)))
    section, metres = section_of(wire), metres_per_unit(profiles)
    diameter = section.diameter.nominal_value / metres if section and metres else profile.width or 0.0
    return tip and Quantity(tip.value + diameter / 4, tip.u)
