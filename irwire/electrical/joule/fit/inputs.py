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

MAX_LENGTHS = 100  # each adds up to three parameters to the fit
COLD_REMEDY = (
    "Read each length at several currents, add a column of cold resistances, or give "
    "resistance_per_length under [wire]."
)


def pose(readings: Readings, experiment: JouleExperiment, notes: Notes) -> Problem:
    wire, meters = experiment.wire, experiment.meters
    side_loss = experiment.surroundings.side_loss()
    remedy = "Write the same length on every row that belongs to it."
    require_within(len(np.unique(readings.length)), MAX_LENGTHS, "different lengths", remedy, None)
    measured = bool(np.isfinite(readings.cold_resistance).all())
    if measured and (wire.resistance or wire.resistance_per_length):
        cause = "The cold resistance is given both under [wire] and as a column of the data."
        raise IrwireError("bad-settings", cause, "Keep one of the two.")
    cold_known = measured or bool(wire.resistance or wire.resistance_per_length)
    needed_lengths = 2 if side_loss is None else 1
    extrapolated = not cold_known and (heating_levels(readings) > 1).sum() >= min(
        needed_lengths, len(np.unique(readings.length))
    )
    readings = _usable(readings, 2 if extrapolated else 1, notes)
    lengths = np.unique(readings.length)

    area, perimeter = wire.cross_section()
    inputs = {
        "area": area,
        "perimeter": perimeter,
        "coefficient": wire.coefficient(experiment, experiment.surroundings, notes),
        "series": stated("wire.series_resistance", wire.series_resistance)
        if wire.series_resistance
        else effect("series resistance", 0.0),
        "voltage gain": _scaled("meters.voltage_accuracy", meters.voltage_accuracy),
        "current gain": _scaled("meters.current_accuracy", meters.current_accuracy),
        "unsettled": effect("steps not settled", 0.5 if readings.unsettled.any() else 0.0, random=True),
    }
    inputs |= {f"length {n}": _length(length, wire) for n, length in enumerate(lengths)}
    unknowns = [CONDUCTIVITY, *_offsets(readings)]
    if side_loss is None:
        unknowns.append(SIDE_LOSS)
    else:
        inputs[SIDE_LOSS] = side_loss
    if cold_known:
        inputs |= _cold_resistances(readings, wire, inputs["series"])
    else:
        unknowns += [f"cold {n}" for n in range(len(lengths))] if extrapolated else [PER_LENGTH]

    # The rise is a small part of the resistance, so the readings often know these better than their user.
    adjustable = [name for name in inputs if name.startswith(("length", "cold", PER_LENGTH, "series"))]
    if cold_known:
        adjustable += ["voltage gain", "current gain"]
    if len(lengths) > 1:
        adjustable.append(SIDE_LOSS)
    return Problem(
        readings,
        inputs,
        tuple(unknowns),
        frozenset(name for name in adjustable if name in inputs and inputs[name].std_dev),
        meters.voltage_noise.value if meters.voltage_noise else None,
    )


def with_uncertain_lengths(problem: Problem, u: float) -> Problem:
    """The same problem with an error of standard deviation `u` in each length."""
    source = "lengths, from the scatter of their resistances"
    lengths = {f"length {n}": length + effect(source, u) for n, length in enumerate(problem.lengths.tolist())}
    return replace(
        problem, inputs={**problem.inputs, **lengths}, adjustable=problem.adjustable | set(lengths)
    )


def _usable(readings: Readings, fewest_currents: int, notes: Notes) -> Readings:
    lengths = np.unique(readings.length)
    idle = lengths[heating_levels(readings) < fewest_currents]
    if len(idle):
        names = ", ".join(f"{length * 1e3:g}" for length in idle)
        notes.remark("rows-skipped", f"The wire of {names} mm was read at too few currents, and is left out.")
    return readings.where(~np.isin(readings.length, idle))


def _scaled(name: str, accuracy: Quantity | None) -> Uncertain:
    return stated(name, Quantity(1.0, accuracy.value)) if accuracy else 1 + effect(name, 0.0)


def _length(length: float, wire: JouleWire) -> Uncertain:
    u = max(
        wire.length.u if wire.length else 0, wire.length_uncertainty.value if wire.length_uncertainty else 0
    )
    return stated(
        "wire.length" if wire.length else f"length of {length * 1e3:g} mm", Quantity(length, u, "m")
    )


def _cold_resistances(readings: Readings, wire: JouleWire, series: Uncertain) -> dict[str, Uncertain]:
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
