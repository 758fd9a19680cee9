"""How much the wire was heated, and when."""

import math
from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.stage import Stage
from irwire.core.stats.budget import Uncertain, effect, stated
from irwire.core.stats.noise import white_noise
from irwire.electrical.hot_wire.experiment import Heater, HotWireExperiment
from irwire.electrical.hot_wire.read.log import FEWEST_READINGS, TemperatureLog
from irwire.electrical.hot_wire.read.onset import (
    Rise,
    find_corner,
    find_rise,
    guess_line_source,
    guess_switch_off,
)
from irwire.electrical.hot_wire.read.power import Pulse, find_pulse, logged_power, stated_power

_LEAST_RISE_OVER_NOISE = 8.0
_MOST_POWER_WANDER = 0.01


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

    @property
    def duration(self) -> float:
        return math.inf if self.switched_off is None else (self.switched_off - self.switched_on).nominal_value


class FindHeating(Stage):
    """Take the power and the switching times as stated; else from the electrical log or the temperature."""

    def __call__(self, log: TemperatureLog, experiment: HotWireExperiment, notes: Notes) -> Heating:
        heater, power = experiment.heater, stated_power(experiment.heater)
        drives = [logged_power(log, heater)[0]] if power is None else list(log.electrical.values())
        pulse = next(filter(None, (find_pulse(log.times, drive) for drive in drives)), None)
        on, off = _known_times(heater, pulse, log, notes)
        until = pulse.next_on if pulse and pulse.next_on is not None else math.inf
        if math.isfinite(until):
            notes.remark("second-heating", f"The heater comes on again at {until:g} s; the rest is not used.")
        _require_rise(log, on)
        if on is not None and heater.switched_on and experiment.sensor is None:
            _check_corner(log, on, notes)
        missing = {"switched_on": on is None, "switched_off": off is None and pulse is None}
        logged = frozenset(name for name in missing if not missing[name] and getattr(heater, name) is None)
        if any(missing.values()):
            from_temperature = _corners if experiment.sensor is None else _guesses
            found = from_temperature(log, on, off, notes)
            on, off = found[0], found[1] if missing["switched_off"] else off
            missing["switched_off"] &= off is not None
        if power is None:
            power = _mean_power(log, heater, on, off, notes)
        guessed = frozenset(name for name in missing if missing[name] and experiment.sensor)
        return Heating(power, on, off, guessed, until, logged)


def _known_times(
    heater: Heater, pulse: Pulse | None, log: TemperatureLog, notes: Notes
) -> tuple[Uncertain | None, Uncertain | None]:
    times = []
    for name, given, logged in (
        ("on", heater.switched_on, pulse.switched_on if pulse else None),
        ("off", heater.switched_off, pulse.switched_off if pulse else None),
    ):
        time = stated(f"switch-{name} time", given) if given else None
        if pulse and logged is not None:
            if given is None:
                time = logged + effect(f"switch-{name} time", pulse.interval / 12**0.5, random=True)
                notes.remark("switching-found", f"The electrical log shows switch-{name} at {logged:.6g} s.")
            elif abs(given.value - logged) > 2 * pulse.interval + 2 * given.u:
                notes.warn(
                    "switching-disagrees",
                    f"switched_{name} is {given.value:g} s, but the electrical log shows {logged:.6g} s. A "
                    "wrong time biases the result. Correct it or leave it out.",
                )
        times.append(time)
    on, off = times
    if on is not None and off is not None and off.nominal_value <= on.nominal_value:
        cause = f"The heater goes off at {off.nominal_value:g} s, before it comes on."
        raise IrwireError("no-heating", cause, "Check switched_on and switched_off.", log.path)
    return on, off


def _require_rise(log: TemperatureLog, on: Uncertain | None) -> None:
    after = log.times >= (-math.inf if on is None else on.nominal_value)
    if after.sum() < FEWEST_READINGS:
        cause = f"The log runs from {log.times[0]:g} to {log.times[-1]:g} s, with too little after switch-on."
        raise IrwireError("too-few-readings", cause, "Give switched_on on the log's own clock.", log.path)
    rise, noise = find_rise(log.times[after], log.temperatures[after]), white_noise(log.temperatures)
    # With the switch-on known, a recovery from a fall is no rise.
    height = rise.height if on is None else float(rise.smooth.max() - rise.smooth[0])
    if height <= _LEAST_RISE_OVER_NOISE * noise + 1e-9:
        raise IrwireError(
            "no-heating",
            f"The temperature rises by {height:.2g} K, which is lost in its noise of {noise:.2g} K.",
            "Check the temperature column and switched_on, or heat with more power.",
            log.path,
        )


def _guesses(
    log: TemperatureLog, on: Uncertain | None, off: Uncertain | None, notes: Notes
) -> tuple[Uncertain, Uncertain | None]:
    """For a sensor at a distance, which feels the switching late and softly."""
    source = guess_line_source(
        log.times,
        log.temperatures,
        None if on is None else on.nominal_value,
        math.inf if off is None else off.nominal_value,
    )
    rise, exact = find_rise(log.times, log.temperatures), effect("starting value", 0.0)
    off = guess_switch_off(rise, source) + exact if rise.cools else None
    return source.switched_on + exact if on is None else on, off


def _corners(
    log: TemperatureLog, on: Uncertain | None, off: Uncertain | None, notes: Notes
) -> tuple[Uncertain, Uncertain | None]:
    """For a heater that is its own thermometer, and so turns sharply."""
    rise = find_rise(log.times, log.temperatures)
    if on is None:
        time, u = _first_corner(log, rise)
        on = time + effect("switch-on time", u, random=True)
        notes.remark("switching-found", f"The temperature shows switch-on at {time:.6g} s.")
        if time == log.times[0]:
            notes.warn(
                "switch-on-unseen",
                "The temperature rises from the first reading, which is taken as switch-on. If the heater "
                "came on earlier, the conductivity is too high. State switched_on.",
            )
    if off is None and rise.cools:
        fallen = _first_past(-log.temperatures, rise.peak, _margin(log, rise) - rise.smooth[rise.peak])
        time, u = find_corner(log.times, -log.temperatures, fallen)
        off = time + effect("switch-off time", u, random=True)
        notes.remark("switching-found", f"The temperature shows switch-off at {time:.6g} s.")
    return on, off


def _check_corner(log: TemperatureLog, on: Uncertain, notes: Notes) -> None:
    time, u = _first_corner(log, find_rise(log.times, log.temperatures))
    slack = 3 * float(np.median(np.diff(log.times))) + 2 * (u + on.std_dev)
    if time > log.times[0] and abs(time - on.nominal_value) > slack:
        notes.warn(
            "switching-disagrees",
            f"switched_on is {on.nominal_value:g} s, but the temperature starts to rise at {time:.6g} s. The "
            "stated time is used, and a wrong one biases the result. Correct it or leave it out.",
        )


def _first_corner(log: TemperatureLog, rise: Rise) -> tuple[float, float]:
    past = _first_past(log.temperatures, rise.reaches(0.1), rise.base + _margin(log, rise))
    return find_corner(log.times, log.temperatures, past)


def _margin(log: TemperatureLog, rise: Rise) -> float:
    return max(0.1 * rise.height, 4 * white_noise(log.temperatures))


def _first_past(values: Floats, start: int, level: float) -> int:
    return start + int(np.argmax(values[start:] > level))


def _mean_power(
    log: TemperatureLog, heater: Heater, on: Uncertain, off: Uncertain | None, notes: Notes
) -> Uncertain:
    series, factor = logged_power(log, heater)
    end = math.inf if off is None else off.nominal_value
    # The first and the last reading may straddle the switching.
    heated = series[(log.times > on.nominal_value) & (log.times < end)][1:-1]
    if heated.size == 0 or not heated.any():
        cause = "The logged power is zero, or too brief, while the heater should be on."
        raise IrwireError("no-power", cause, "Check [columns] and the switching times.", log.path)
    means = [block.mean() for block in np.array_split(heated, min(heated.size, 8))]
    wander = float(np.ptp(means) / heated.mean())
    notes.check(
        "unsteady-power",
        "range of the logged power during the heating",
        wander,
        at_most=_MOST_POWER_WANDER,
        warning=f"The power varies by {wander:.1%} during the heating, and the models take it as constant. "
        "The uncertainty includes this. Use a regulated supply, and a heater of steady resistance.",
    )
    return float(heated.mean()) * factor * (1 + effect("power not constant", wander / 2))
