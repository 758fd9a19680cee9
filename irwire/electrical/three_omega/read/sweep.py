"""The records of a 3ω experiment, as they pass between the stages."""

from dataclasses import dataclass, replace

import numpy as np

from irwire.core.arrays import Complexes, Floats, Integers, Mask

_DIFFERENT = 1.05  # a ratio; a source wanders by far less, and a sweep has larger steps


@dataclass(frozen=True)
class Capture:
    """Current and voltage sampled at one frequency."""

    name: str
    time: Floats
    current: Floats
    voltage: Floats


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """The third harmonic at each frequency and current. All amplitudes are peak values."""

    frequency: Floats
    """Of the current."""
    current: Floats
    voltage: Complexes
    """X + iY in any sign convention; or, without `has_phase`, the magnitude."""
    has_phase: bool = True
    u: Floats | None = None
    """The standard uncertainty of X and of Y, where the records show it."""
    distortion: Complexes | None = None
    """From waveforms: the harmonics of the current over its fundamental, shape (points, orders from 0).
    `voltage` is then free of their ohmic part, and its phase is that of a cosine reference."""
    resistance: Floats | None = None
    """From waveforms: the voltage in phase with the current, over the current."""

    def take(self, rows: Mask | Integers) -> "Sweep":
        arrays = (name for name, value in vars(self).items() if isinstance(value, np.ndarray))
        return replace(self, **{name: getattr(self, name)[rows] for name in arrays})

    def magnitudes(self) -> "Sweep":
        return replace(self, voltage=np.abs(self.voltage) + 0j, has_phase=False)

    def current_spectrum(self) -> Complexes:
        shape = np.array([0j, 1]) if self.distortion is None else self.distortion
        return self.current[:, None] * shape

    def frequencies(self) -> int:
        """How many clearly different frequencies there are."""
        return _levels(self.frequency)

    def currents(self) -> int:
        """How many clearly different currents there are."""
        return _levels(self.current)


@dataclass(frozen=True)
class Records:
    """What the files hold: a lock-in's readings, or else raw waveforms."""

    readings: Sweep | None = None
    captures: tuple[Capture, ...] = ()


def _levels(values: Floats) -> int:
    count, last = 0, 0.0
    for value in np.sort(values):
        if value > _DIFFERENT * last:
            count, last = count + 1, value
    return count
