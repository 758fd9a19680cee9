"""Several runs in one log: where the clock starts anew, or where the heater comes on again."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
from pydantic import PositiveInt

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.stage import Stage
from irwire.core.stats.noise import white_noise
from irwire.core.stats.repeats import FoundRepeats
from irwire.electrical.hot_wire.experiment import HotWireExperiment
from irwire.electrical.hot_wire.read.binning import average
from irwire.electrical.hot_wire.read.data import FEWEST_READINGS, EarlierRun, Heating, TemperatureLog
from irwire.electrical.hot_wire.read.power import logged_power, pulses_of, stated_power

Run = tuple[TemperatureLog, HotWireExperiment]

# Of the heating before it. A shorter pause is an interruption, after which the sample is still far from even.
_SHORTEST_PAUSE = 0.5
# Of the log's range. An oven's swing or a night's cooling is less, and a run at half the power is more.
_LEAST_SWING = 0.3
# A heater's own temperature has risen by this share within moments of the switch-on.
_FOOT = 0.05
# These resolve a hundred runs, and keep the search quick.
_BLOCKS = 4000
# So many runs take a minute or two. A log that seems to hold more is a thermostat's.
_MOST_RUNS = 100


class FindRuns(Stage):
    """Split a log that holds several runs, so that each is analysed and they are combined as repeats."""

    _dispensable = True

    use: tuple[PositiveInt, ...] = ()
    """The numbers of the runs to use, from 1. By default all are used."""

    def __call__(
        self, log: TemperatureLog, experiment: HotWireExperiment, heating: Heating | None, notes: Notes
    ) -> FoundRepeats:
        if heating is not None:
            return FoundRepeats({})
        runs = [run for piece in _split_at_restarts(log) for run in _split_at_heatings(piece, experiment)]
        if max(self.use, default=0) > len(runs) or len(self.use or runs) > _MOST_RUNS:
            remedy = f"Choose up to {_MOST_RUNS} of them under [stages.runs], like use = [1, 2]."
            raise IrwireError(
                "bad-settings", f"The number of runs in the log is {len(runs)}.", remedy, log.path
            )
        numbers = sorted(set(self.use)) or range(1, len(runs) + 1)
        if len(runs) > 1:
            notes.remark(
                "runs-found",
                f"The log holds {len(runs)} runs, and the result is the mean of {len(numbers)} of them. To "
                "choose, write a line such as use = [1, 2] under [stages.runs].",
            )
        return FoundRepeats({f"run {number}": runs[number - 1] for number in numbers})


def _split_at_restarts(log: TemperatureLog) -> list[TemperatureLog]:
    """A clock that falls back by over half of its range starts a new run."""
    restarts = 1 + np.flatnonzero(np.diff(log.times) < (log.times.min() - log.times[:-1]) / 2)
    edges, rows = [0, *restarts, len(log.times)], np.arange(len(log.times))
    if not restarts.size or np.diff(edges).min() < FEWEST_READINGS:
        return [log]
    return [
        replace(log.where((rows >= start) & (rows < end)), switchings=()) for start, end in pairwise(edges)
    ]


def _split_at_heatings(log: TemperatureLog, experiment: HotWireExperiment) -> list[Run]:
    if (np.diff(log.times) < 0).any():
        return [(log, experiment)]
    pulses = pulses_of(log)
    first, last = float(log.times[0]), float(log.times[-1])
    spans = [(_known(one.switched_on, first), _known(one.switched_off, last)) for one in pulses]
    spans = spans or _warm_spells(log.times, log.temperatures)
    pauses = [(on - off) / (off - before) for (before, off), (on, _) in pairwise(spans)]
    if not pauses or min(pauses) < _SHORTEST_PAUSE:
        return [(log, experiment)]
    powers = _powers(log, experiment, spans)
    runs = []
    for index, (on, off) in enumerate(spans):
        start = (spans[index - 1][1] + on) / 2 if index else -math.inf
        end = spans[index + 1][0] if index + 1 < len(spans) else math.inf
        if not pulses and math.isfinite(end):
            # The temperature shows the next switch-on only after a while.
            end -= (end - off) / 10
        own = replace(
            log.where((log.times >= start) & (log.times < end)),
            earlier=tuple(EarlierRun(*spans[n], powers[n] / powers[index]) for n in range(index)),
            switchings=log.switchings[index : index + 1],
        )
        runs.append((own, _with_own_times(experiment, start, (off + end) / 2)))
    # A last run that the end of the log cuts short would count as much as a whole one.
    durations = [off - on for on, off in spans]
    cut_short = spans[-1][1] >= last - durations[-1] / 10 and durations[-1] < min(durations[:-1]) / 2
    return runs[:-1] if cut_short else runs


def _known(time: float | None, otherwise: float) -> float:
    return otherwise if time is None else time


def _warm_spells(times: Floats, temperatures: Floats) -> list[tuple[float, float]]:
    """From the foot to the peak of each large rise, found with hysteresis."""
    curve = average(times, temperatures, np.linspace(0, _BLOCKS, len(times)))
    values = curve.temperatures
    swing = max(_LEAST_SWING * float(np.ptp(values)), 12 * white_noise(values), 1e-9)
    spells: list[list[int]] = []
    low, rising = 0, False
    for at, value in enumerate(values):
        if rising and value > values[spells[-1][1]]:
            spells[-1][1] = at
        elif rising and value < values[spells[-1][1]] - swing:
            low, rising = at, False
        elif not rising and value < values[low]:
            low = at
        elif not rising and value > values[low] + swing:
            spells.append([low, at])
            rising = True
    feet = [
        low + np.flatnonzero(values[low:peak] - values[low] <= _FOOT * (values[peak] - values[low]))[-1]
        for low, peak in spells
    ]
    return [(curve.times[foot], curve.times[peak]) for foot, (_, peak) in zip(feet, spells, strict=True)]


def _powers(
    log: TemperatureLog, experiment: HotWireExperiment, spans: list[tuple[float, float]]
) -> list[float]:
    """In any unit."""
    if stated_power(experiment.heater) is not None:
        return [1.0] * len(spans)
    series = logged_power(log, experiment.heater)[0]
    return [float(np.median(series[(log.times >= on) & (log.times <= off)])) or 1.0 for on, off in spans]


def _with_own_times(experiment: HotWireExperiment, start: float, end: float) -> HotWireExperiment:
    """A stated switching time belongs to the run that it falls in."""
    stated = {name: getattr(experiment.heater, name) for name in ("switched_on", "switched_off")}
    others = {name: None for name, time in stated.items() if time and not start <= time.value < end}
    return experiment.model_copy(update={"heater": experiment.heater.model_copy(update=others)})
