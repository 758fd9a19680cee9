"""A digital lock-in by least squares, which needs neither whole periods nor even sampling."""

from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Complexes, Floats
from irwire.core.errors import IrwireError
from irwire.core.signal.harmonics import fit_harmonics, refine_frequency, strongest_frequency, synthesise
from irwire.electrical.three_omega.read.sweep import Capture

HIGHEST_ORDER = 7  # the heating mixes orders up to this one into the third
FEWEST_SAMPLES = 24  # seven harmonics take 15 numbers, and the noise needs some more
_FEWEST_PERIODS = 0.98  # one, less the error of the fitted frequency
_NEAR = 15  # lines of the spectrum to each side, which give the noise to 10 %


@dataclass(frozen=True)
class Harmonics:
    """Peak phasors of orders 0 to 7, turned so that the current is a cosine."""

    frequency: float
    current: Complexes
    voltage: Complexes
    u: float
    """Of each part of the thermal third harmonic."""
    unexplained: float
    """The rms current that is no harmonic, over that of the fundamental."""
    leftover: Floats
    """At each sample, what is not periodic in the voltage, less the ohmic part of that in the current."""


def thermal_third(voltage: Complexes, current: Complexes) -> Complexes:
    """The third harmonic of a voltage spectrum, less what the source's own third harmonic drops.

    The impedance comes from the fundamental, since no stated resistance is good enough. Its reactive part
    (inductance, or a lag between the channels) triples at 3ω; its thermal part does not.
    """
    impedance = voltage[..., 1] / current[..., 1]
    third = voltage[..., 3] - impedance * current[..., 3]
    reactance = (impedance - third / current[..., 1]).imag
    return third - 2j * reactance * current[..., 3]


def demodulate(capture: Capture) -> Harmonics:
    """Find the frequency of the current, and the harmonics of both channels."""
    if len(capture.time) < FEWEST_SAMPLES or not np.ptp(capture.current) or not np.ptp(capture.time):
        raise _unusable(capture, "holds too few samples, or no alternating current")
    time = capture.time - (capture.time[0] + capture.time[-1]) / 2
    if (np.diff(time) < 0).any():
        raise _unusable(capture, "has a time that runs backwards")
    frequency = strongest_frequency(time, capture.current)
    per_period = (len(time) - 1) / (np.ptp(time) * frequency)
    highest = min(HIGHEST_ORDER, int(per_period / 2 - 0.25))
    if highest < 3:
        raise _unusable(capture, f"has {per_period:.1f} samples a period, too few to show a third harmonic")
    for orders in (1, highest):
        frequency = refine_frequency(time, capture.current, frequency, orders)
        if not np.ptp(time) * frequency >= _FEWEST_PERIODS * (1 - 1 / per_period):
            raise _unusable(capture, "is shorter than one period")
    angle = 2 * np.pi * frequency * time
    channels = np.column_stack([capture.current, capture.voltage])
    phasors, variances = fit_harmonics(angle, channels, highest)
    residuals = channels - np.column_stack([synthesise(angle, channel) for channel in phasors])
    leftover = residuals[:, 1] - (phasors[1, 1] / phasors[0, 1]).real * residuals[:, 0]
    phasors = np.pad(phasors, ((0, 0), (0, HIGHEST_ORDER - highest)))
    current, voltage = phasors * np.exp(-1j * np.angle(phasors[0, 1]) * np.arange(HIGHEST_ORDER + 1))
    white = float(leftover @ leftover) / (len(time) - 2 * highest - 2)
    noise = max(white, _noise_near(leftover, 3 * len(time) / per_period))
    return Harmonics(
        frequency=frequency,
        current=current,
        voltage=voltage,
        u=float(np.sqrt(noise * variances[3])),
        unexplained=float(residuals[:, 0].std() * 2**0.5 / abs(current[1])),
        leftover=leftover,
    )


def _unusable(capture: Capture, fault: str) -> IrwireError:
    remedy = "Record one frequency a file, over one period or more, with 16 or more samples a period."
    return IrwireError("bad-waveform", f"The waveform {fault}.", remedy, capture.name)


def _noise_near(leftover: Floats, cycles: float) -> float:
    """The variance of white noise as strong as `leftover` is around `cycles` per record."""
    power = np.abs(np.fft.rfft(leftover)) ** 2 / len(leftover)
    return float(power[max(1, round(cycles) - _NEAR) : round(cycles) + _NEAR + 1].mean())
