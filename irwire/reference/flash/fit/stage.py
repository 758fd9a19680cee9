"""The fit stage: find the shot, choose the model, and refuse a record that cannot give a diffusivity."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.charts import Chart, Panel, Series
from irwire.core.errors import IrwireError
from irwire.core.quantities import Instant
from irwire.core.signal.spikes import find_spikes
from irwire.core.stage import Stage
from irwire.core.stats.windows import Window, in_window
from irwire.reference.flash.experiment import FlashExperiment, Pulse, Sample
from irwire.reference.flash.fit.model_choice import (
    Solution,
    choose_again,
    choose_models,
    fix_model,
    likeliest,
)
from irwire.reference.flash.fit.problem import JUMPS, pose
from irwire.reference.flash.fit.readings import clipped, with_sound_blocks, without_early_blocks
from irwire.reference.flash.fit.start import Guess, find_mark, find_rise, refine, see_past_glare
from irwire.reference.flash.read import Shot

Model = Literal["auto", "adiabatic", "loss", "translucent"]

SAME_INSTANT = 0.1
"""In half times. A slow detector or a lamp's long tail delays the curve by less than this."""
MOST_POINTS_DRAWN = 3000  # more than a panel's width shows

_MODELS = {"adiabatic": set(), "loss": {"loss"}, "translucent": {"loss", "exchange"}}
_FEWEST_READINGS = 30  # twice the parameters of the richest model
_FEWEST_IN_RISE = 3  # within half a half time of the half rise; fewer cannot show its slope
_SCAN_ERROR = 0.5  # in half times; a jump or a long pulse misleads the scan about the start by up to this
# In half times. A record that ends within a quarter of one after the half rise cannot show that it got there.
_SHORTEST_RECORD = 1.25


@dataclass(frozen=True)
class FittedShot:
    """A shot with its fit. `solution` is for the stages that follow, and its layout may change."""

    shot: Shot
    solution: Solution
    automatic: Solution
    """What the record itself calls for; the same as `solution` unless a model was given."""
    spikes: Mask
    clipped: Mask

    @property
    def start(self) -> float:
        """Of the pulse, in s on the record's clock."""
        return float(self.seconds(np.array(self.solution.values["delay"])))

    @property
    def half_time(self) -> float:
        """In s from the start of the pulse."""
        problem = self.solution.problem
        return problem.half_time(self.solution.values) * problem.guess.half_time

    def seconds(self, scaled: Floats) -> Floats:
        guess = self.solution.problem.guess
        return guess.start + guess.half_time * scaled

    def signal(self, scaled: Floats) -> Floats:
        problem = self.solution.problem
        return problem.level + problem.guess.height * scaled


class FitShot(Stage):
    """Fit the diffusivity, with whichever of loss, pulse, drift and a jump the record calls for."""

    model: Model = "auto"
    """By default the record decides. The others have no loss, loss alone, or loss and inner radiation."""
    window: tuple[Instant, Instant] | None = None
    """The times to use, on the record's clock; by default from 10 half times before the shot to 20 after."""

    def __call__(self, shot: Shot, experiment: FlashExperiment) -> FittedShot:
        return fit_shot(shot, experiment.pulse, experiment.sample, self.model, self.window)


def fit_shot(
    shot: Shot, pulse: Pulse, sample: Sample, model: Model = "auto", window: Window | None = None
) -> FittedShot:
    inside = in_window(shot.time, window)
    if (count := len(np.unique(shot.time[inside]))) < _FEWEST_READINGS:
        cause = f"There are readings at {count} times, and a fit needs {_FEWEST_READINGS}."
        raise IrwireError("too-few-readings", cause, "Sample faster, or widen the window.", shot.path)
    spikes = find_spikes(shot.signal) & inside
    guess, is_timed, glare = _locate(shot, inside & ~spikes, pulse)
    kept = inside & ~spikes & ~glare
    at_limit = np.zeros_like(kept)
    at_limit[kept] = clipped(np.sign(guess.height) * shot.signal[kept])

    def first_fit(guess: Guess, required: frozenset[str]) -> list[Solution]:
        chosen = kept & ~at_limit if window else kept & ~at_limit & guess.around(shot.time)
        _require_whole_rise(shot, shot.time[chosen], guess.start, guess.half_time)
        problem = pose(shot.time[chosen], shot.signal[chosen], guess, pulse, sample)
        return choose_models(without_early_blocks(problem), required)

    required = frozenset(() if is_timed else ["delay"])
    best = likeliest(rivals := first_fit(guess, required))
    if abs(delay := best.values["delay"]) > SAME_INSTANT and best.present.isdisjoint(JUMPS):
        starts, required = np.array([guess.start + delay * guess.half_time]), frozenset(["delay"])
        rivals = first_fit(refine(shot.time[kept], shot.signal[kept], guess, starts), required)
    automatic = solution = choose_again(with_sound_blocks(likeliest(rivals)), required, rivals)
    if model != "auto":
        solution = fix_model(automatic.problem, required | _MODELS[model], automatic.values)
    fitted = FittedShot(shot, automatic, automatic, spikes | glare, at_limit)
    _require_whole_rise(shot, shot.time[kept], fitted.start, fitted.half_time)
    return replace(fitted, solution=solution)


def _locate(shot: Shot, kept: Mask, pulse: Pulse) -> tuple[Guess, bool, Mask]:
    """A guess that starts at the shot, whether that is where it was expected, and any strong glare."""
    time, signal, glare = shot.time[kept], shot.signal[kept], np.zeros_like(kept)
    expected, duration = pulse.expected_start.value, pulse.duration.value if pulse.duration else 0.0
    glare[kept], guess = see_past_glare(time, signal, find_rise(time, signal, expected))
    if not guess.is_significant:
        refusal = IrwireError(
            "no-heating",
            "The record shows no pulse: the signal has no rise that stands out from its noise and drift.",
            "Check that the column is the detector's, that the lamp fired, and that the record lasts until "
            "the rear face has warmed. If the rise is only weak, raise the pulse's energy.",
        )
        raise _illustrated(shot, refusal)
    mark = find_mark(time, signal, guess)
    if mark is None and glare.any():
        mark = float(shot.time[glare][0])
    found, tolerance = (guess.start, _SCAN_ERROR) if mark is None else (mark, SAME_INSTANT)
    is_timed = -tolerance * guess.half_time <= found - expected <= tolerance * guess.half_time + duration
    start = expected if is_timed else found - duration / 2 if mark is None else mark
    clear = kept & ~glare
    return refine(shot.time[clear], shot.signal[clear], guess, np.array([start])), is_timed, glare


def _require_whole_rise(shot: Shot, time: Floats, start: float, half_time: float) -> None:
    elapsed = (time - start) / half_time
    if not elapsed.size or elapsed[-1] < _SHORTEST_RECORD:
        refusal = IrwireError(
            "shot-cut-off",
            "The readings end while the signal is still rising steeply, before the half rise or just after.",
            "Record for ten times as long as the half rise takes, within the detector's range, and check any "
            "window.",
        )
        raise _illustrated(shot, refusal)
    if elapsed[0] > 1:
        refusal = IrwireError(
            "no-heating",
            "The record shows no pulse: if there was one, the readings begin after its half rise.",
            "Start recording before the shot, and check the columns. If the record begins with strong glare, "
            "leave that out with stages.fit.window.",
        )
        raise _illustrated(shot, refusal)
    if np.count_nonzero(np.abs(elapsed - 1) < 0.5) < _FEWEST_IN_RISE:
        cause = f"The signal changes within {2 * half_time:.2g} s, which is too fast for these readings."
        raise _illustrated(
            shot, IrwireError("too-few-readings", cause, "Sample faster, or use a thicker sample.")
        )


def _illustrated(shot: Shot, refusal: IrwireError) -> IrwireError:
    every = 1 + len(shot.time) // MOST_POINTS_DRAWN
    panel = Panel("time (s)", "signal", (Series(shot.time[::every], shot.signal[::every], style="faint"),))
    refusal.path, refusal.picture = shot.path, Chart("record", "The record", (panel,))
    return refusal
