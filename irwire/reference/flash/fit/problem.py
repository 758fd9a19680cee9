"""A shot as a least-squares problem, and the effects that it may hold.

Inside it, times are in half times from the shot and the signal is in peak heights, both as first guessed.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.signal.binning import block_means
from irwire.core.stats.least_squares import Fit, Parameter, Prior, least_squares
from irwire.reference.flash.experiment import Pulse, Sample
from irwire.reference.flash.fit.start import BLOCKS_PER_HALF_TIME, Guess, template
from irwire.reference.flash.model import Disc, PulseShape, half_rise, pulse_response

Values = Mapping[str, float]

USUAL_ASPECT = 0.4
"""Thickness over radius where no diameter is stated: that of a disc 2.5 mm thick and 12.7 mm wide."""
_MOST_BLOCKS = 2000  # for a window far longer than the usual one, which has up to 750
_MOST_STEPS = 20  # a model that suits the record takes under ten, and one that does not may crawl for ever


@dataclass(frozen=True)
class Effect:
    """A parameter that is zero unless the record calls for it: a spike-and-slab prior."""

    words: str
    probability: float
    """That a shot has it, before the record is seen."""
    sigma: float
    """Its size in a shot where it is strong."""
    lower: float = -np.inf


# Every disc loses heat. The others are faults of an instrument or rare in a sample, so each must show itself.
EFFECTS = {
    "loss": Effect("heat loss", 0.99, 2.0, lower=0.0),
    "rim": Effect("the rim's own loss", 0.02, 0.7, lower=0.0),
    "pulse": Effect("pulse length", 0.1, 0.5, lower=0.0),
    "delay": Effect("time of the shot", 0.005, 0.3),
    "drift": Effect("drift", 0.2, 0.02),
    "glare": Effect("glare", 0.05, 1.0),
    "step": Effect("step", 0.1, 0.3),
    "absorption": Effect("absorption in depth", 0.1, 0.3, lower=0.0),
    "exchange": Effect("radiation between the faces", 0.1, 0.3, lower=0.0),
}
JUMPS = ("step", "absorption", "exchange")
"""The effects that make the signal jump at the shot."""
# How fast glare fades, per half time: a detector has usually recovered by the foot of the rise.
_FADING = Prior(7.0, 1.5, log=True)
# Without a baseline only the curve's shape can speak for these, as it can for any flaw of the detector. They
# are then taken to be this much less likely, which asks for about 7 more in χ².
_SEEN_IN_BASELINE, _UNSEEN_ODDS = ("drift", "glare", "exchange"), 1 / 40


@dataclass(frozen=True)
class Problem:
    """Block means of the signal, with what is known of the shot."""

    guess: Guess
    level: float
    """The signal that is counted as zero."""
    time: Floats
    signal: Floats
    counts: Floats
    used: Mask
    duration: float | None
    shape: PulseShape
    aspect: float | None

    @property
    def has_baseline(self) -> bool:
        return bool((self.used & (self.time < 0)).any())

    @cached_property
    def effects(self) -> dict[str, Effect]:
        """A stated diameter or pulse is in the model already, and its effect is then a correction to it."""
        effects = dict(EFFECTS)
        effects["glare"] = replace(effects["glare"], sigma=max(float(np.abs(self.signal).max()), 1.0))
        if self.aspect:
            effects["rim"] = replace(effects["rim"], lower=-1.0)
        if self.duration is not None:
            effects["pulse"] = Effect("pulse length", 0.02, self.duration / 2 or 1e-6, lower=-self.duration)
        if not self.has_baseline:
            del effects["step"], effects["absorption"]
            for name in _SEEN_IN_BASELINE:
                effects[name] = replace(effects[name], probability=effects[name].probability * _UNSEEN_ODDS)
        return effects

    def first_values(self) -> dict[str, float]:
        rate = template(self.guess.biot)[2]
        peak = pulse_response(rate * np.linspace(1, 6, 20), Disc(self.guess.biot)).max()
        known = {"rate": rate, "rise": 1 / peak, "level": 0.0, "start": 0.0, "duration": self.duration or 0.0}
        return without(known, EFFECTS) | {"loss": self.guess.biot}

    def disc(self, values: Values) -> Disc:
        rim = values["rim"] + 1 if self.aspect else values["rim"]
        loss, aspect = values["loss"], self.aspect or USUAL_ASPECT
        return Disc(loss, loss * rim, aspect, values["exchange"], values["absorption"])

    def rise(self, values: Values, time: Floats) -> Floats:
        """What the rear face's temperature adds to the signal."""
        rate, elapsed = values["rate"], time - values["start"] - values["delay"]
        pulse = rate * max(values["duration"] + values["pulse"], 0.0)
        return values["rise"] * pulse_response(rate * elapsed, self.disc(values), pulse, self.shape)

    def baseline(self, values: Values, time: Floats) -> Floats:
        return values["level"] + values["drift"] * time

    def curve(self, values: Values, time: Floats) -> Floats:
        arrived = np.clip(time / (values["duration"] + 1e-9), 0.0, 1.0)
        # Glare is sized at the first block that shows it, since its brightest readings may be left out.
        faded = np.maximum(time - self.time[np.argmax(self.time > 0)], 0.0)
        stray = values["step"] + values["glare"] * np.exp(-values["fading"] * faded)
        return self.baseline(values, time) + self.rise(values, time) + arrived * stray

    def half_time(self, values: Values) -> float:
        """That of the model's rear face without any jump, from the start of the pulse."""
        since = np.linspace(0, 1 / values["rate"] + values["duration"] + values["pulse"], 1500)
        return half_rise(since, self.rise(without(values, JUMPS) | {"rise": 1.0}, since + values["delay"]))

    def residuals(self, values: Values) -> Floats:
        """Of the blocks in use, scaled to the noise of one reading."""
        used = self.used
        return (self.signal[used] - self.curve(values, self.time[used])) * np.sqrt(self.counts[used])

    def unknowns(
        self, present: Collection[str], values: Values
    ) -> tuple[dict[str, Parameter], dict[str, Prior]]:
        free = {
            "rate": Parameter(values["rate"], lower=1e-3, upper=10.0),
            "rise": Parameter(values["rise"], scale=1.0),
            "level": Parameter(values["level"], scale=1.0),
        }
        priors = {}
        for name, effect in self.effects.items():
            if name in present:
                free[name] = Parameter(values[name], lower=effect.lower, scale=effect.sigma)
                priors[name] = Prior(0.0, effect.sigma)
        if "glare" in present:
            free["fading"], priors["fading"] = Parameter(values["fading"], lower=1e-3), _FADING
        return free, priors

    def solve(self, present: Collection[str], values: Values, noise: float) -> Fit:
        """`noise` is that of one reading, and weighs the record against the priors."""
        values = without(values, EFFECTS.keys() - set(present))
        free, priors = self.unknowns(present, values)
        return least_squares(
            lambda trial: self.residuals(trial) / noise,
            free,
            {name: value for name, value in values.items() if name not in free},
            noise="known",
            tolerance=1e-5,
            priors=priors,
            most_steps=_MOST_STEPS,
        )


def without(values: Values, absent: Collection[str]) -> dict[str, float]:
    resting = {"fading": _FADING.mean} if "glare" in absent else {}
    return {**values, **dict.fromkeys(absent, 0.0), **resting}


def pose(time: Floats, signal: Floats, guess: Guess, pulse: Pulse, sample: Sample) -> Problem:
    scaled = guess.elapsed(time)
    per_half_time = min(BLOCKS_PER_HALF_TIME, _MOST_BLOCKS / float(np.ptp(scaled)))
    counts, scaled, means = block_means(scaled * per_half_time, scaled, signal)
    level = float(np.median(means - guess.height * np.interp(scaled, *template(guess.biot)[:2])))
    return Problem(
        guess=guess,
        level=level,
        time=scaled,
        signal=(means - level) / guess.height,
        counts=counts,
        used=np.ones(len(counts), dtype=bool),
        duration=pulse.duration.value / guess.half_time if pulse.duration else None,
        shape=pulse.shape,
        aspect=2 * sample.thickness.value / sample.diameter.value if sample.diameter else None,
    )
