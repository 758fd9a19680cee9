"""The log of a hot wire, and its heating."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.stats.budget import Uncertain

# Twice the parameters of the simplest fit.
FEWEST_READINGS = 12


@dataclass(frozen=True)
class EarlierRun:
    """A heating whose warmth is still in the sample. `share` is its power over that of the present one."""

    switched_on: float
    switched_off: float
    share: float = 1.0


@dataclass(frozen=True)
class TemperatureLog:
    """Readings in order of time. `electrical` holds any voltage, current, power and power_per_length."""

    times: Floats
    temperatures: Floats
    electrical: dict[str, Floats]
    path: Path | None = None
    earlier: tuple[EarlierRun, ...] = ()
    power_correction: Uncertain = 1.0
    """About 1. It carries the uncertainty of a temperature scale that comes from a resistance."""
    switchings: tuple["Pulse", ...] = ()
    """The heatings, if the rows that showed them were left out for having no temperature."""

    def where(self, mask: Mask) -> "TemperatureLog":
        electrical = {key: values[mask] for key, values in self.electrical.items()}
        return replace(
            self, times=self.times[mask], temperatures=self.temperatures[mask], electrical=electrical
        )


@dataclass(frozen=True)
class Pulse:
    """One heating, as the electrical columns show it. A time is None where it lies outside the log."""

    switched_on: float | None
    switched_off: float | None
    interval: float
    """Between the readings around the switching."""


@dataclass(frozen=True)
class PowerHistory:
    """By what share the power departs from its mean, at some times since switch-on."""

    times: Floats
    departures: Floats
    start_temperature: float


@dataclass(frozen=True)
class Heating:
    """One step of power, with its times on the clock of the log. The numbers carry their uncertainties."""

    power_per_length: Uncertain
    switched_on: Uncertain
    switched_off: Uncertain | None = None
    guessed: frozenset[str] = frozenset()
    """Which of "switched_on" and "switched_off" are only starting values, for the fit to settle."""
    until: float = math.inf
    """When a second heating begins."""
    logged: frozenset[str] = frozenset()
    """Which of the two times come from the electrical log, and so are not in doubt."""
    history: PowerHistory | None = None
    """Where the logged power is not constant."""
    calibrated_distance: Uncertain | None = None
    """The sensor's distance as a reference material showed it."""

    @property
    def duration(self) -> float:
        return math.inf if self.switched_off is None else (self.switched_off - self.switched_on).nominal_value


def superpose(
    response: Callable[[Floats], Floats],
    times: Floats,
    switching: Mapping[str, float],
    earlier: tuple[EarlierRun, ...],
) -> Floats:
    """Each switching, also of the earlier runs, adds or takes away one `response` to a step of power."""
    steps = [(switching["switched_on"], 1.0), (switching.get("switched_off", math.inf), -1.0)]
    for run in earlier:
        steps += [(run.switched_on, run.share), (run.switched_off, -run.share)]
    starts, signs = np.array(steps).T
    return signs @ response(times - starts[:, None])


def since_switch_on(log: TemperatureLog, heating: Heating) -> tuple[Floats, Floats]:
    """The times, and the temperatures that a constant power would give, up to any second heating."""
    used = log.times < heating.until
    times, temperatures = log.times[used] - heating.switched_on.nominal_value, log.temperatures[used]
    if heating.history is None:
        return times, temperatures
    return times, temperatures - _from_unsteady_power(times, temperatures, heating.history, heating.duration)


def _from_unsteady_power(
    times: Floats, temperatures: Floats, history: PowerHistory, duration: float
) -> Floats:
    """Duhamel's integral to first order, with the log itself as the response to a step of power."""
    at = np.append(0.0, times[times > 0])
    rise = np.append(0.0, temperatures[times > 0] - history.start_temperature)
    pulses = np.arange(0.0, at[-1], min(duration, at[-1]))
    step = np.sum([np.interp(at - start, at, rise, left=0.0) for start in pulses], axis=0)
    ramp = np.append(0.0, np.cumsum(np.diff(at) * (step[1:] + step[:-1]) / 2))
    bends = np.diff(np.diff(history.departures) / np.diff(history.times), prepend=0.0, append=0.0)
    edges = history.departures[0] * step - history.departures[-1] * np.interp(at - duration, at, step)
    total = edges + sum(
        bend * np.interp(at - t, at, ramp) for t, bend in zip(history.times, bends, strict=True)
    )
    return np.interp(times, at, total)
