"""The heater's power per length, and its switching times, from what is stated or logged."""

import math

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.quantities import Quantity
from irwire.core.signal.binning import block_means
from irwire.core.stats.budget import Uncertain, effect, stated
from irwire.core.stats.noise import white_noise
from irwire.electrical.hot_wire.experiment import Heater, HotWireExperiment
from irwire.electrical.hot_wire.read.data import Heating, PowerHistory, Pulse, TemperatureLog

# A drive below this share of its largest value is a meter's offset or a sensing current.
OFF_SHARE = 0.1
# Fewer readings in a row than this are a glitch, and no switching.
_SHORTEST_RUN = 3
# A smaller change of power moves the conductivity by less than the model's own error.
_STEADY = 0.001
# What the correction for a changing power leaves is of second order, or comes from an unseen start.
_LEFT_BY_CORRECTION = 0.1
# The share of the conductivity that is worth a warning; good meters know the power to half of it.
_MOST_POWER_EFFECT = 0.005


def stated_power(heater: Heater) -> Uncertain | None:
    """The power per length that the experiment file gives by itself."""
    if heater.power_per_length:
        return stated("power per length", heater.power_per_length)
    if heater.power and heater.length:
        return stated("power", heater.power) / stated("heater length", heater.length)
    if heater.current and heater.resistance and heater.length and not heater.is_thermometer:
        power = stated("current", heater.current) ** 2 * stated("heater resistance", heater.resistance)
        return power / stated("heater length", heater.length)
    return None


def logged_power(log: TemperatureLog, heater: Heater) -> tuple[Floats, Uncertain]:
    """A series, and the factor that turns it into power per length."""
    columns = log.electrical
    meters = heater.logged_power_uncertainty
    factor = stated("power meters", Quantity(1.0, meters.value if meters else 0.0))
    if "power_per_length" in columns:
        return np.abs(columns["power_per_length"]), factor
    voltage, current = columns.get("voltage"), columns.get("current")
    if "power" in columns:
        series = columns["power"]
    elif voltage is not None and current is not None:
        series = voltage * current
    elif voltage is not None and heater.current:
        series, factor = voltage, factor * stated("current", heater.current)
    elif voltage is not None and heater.resistance:
        series, factor = voltage**2, factor / stated("heater resistance", heater.resistance)
    elif current is not None and heater.resistance:
        series, factor = current**2, factor * stated("heater resistance", heater.resistance)
    else:
        only = f", and the log has only its {next(iter(columns))}" if columns else ", and not logged"
        raise IrwireError(
            "no-power",
            f"The heater's power is not stated{only}.",
            'Under [heater] give power = "1.1 W" with length, or power_per_length; or name the voltage and '
            "the current under [columns].",
            log.path,
        )
    if heater.length is None:
        remedy = 'Under [heater] give the length between the voltage taps, like length = "150 mm".'
        raise IrwireError("no-power", "The logged power needs the heater's length.", remedy, log.path)
    return np.abs(series), factor / stated("heater length", heater.length)


def pulses_of(log: TemperatureLog) -> tuple[Pulse, ...]:
    """The heatings that the electrical columns show."""
    found = (find_pulses(log.times, drive) for drive in _drives(log))
    return log.switchings or next(filter(None, found), ())


def _drives(log: TemperatureLog) -> list[Floats]:
    # A supply's voltage may be logged before the switch, so it comes last.
    order = ("power_per_length", "power", "current", "voltage")
    return [log.electrical[key] for key in order if key in log.electrical]


def find_pulses(times: Floats, drive: Floats) -> tuple[Pulse, ...]:
    """When `drive`, a power, voltage or current, goes on and off. Empty if it never stands near zero."""
    from scipy import ndimage

    level = ndimage.median_filter(np.abs(drive), 2 * _SHORTEST_RUN - 1, mode="nearest")
    on = level > OFF_SHARE * level.max()
    changes = np.flatnonzero(np.diff(on))
    if not changes.size:
        return ()
    edges: list[float | None] = [None] if on[0] else []
    edges += [*((times[changes] + times[changes + 1]) / 2).tolist(), None]
    interval = float(np.diff(times)[changes[:2]].max())
    return tuple(Pulse(start, end, interval) for start, end in zip(edges[::2], edges[1::2], strict=False))


def mean_power(
    log: TemperatureLog, experiment: HotWireExperiment, timing: Heating, notes: Notes
) -> tuple[Uncertain, PowerHistory | None]:
    """The logged power per length, and its course if it changes and the log shows the whole heating."""
    series, factor = logged_power(log, experiment.heater)
    since_on = log.times - timing.switched_on.nominal_value
    # The first and the last reading may straddle the switching.
    heated = np.flatnonzero((since_on > 0) & (since_on < timing.duration))[1:-1]
    if heated.size == 0 or not series[heated].any():
        cause = "The logged power is zero, or too brief, while the heater should be on."
        raise IrwireError("no-power", cause, "Check [columns] and the switching times.", log.path)
    times, mean = since_on[heated], float(series[heated].mean())
    departures = series[heated] / mean - 1
    parts = np.array_split(departures, min(heated.size, 8))
    wander = float(np.ptp([part.mean() for part in parts]))
    changes = wander > _STEADY + 5 * white_noise(departures) / math.sqrt(len(parts[0]))
    history = None
    if changes and times[0] < np.ptp(times) / 10:
        # The blocks are short at first, where a heater's resistance changes fastest.
        position = 30 * np.sqrt(times / times[-1])
        _, at, means = block_means(position, times, departures)
        history = PowerHistory(at, means, _start(log, experiment, since_on))
    share = wander / 2 * (1.0 if history is None else _LEFT_BY_CORRECTION + wander)
    notes.check(
        "unsteady-power",
        "uncertainty of the conductivity from changes of the logged power",
        share,
        at_most=_MOST_POWER_EFFECT,
        warning=f"The power varies by {wander:.1%} during the heating, which leaves {share:.1%} in the "
        "uncertainty. Use a regulated supply, and a heater of steady resistance.",
    )
    return mean * factor * (1 + effect("power not constant", share)), history


def _start(log: TemperatureLog, experiment: HotWireExperiment, since_on: Floats) -> float:
    """The temperature at switch-on."""
    if since_on[0] > 0 and experiment.heater.is_thermometer and experiment.temperature:
        return experiment.temperature.value
    return float(log.temperatures[max(int((since_on <= 0).sum()) - 1, 0)])
