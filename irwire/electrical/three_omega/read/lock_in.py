"""Raw waveforms to a sweep, with the checks that only waveforms allow."""

from dataclasses import replace

import numpy as np

from irwire.core.arrays import Complexes
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.progress import track
from irwire.core.signal.steady import FEWEST_SAMPLES, find_steady
from irwire.core.stage import Stage
from irwire.electrical.three_omega.read.demodulation import Harmonics, demodulate, thermal_third
from irwire.electrical.three_omega.read.sweep import Capture, Records, Sweep

_MOST_UNEXPLAINED = 0.2  # of the current; two frequencies in one record leave far more
_MOST_DISTORTION = 0.1  # the orders that are left out then matter by about 1 %
_NEGLIGIBLE_EVEN = 0.002  # its square, which reaches 3ω, is 4 parts in a million
_MOST_BLOCKS = 40  # they place the end of a drift to a few percent of the record
_OFFSET = 0.3  # of the ohmic voltage; a direct current that is real drops that to within the heating
_CLIPPED = 1.5  # times the share of a sinusoid at its extreme; noise only lowers that share
# A drift leaks into 3ω in inverse proportion to the number of periods. This share of 3ω for each period, up
# to the second figure, costs about 0.1 %.
_DRIFT_PER_PERIOD, _MOST_DRIFT = 0.01, 0.3


class LockIn(Stage):
    """Take the third harmonic from each waveform. A lock-in's own readings pass through."""

    settle: bool = True
    """Leave out the start of a waveform in which the wire is still warming."""

    def __call__(self, records: Records, notes: Notes) -> Sweep:
        if records.readings is not None:
            return records.readings
        found = [self._harmonics(capture, notes) for capture in track(records.captures, "Demodulating")]
        current = np.array([harmonics.current for harmonics in found])
        voltage = np.array([harmonics.voltage for harmonics in found])
        voltage *= np.sign(voltage[:, 1:2].real)  # the voltage leads may be crossed
        distortion = _distortion(current, voltage)
        worst = float(np.linalg.norm(distortion[:, 2:], axis=1).max())
        notes.check(
            "distorted-current",
            "harmonic distortion of the current",
            worst,
            at_most=_MOST_DISTORTION,
            warning=f"The current has {worst:.0%} of harmonic distortion. The model follows it only up to "
            "the seventh harmonic, so the result may be off. Use a cleaner source, within its range.",
        )
        return Sweep(
            frequency=np.array([harmonics.frequency for harmonics in found]),
            current=current[:, 1].real,
            voltage=thermal_third(voltage, current),
            u=np.maximum([harmonics.u for harmonics in found], 1e-12 * np.abs(voltage[:, 1])),
            distortion=distortion,
            resistance=(voltage[:, 1] / current[:, 1]).real,
        )

    def _harmonics(self, capture: Capture, notes: Notes) -> Harmonics:
        harmonics = demodulate(capture)
        if harmonics.unexplained > _MOST_UNEXPLAINED or not abs(harmonics.voltage[1].real) > 0:
            raise IrwireError(
                "bad-waveform",
                "The current and the voltage are not oscillations of one frequency and amplitude.",
                "Record one frequency a file, or add a frequency column; check [columns].",
                capture.name,
            )
        if _clipped(capture, harmonics):
            notes.warn(
                "clipped-waveform",
                f"{capture.name}: a channel stays at its extreme value, so it was probably clipped. That "
                "makes a false third harmonic. Record again on a wider range.",
            )
        start = _steady_start(capture, harmonics, notes) if self.settle else 0
        if start:
            notes.remark("start-left-out", f"{capture.name}: the start is left out, as the wire was warming.")
            later = {name: getattr(capture, name)[start:] for name in ("time", "current", "voltage")}
            return demodulate(replace(capture, **later))
        return harmonics


def _distortion(current: Complexes, voltage: Complexes) -> Complexes:
    shape = current / current[:, 1:2]
    # A direct current that drops no voltage is only the offset of the channel.
    ohmic = current[:, 0] * voltage[:, 1].real / current[:, 1].real
    shape[np.abs(voltage[:, 0] - ohmic) > _OFFSET * np.abs(ohmic), 0] = 0
    # Even harmonics reach 3ω only in second order, and leaving them out halves the model's size.
    if np.abs(shape[:, ::2]).max() < _NEGLIGIBLE_EVEN:
        shape[:, ::2] = 0
    return shape


def _clipped(capture: Capture, harmonics: Harmonics) -> bool:
    """Whether a channel sits at an extreme far longer than a sinusoid rounded to its steps would."""
    per_period = len(capture.time) / (np.ptp(capture.time) * harmonics.frequency)
    for channel in (capture.current, capture.voltage):
        steps = np.diff(np.unique(channel)) / np.ptp(channel)
        # Numbers written to so many digits are coarser at the extremes than near zero.
        for extreme, step in ((channel.min(), steps[:10].min()), (channel.max(), steps[-10:].min())):
            if np.mean(channel == extreme) > _CLIPPED * (2 / np.pi * step**0.5 + 2 / per_period):
                return True
    return False


def _steady_start(capture: Capture, harmonics: Harmonics, notes: Notes) -> int:
    """The first sample of the stretch in which the resistance, period by period, no longer drifts."""
    cycles = (capture.time - capture.time[0]) * harmonics.frequency
    periods = cycles[-1] + 0.01  # so that the last one counts, though its last sample is missing
    span = int(np.ceil(periods / _MOST_BLOCKS))
    blocks = int(periods // span)
    if blocks < FEWEST_SAMPLES:
        return 0
    edges = np.unique(np.searchsorted(cycles, np.arange(blocks + 1) * span))
    swing = (capture.current - harmonics.current[0].real)[: edges[-1]]
    weights = np.add.reduceat(swing**2, edges[:-1])
    resistance = np.add.reduceat(harmonics.leftover[: edges[-1]] * swing, edges[:-1]) / weights
    third = abs(thermal_third(harmonics.voltage, harmonics.current) / harmonics.current[1])
    tolerance = min(_DRIFT_PER_PERIOD * cycles[-1], _MOST_DRIFT) * third
    noise = harmonics.leftover[edges[len(edges) // 2] :].std() / weights.mean() ** 0.5
    steady = find_steady(cycles[edges[:-1]], resistance, float(tolerance), float(noise))
    if not steady.settled:
        notes.warn(
            "not-steady",
            f"{capture.name}: the resistance drifts to the end of the waveform, so the wire had not reached "
            "its periodic state. Wait longer after each change of current before recording.",
        )
    return int(edges[steady.start])
