"""What the fits need: which way the heat flows, the tips, and a first idea of the ambient."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.quantities import Quantity
from irwire.core.stats.budget import Uncertain, effect, stated
from irwire.core.stats.noise_model import NoiseModel
from irwire.thermography.fin.experiment import Wire
from irwire.thermography.fin.model.section import section_of
from irwire.thermography.fin.read.profiles import Profiles, metres_per_unit
from irwire.thermography.imaging.profiles.profile import Profile

DENSE = 30
"""Samples from which a profile shows its own flaws and noise: Student's t is then close to the normal."""
U_THERMOMETER = 1.0
"""K. A thermometer elsewhere in the room says no more than this about the air at the wires."""
# In K. A wall is only roughly at the temperature of the air, and the cold end of a wire says nothing.
_U_BACKGROUND, _U_UNKNOWN = 2.0, 100.0
# In standard deviations of the noise. A smaller fall would not fix m to 30 %.
_LEAST_FALL = 8.0
# A ruler and a pixel size agree better than this.
_MOST_LENGTH_MISMATCH = 0.05
# In K; where a fit has most of its weight.
_TYPICAL_RISE = 8.0


@dataclass(frozen=True)
class Samples:
    """One wire's profile, ready to fit. Lengths are in `unit`."""

    name: str
    profile: Profile
    unit: str
    sign: int
    """−1 if the base is cold, and otherwise 1."""
    position: Floats
    level: Floats
    """The temperature times `sign`, so that it falls from the base."""
    used: Mask
    u: Floats
    """The noise on each sample."""
    noise: NoiseModel
    """That noise as a floor and a share of the rise."""
    tip: Quantity | None
    """The position of the tip, lengthened by D/4 for the heat that its face loses."""
    still_air_m: float | None
    """The m that the wire would have in still air, if that is known."""
    correlation: float = 1.0
    """How many neighbouring samples count as one."""
    patterns: tuple[Floats, ...] = ()
    """Shapes that may be added to `level`, each in a share that is fitted and is the same for all wires."""
    contacts: tuple[int, ...] = ()
    """The samples at which a support touches the wire, in order."""

    @property
    def dense(self) -> bool:
        return len(self.position) >= DENSE

    @property
    def effective_u(self) -> Floats:
        """`u`, widened so that the samples can count as independent."""
        return self.u * self.correlation**0.5

    def only(self, kept: Mask) -> "Samples":
        return replace(self, used=self.used & kept)


def prepare_samples(profiles: Profiles, notes: Notes) -> tuple[Samples, ...]:
    sign, metres = _heat_flow(profiles), metres_per_unit(profiles)
    return tuple(
        Samples(
            name=str(wire.name),
            profile=profile,
            unit=profiles.unit,
            sign=sign,
            position=profile.position,
            level=sign * profile.kelvin,
            used=np.ones(len(profile.kelvin), dtype=bool),
            u=np.full(len(profile.kelvin), profile.noise),
            noise=NoiseModel(profile.noise, 0.0),
            tip=_tip(wire, profile, profiles, notes),
            still_air_m=_still_air_m(wire, metres),
        )
        for wire, profile in zip(profiles.wires, profiles.profiles, strict=True)
    )


def ambient_prior(samples: Sequence[Samples], thermometer: Quantity | None) -> Quantity:
    """As a level, like those of the samples."""
    if backgrounds := _backgrounds(samples):
        return Quantity(float(np.mean(backgrounds)), _U_BACKGROUND)
    if thermometer:
        return Quantity(samples[0].sign * thermometer.value, thermometer.u or U_THERMOMETER)
    return Quantity(min(_ends(wire.level)[1] for wire in samples), _U_UNKNOWN)


def held_ambients(
    choice: str, samples: Sequence[Samples], thermometer: Quantity | None, *, semilog: bool
) -> list[Uncertain] | None:
    """Each wire's ambient level, where the setting `ambient` takes it from outside the fit."""
    backgrounds = _backgrounds(samples)
    if thermometer and (choice == "stated" or (choice == "auto" and semilog and not backgrounds)):
        return [samples[0].sign * stated("ambient temperature", thermometer)] * len(samples)
    if backgrounds and choice == "background":
        return [level + effect("ambient temperature", 0.0) for level in backgrounds]
    if choice in ("stated", "background"):
        raise IrwireError(
            "bad-settings",
            f'[stages.fit] ambient is "{choice}", but this experiment has no such value.',
            'Give [surroundings] temperature for "stated"; "background" needs images.',
        )
    return None


def _backgrounds(samples: Sequence[Samples]) -> list[float]:
    return [wire.sign * wire.profile.background for wire in samples if wire.profile.background is not None]


def _heat_flow(profiles: Profiles) -> int:
    falls = [near - far for near, far in (_ends(profile.kelvin) for profile in profiles.profiles)]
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


def _ends(values: Floats) -> tuple[float, float]:
    """Near the base and far from it; of three readings or more, lest one be an outlier."""
    count = max(3, len(values) // 12) if len(values) > 4 else 1
    return float(np.median(values[:count])), float(np.median(values[-count:]))


def _still_air_m(wire: Wire, metres: float | None) -> float | None:
    if wire.conductivity and metres and (section := section_of(wire)):
        return metres * section.predicted_m(wire.conductivity.value, _TYPICAL_RISE)
    return None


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
