"""From an experiment file and its readings to the problem to solve."""

from dataclasses import replace

import numpy as np

from irwire.core.errors import IrwireError
from irwire.core.limits import require_within
from irwire.core.notes import Notes
from irwire.core.quantities import Quantity
from irwire.core.stats.budget import Uncertain, effect, stated
from irwire.electrical.joule.experiment import JouleExperiment, JouleWire
from irwire.electrical.joule.fit.problem import (
    CONDUCTIVITY,
    OFFSET,
    PER_LENGTH,
    SIDE_LOSS,
    Problem,
    heating_levels,
)
from irwire.electrical.joule.read.log import switched_on
from irwire.electrical.joule.read.readings import Readings
from irwire.electrical.wire.settings import Inputs

MAX_LENGTHS = 100  # each adds up to three parameters to the fit
COLD_REMEDY = (
    "Read each length at several currents, add a column of cold resistances, or give "
    "resistance_per_length under [wire]."
)


def pose(readings: Readings, experiment: JouleExperiment, notes: Notes) -> Problem:
    wire, noise = experiment.wire, experiment.meters.voltage_noise
    levels = heating_levels(readings)
    remedy = "Write the same length on every row that belongs to it."
    require_within(len(levels), MAX_LENGTHS, "different lengths", remedy, None)
    cold_known = _cold_is_known(readings, wire)
    needed_lengths = 1 if experiment.surroundings.heat_transfer_coefficient else 2
    extrapolated = not cold_known and (levels > 1).sum() >= min(needed_lengths, len(levels))
    readings = _usable(readings, 2 if extrapolated else 1, notes)
    count = len(np.unique(readings.length))

    inputs = _stated_inputs(readings, experiment, notes)
    unknowns = [name for name in (CONDUCTIVITY, *_offsets(readings), SIDE_LOSS) if name not in inputs]
    # The rise is a small part of the resistance, so the readings often know these better than their user.
    known_better = ["length", "cold", PER_LENGTH, "series"]
    if count > 1:
        known_better.append(SIDE_LOSS)
    if cold_known:
        inputs |= _cold_resistances(readings, wire, inputs["series"])
        known_better += ["voltage gain", "current gain"]
    else:
        unknowns += [f"cold {n}" for n in range(count)] if extrapolated else [PER_LENGTH]
    adjustable = (name for name in inputs if name.startswith(tuple(known_better)) and inputs[name].std_dev)
    return Problem(readings, inputs, tuple(unknowns), frozenset(adjustable), noise.value if noise else None)


def _cold_is_known(readings: Readings, wire: JouleWire) -> bool:
    measured = bool(np.isfinite(readings.cold_resistance).all())
    given = bool(wire.resistance or wire.resistance_per_length)
    if measured and given:
        cause = "The cold resistance is given both under [wire] and as a column of the data."
        raise IrwireError("bad-settings", cause, "Keep one of the two.")
    return measured or given


def _stated_inputs(readings: Readings, experiment: JouleExperiment, notes: Notes) -> Inputs:
    wire, meters, series = experiment.wire, experiment.meters, experiment.wire.series_resistance
    inputs = wire.model_inputs(experiment, experiment.surroundings, notes) | {
        "series": stated("wire.series_resistance", series) if series else effect("series resistance", 0.0),
        "voltage gain": _scaled("meters.voltage_accuracy", meters.voltage_accuracy),
        "current gain": _scaled("meters.current_accuracy", meters.current_accuracy),
        # A real approach need not be one exponential, so half of the way still to go is uncertain.
        "unsettled": effect("steps not settled", 0.5 if readings.unsettled.any() else 0.0, random=True),
    }
    u = wire.length_uncertainty.value if wire.length_uncertainty else 0.0
    for number, length in enumerate(np.unique(readings.length)):
        name = "wire.length" if wire.length else f"length of {length * 1e3:g} mm"
        given = Quantity(length, max(u, wire.length.u) if wire.length else u, "m")
        inputs[f"length {number}"] = stated(name, given)
    return inputs


def _usable(readings: Readings, fewest_currents: int, notes: Notes) -> Readings:
    lengths = np.unique(readings.length)
    idle = lengths[heating_levels(readings) < fewest_currents]
    if len(idle):
        names = ", ".join(f"{length * 1e3:g}" for length in idle)
        notes.remark("rows-skipped", f"The wire of {names} mm was read at too few currents, and is left out.")
    return readings.where(~np.isin(readings.length, idle))


def _scaled(name: str, accuracy: Quantity | None) -> Uncertain:
    return stated(name, Quantity(1.0, accuracy.value)) if accuracy else 1 + effect(name, 0.0)


def _cold_resistances(readings: Readings, wire: JouleWire, series: Uncertain) -> Inputs:
    if wire.resistance_per_length:
        return {PER_LENGTH: stated("wire.resistance_per_length", wire.resistance_per_length)}
    lengths = np.unique(readings.length)
    if wire.resistance and len(lengths) > 1:
        cause = "There are several lengths, so one resistance cannot be theirs."
        raise IrwireError("bad-settings", cause, COLD_REMEDY)
    u = wire.resistance_uncertainty.value if wire.resistance_uncertainty else 0.0
    colds = {}
    for number, length in enumerate(lengths):
        name = f"cold resistance of {length * 1e3:g} mm"
        given = Quantity(float(readings.cold_resistance[readings.length == length].mean()), u, "ohm")
        if wire.resistance:
            name, given = "wire.resistance", replace(wire.resistance, u=max(wire.resistance.u, u))
        colds[f"cold {number}"] = stated(name, given) - series
    return colds


def _offsets(readings: Readings) -> list[str]:
    """A reversed or switched-off current shows the thermal voltage of that mounting."""
    signs = np.sign(readings.current) * switched_on(readings.current)
    shown = [len(set(signs[readings.length == length])) > 1 for length in np.unique(readings.length)]
    if all(shown):
        return [f"{OFFSET} {number}" for number in range(len(shown))]
    return [OFFSET] if any(shown) else []
