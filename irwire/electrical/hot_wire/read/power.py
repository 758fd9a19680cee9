"""The heater's power per length, and its switching times, from what is stated or logged."""

from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.quantities import Quantity
from irwire.core.stats.budget import Uncertain, stated
from irwire.electrical.hot_wire.experiment import Heater
from irwire.electrical.hot_wire.read.log import TemperatureLog

_SHORTEST_RUN = 3
_OFF_SHARE = 0.1


@dataclass(frozen=True)
class Pulse:
    """The first heating of a log. A time is None where the log does not show it."""

    switched_on: float | None
    switched_off: float | None
    next_on: float | None
    interval: float


def stated_power(heater: Heater) -> Uncertain | None:
    """The power per length that the experiment file gives by itself."""
    if heater.power_per_length:
        return stated("power per length", heater.power_per_length)
    if heater.power and heater.length:
        return stated("power", heater.power) / stated("heater length", heater.length)
    if heater.current and heater.resistance and heater.length:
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


def find_pulse(times: Floats, drive: Floats) -> Pulse | None:
    """When `drive`, a power, voltage or current, goes on and off. None if it never stands near zero."""
    from scipy import ndimage

    level = ndimage.median_filter(np.abs(drive), 2 * _SHORTEST_RUN - 1, mode="nearest")
    if level.min() >= _OFF_SHARE * level.max():
        return None
    on = level > np.median(level[level > _OFF_SHARE * level.max()]) / 2
    changes = np.flatnonzero(np.diff(on))
    edges: list[float | None] = [None] if on[0] else []
    edges += [float(times[index] + times[index + 1]) / 2 for index in changes[:3]]
    first, second, third = (*edges, None, None, None)[:3]
    return Pulse(first, second, third, float(np.diff(times)[changes[:2]].max(initial=0.0)))
