"""How much the wire was heated, and when."""

import math
from dataclasses import replace

import numpy as np

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.stage import Stage
from irwire.core.stats.budget import Uncertain, effect, stated
from irwire.core.stats.noise import white_noise
from irwire.electrical.hot_wire.calibration import probe_corrections
from irwire.electrical.hot_wire.experiment import Heater, HotWireExperiment
from irwire.electrical.hot_wire.read import onset
from irwire.electrical.hot_wire.read.data import FEWEST_READINGS, Heating, Pulse, TemperatureLog
from irwire.electrical.hot_wire.read.picture import refusals_show
from irwire.electrical.hot_wire.read.power import mean_power, pulses_of, stated_power

# Noise alone spans about this many standard deviations in a long log.
_LEAST_RISE_OVER_NOISE = 8.0


class FindHeating(Stage):
    """Take the power and the switching times as stated; else from the electrical log or the temperature."""

    def __call__(self, log: TemperatureLog, experiment: HotWireExperiment, notes: Notes) -> Heating:
        with refusals_show(log):
            timing = _find_timing(log, experiment, notes)
            power, history = stated_power(experiment.heater), None
            if power is None:
                power, history = mean_power(log, experiment, timing, notes)
        factor, distance = probe_corrections(experiment, notes)
        power *= factor * log.power_correction
        return replace(timing, power_per_length=power, history=history, calibrated_distance=distance)


def _find_timing(log: TemperatureLog, experiment: HotWireExperiment, notes: Notes) -> Heating:
    """A heating that lacks only its power."""
    _require_increasing(log)
    heater, (pulse, second, *_) = experiment.heater, (*pulses_of(log), None, None)
    on, off = _known_times(heater, pulse, log, notes)
    until = math.inf if second is None or second.switched_on is None else second.switched_on
    if math.isfinite(until):
        notes.remark("second-heating", f"The heater comes on again at {until:g} s; the rest is not used.")
        log = log.where(log.times < until)
    _require_rise(log, on)
    known = {"switched_on": on, "switched_off": off}
    logged = frozenset(name for name, time in known.items() if time is not None and not getattr(heater, name))
    # An electrical log that shows no switch-off says that there is none.
    seek_off = off is None and pulse is None
    if experiment.sensor is None:
        if heater.switched_on:
            _check_corner(log, on, notes)
        on = _switch_on_of_heater(log, notes) if on is None else on
        off = _switch_off_of_heater(log, notes) if seek_off else off
    elif on is None or seek_off:
        on, guessed_off = _guesses(log, on, off)
        off = guessed_off if seek_off else off
    found = {"switched_on": on, "switched_off": off} if experiment.sensor else {}
    guessed = frozenset(name for name, time in found.items() if time is not None and known[name] is None)
    return Heating(None, on, off, guessed, until, logged)


def _require_increasing(log: TemperatureLog) -> None:
    if (backwards := np.diff(log.times) < 0).any():
        raise IrwireError(
            "time-not-increasing",
            f"The time runs backwards after {log.times[np.argmax(backwards)]:g} s.",
            "Check which column is the time. If the file holds several runs, each must start its clock anew.",
            log.path,
        )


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
    rise, noise = onset.find_rise(log.times[after], log.temperatures[after]), white_noise(log.temperatures)
    # With the switch-on known, a recovery from a fall is no rise.
    height = rise.height if on is None else float(rise.smooth.max() - rise.smooth[0])
    if height <= _LEAST_RISE_OVER_NOISE * noise + 1e-9:
        raise IrwireError(
            "no-heating",
            f"The temperature rises by {height:.2g} K, which is lost in its noise of {noise:.2g} K.",
            "Check the temperature column and switched_on, or heat with more power.",
            log.path,
        )


def _guesses(log: TemperatureLog, on: Uncertain | None, off: Uncertain | None) -> tuple[Uncertain, Uncertain]:
    """For a sensor at a distance, which feels the switching late and softly. The switch-off may be None."""
    source = onset.guess_line_source(
        log.times,
        log.temperatures,
        None if on is None else on.nominal_value,
        math.inf if off is None else off.nominal_value,
    )
    rise, exact = onset.find_rise(log.times, log.temperatures), effect("starting value", 0.0)
    off = onset.guess_switch_off(rise, source) + exact if rise.cools else None
    return source.switched_on + exact if on is None else on, off


def _switch_on_of_heater(log: TemperatureLog, notes: Notes) -> Uncertain:
    if corner := onset.find_switch_on(log.times, log.temperatures):
        notes.remark("switching-found", f"The temperature shows switch-on at {corner[0]:.6g} s.")
        return corner[0] + effect("switch-on time", corner[1], random=True)
    late = onset.starts_late(log.times, log.temperatures)
    notes.warn(
        "switch-on-unseen",
        f"The temperature rises from the first reading, at {log.times[0]:g} s, so the log does not show the "
        f"switch-on. {'Time zero' if late else 'The first reading'} fits the curve best, and is taken for "
        "it. A wrong time biases the result, so state switched_on.",
    )
    return (0.0 if late else log.times[0]) + effect("switch-on time", (log.times[1] - log.times[0]) / 2)


def _switch_off_of_heater(log: TemperatureLog, notes: Notes) -> Uncertain | None:
    if corner := onset.find_switch_off(log.times, log.temperatures):
        notes.remark("switching-found", f"The temperature shows switch-off at {corner[0]:.6g} s.")
        return corner[0] + effect("switch-off time", corner[1], random=True)
    return None


def _check_corner(log: TemperatureLog, on: Uncertain, notes: Notes) -> None:
    time, u = onset.find_switch_on(log.times, log.temperatures) or (on.nominal_value, 0.0)
    if abs(time - on.nominal_value) > 3 * float(np.median(np.diff(log.times))) + 2 * (u + on.std_dev):
        notes.warn(
            "switching-disagrees",
            f"switched_on is {on.nominal_value:g} s, but the temperature is level until {time:.6g} s. The "
            "stated time is used, and a wrong one biases the result. Correct it or leave it out.",
        )
