"""The plan of a parallel hot wire."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from irwire.api import analyse
from irwire.core.charts import Chart, Panel, Series, Span
from irwire.core.errors import IrwireError
from irwire.core.materials import MATERIALS
from irwire.core.quantities import Quantity
from irwire.core.records import Estimate, Record
from irwire.electrical.hot_wire import Setup, temperature_rise
from irwire.electrical.hot_wire.fit.parallel.window import FOURIER_OF_LENGTH, FOURIER_UNFELT
from irwire.plan.figures import round_down, round_up, round_up_time, scale_for, shown, significant
from irwire.plan.options import COMMON_OPTIONS, Option
from irwire.plan.planner import Planner
from irwire.plan.sensitivity import reduced_sensitivity
from irwire.plan.simulated_runs import simulate_runs, unsuitable
from irwire.plan.worksheet import Worksheet
from irwire.simulate.hot_wire import simulate_log

OPTIONS = COMMON_OPTIONS | {
    "diameter": Option(
        "The diameter of heater and thermocouple.",
        "m",
        "0.5 mm",
        (1e-5, 5e-3),
        "of the NiCr heater and of the thermocouple",
        relative_u=0.02,
    ),
    "contact_resistance": Option(
        "The contact resistance of both wires.",
        "K*m/W",
        "3 K*m/W",
        (0.0, 100.0),
        "of both wires, lying in grooves",
    ),
    "noise": Option(
        "The noise of one reading.", "K", "0.01 K", (1e-4, 2.0), "of one reading of the thermocouple"
    ),
    "power_accuracy": Option("The accuracy of the meters.", "1", "0.5 %", (0.0, 0.2), "of the meters"),
    "distance": Option("Fix the spacing of the wires.", "m", "15 mm", (1e-3, 0.2), u=2e-4),
    "duration": Option("Fix the time of heating.", "s", "10 min", (1.0, 1e6)),
    "power": Option("Fix the power per length.", "W/m", "10 W/m", (1e-3, 1e4)),
    "thickness": Option("Fix the thickness of each of the two blocks.", "m", "50 mm", (2e-3, 2.0), u=5e-4),
    "width": Option("Fix the blocks' size across the wires.", "m", "100 mm", (5e-3, 4.0), u=1e-3),
    "length": Option("Fix the length of the blocks and the heater.", "m", "200 mm", (0.01, 5.0), u=5e-4),
}

# In W/m/K; about the upper limit of the parallel wire in refractories.
_BEST_CONDUCTOR = 20.0
# Round spacings that can be cut.
_DISTANCES = (0.005, 0.006, 0.008, 0.010, 0.012, 0.015, 0.020, 0.025, 0.030)
# ISO 8894-2 has 15 mm; the paper's closest wires, 5 mm apart, are ten diameters.
_ISO_DISTANCE, _CLOSEST_IN_DIAMETERS = 0.015, 10
_DELAYS = 10.0
"""Of d²/(4a). By then θ(2t)/θ(t) has fallen to the 1.5 at which ISO 8894-2 stops."""
# In seconds: long beside the wires' own lag, and short beside an oven's settling.
_BRIEFEST, _LONGEST = 60.0, 1200.0
# The paper's; a ruler knows it to a third of a percent.
_SHORTEST_HEATER = 0.15
# In kelvin: 500 times a thermocouple's noise, and what a polymer beside the heater bears.
_SENSOR_RISE, _HEATER_RISE = 5.0, 80.0
# More readings add little precision, and 10 Hz is an ordinary logger's fastest.
_READINGS, _SHORTEST_INTERVAL = 4000, 0.1
# The result does not rest on ISO 8894-2's reading, so its warnings are not worth a much larger sample.
_WORTH_A_DISTANCE_OF = {"semi-transparent": 0.03, "standard-fails": 0.02, "standard-rejected": 0.02}
# The uncertainty varies little from seed to seed, so a few runs give it.
_RUNS = 5


def design(sheet: Worksheet) -> dict[str, Estimate]:
    k, capacity = (found.value for found in sheet.properties("conductivity", "heat_capacity"))
    _require_poor_conductor(sheet, k)
    sheet.temperature()
    diameter, nichrome = sheet.assume("diameter").value, MATERIALS["nichrome"].heat_capacity.value
    sample = Setup(
        power_per_length=1.0,
        conductivity=k,
        heat_capacity=capacity,
        heater_diameter=diameter,
        sensor_diameter=diameter,
        heater_heat_capacity=nichrome,
        sensor_heat_capacity=nichrome,
        contact_resistance=sheet.assume("contact_resistance").value,
    )
    expected = _design_at_best_distance(sheet, sample)
    sheet.notes.remark(
        "not-included",
        "The expected uncertainty holds for an opaque, dry and uniform sample, in a steady oven.",
    )
    return expected


def _design_at_best_distance(sheet: Worksheet, sample: Setup) -> dict[str, Estimate]:
    """In a light material the wires and radiation count for less the farther apart the wires are."""
    usual, reason = _usual_distance(sheet, sample)
    best = sheet.draft()
    expected = _design_at(best, sample, usual, reason)
    room = 0.0 if "distance" in sheet.given else _room_for_distance(sheet)
    for distance in (d for d in _DISTANCES if usual < d <= room):
        to_cure = {code for code in _codes(best) if distance <= _WORTH_A_DISTANCE_OF.get(code, 0.0)}
        if not to_cure:
            break
        trial = sheet.draft()
        with suppress(IrwireError):
            found = _design_at(trial, sample, distance, "at less, the analysis would warn")
            if _codes(trial) < _codes(best) and not to_cure <= _codes(trial):
                best, expected = trial, found
    sheet.adopt(best)
    return expected


def _codes(sheet: Worksheet) -> set[str]:
    return {warning.code for warning in sheet.notes.warnings}


def _require_poor_conductor(sheet: Worksheet, k: float) -> None:
    material = sheet.material
    remedy = f"Measure a wire or rod of it: irwire plan fin {material.name if material else '...'}"
    if k > _BEST_CONDUCTOR:
        raise unsuitable(
            f"The hot wire suits poor conductors, up to about {_BEST_CONDUCTOR:g} W/m/K. At {k:g} W/m/K the "
            "heat reaches the faces within seconds, and the rise is lost in the noise.",
            remedy,
        )
    if material and material.conducts_electricity:
        raise unsuitable(
            f"A block of {material.name} would short the bare heater and the thermocouple.", remedy
        )


def _room_for_distance(sheet: Worksheet) -> float:
    """The largest distance at which a heating of full length stays clear of the sizes that the user fixed."""
    to_face, to_end = (math.sqrt(_DELAYS / 4 / fourier) for fourier in (FOURIER_UNFELT, FOURIER_OF_LENGTH))
    needs = {"thickness": to_face, "width": 2 * to_face + 1, "length": to_end}
    return min(
        (size.value / need for name, need in needs.items() if (size := sheet.fixed(name))), default=math.inf
    )


def _usual_distance(sheet: Worksheet, sample: Setup) -> tuple[float, str]:
    diffusivity = sample.conductivity / sample.heat_capacity
    duration = sheet.fixed("duration")
    longest = duration.value if duration else _LONGEST

    def reached_in(seconds: float) -> float:
        return math.sqrt(4 * diffusivity * seconds / _DELAYS)

    wanted, reason = _ISO_DISTANCE, "that of ISO 8894-2"
    if reached_in(_BRIEFEST) > wanted:
        wanted, reason = reached_in(_BRIEFEST), "wider than usual, for the heat travels fast"
    limits = {
        reason: wanted,
        f"closer than usual, to be done within {shown(longest, 's')}": reached_in(longest),
        "closer than usual, to suit the size of the sample": _room_for_distance(sheet),
    }
    reason = min(limits, key=limits.__getitem__)
    distance = max((d for d in _DISTANCES if d <= limits[reason]), default=_DISTANCES[0])
    if distance < _CLOSEST_IN_DIAMETERS * sample.heater_diameter * 0.999:
        return round_up(_CLOSEST_IN_DIAMETERS * sample.heater_diameter), "the least for wires this thick"
    return distance, reason


def _design_at(sheet: Worksheet, sample: Setup, best_distance: float, reason: str) -> dict[str, Estimate]:
    diffusivity = sample.conductivity / sample.heat_capacity
    distance = sheet.choose("distance", best_distance, f"from heater to thermocouple: {reason}")
    reason = "of heating: until θ(2t)/θ(t) has fallen to 1.5"
    duration = sheet.choose(
        "duration", round_up_time(_DELAYS * distance.value**2 / (4 * diffusivity)), reason
    ).value
    to_face, to_end = (math.sqrt(diffusivity * duration / f) for f in (FOURIER_UNFELT, FOURIER_OF_LENGTH))
    to_face = max(to_face, 2 * distance.value)
    sizes = {
        "thickness": sheet.choose(
            "thickness", round_up(to_face), "of each of the two blocks: so that its face is not felt"
        ),
        "width": sheet.choose(
            "width",
            round_up(2 * to_face + distance.value),
            "across the wires: so that the sides are not felt",
        ),
    }
    length = sheet.choose(
        "length",
        round_up(max(to_end, _SHORTEST_HEATER)),
        "of blocks and heater: well known, and its ends not felt",
    )
    _require_room(distance.value, sample.heater_diameter, sizes["thickness"].value, sizes["width"].value)
    setup = replace(
        sample, distance=distance.value, thickness=sizes["thickness"].value, width=sizes["width"].value
    )
    setup = replace(setup, power_per_length=_choose_power(sheet, setup, duration))
    baseline = round_up_time(max(duration / 2, _BRIEFEST))
    sheet.recommend("baseline", baseline, "s", "logged before switch-on, to show the oven's drift")
    interval = round_down(max(duration / _READINGS, min(_SHORTEST_INTERVAL, duration / 100)))
    sheet.recommend("interval", interval, "s", "between readings, or less")
    times = np.arange(interval / 2, baseline + duration, interval)
    noise, power = sheet.assume("noise").value, setup.power_per_length * length.value
    wire = {
        "diameter": str(sheet.assume("diameter")),
        "volumetric_heat_capacity": f"{setup.heater_heat_capacity} J/m^3/K",
    }
    heater = {
        "power": str(Quantity(power, power * sheet.assume("power_accuracy").value, "W")),
        "length": str(length),
        "switched_on": str(Quantity(baseline, interval / 12**0.5, "s")),
    }
    settings = {
        "heater": heater | wire,
        "sensor": {"distance": str(distance)} | wire,
        "sample": {name: str(size) for name, size in sizes.items()},
    }
    oven = sheet.assume("temperature").value

    def run(seed: int) -> Record:
        log = simulate_log(setup, times, switched_on=baseline, start_temperature=oven, noise=noise, seed=seed)
        return analyse("hot-wire", log, settings=settings)

    truth = {"conductivity": setup.conductivity, "volumetric_heat_capacity": setup.heat_capacity}
    remedy = "Use a larger sample, or leave the distance, the power and the duration to the plan."
    expected = simulate_runs(run, truth, _RUNS, remedy).report(sheet.notes)
    sheet.notes.show(_chart(setup, duration, noise))
    return expected


def _require_room(distance: float, diameter: float, thickness: float, width: float) -> None:
    if not 2 * diameter <= min(distance, thickness) or width < 2 * (distance + diameter):
        raise unsuitable(
            f"Wires of {shown(diameter, 'm')}, {shown(distance, 'm')} apart, do not fit in blocks "
            f"{shown(thickness, 'm')} thick and {shown(width, 'm')} wide, with the heater in the middle.",
            "Use finer wires or a larger sample, or leave the distance to the plan.",
        )


def _choose_power(sheet: Worksheet, per_watt: Setup, duration: float) -> float:
    at_sensor = max(float(temperature_rise([duration], per_watt)[0]), 1e-12)
    heater_alone = replace(per_watt, contact_resistance=per_watt.contact_resistance / 2)
    at_heater = float(temperature_rise([duration], heater_alone, "cylinder")[0])
    best = round_down(min(_SENSOR_RISE / at_sensor, _HEATER_RISE / at_heater))
    reason = f"warms the thermocouple by {best * at_sensor:.2g} K and the heater by {best * at_heater:.0f} K"
    power = sheet.choose("power", best, reason).value
    if power * at_heater > 1.5 * _HEATER_RISE:
        sheet.notes.warn(
            "hot-heater",
            f"The heater ends {power * at_heater:.0f} K above the sample's start, over which k changes and a "
            f"polymer may soften. The expected uncertainty leaves that out. Use about {best:g} W/m.",
        )
    resistivity = MATERIALS["nichrome"].resistivity
    assert resistivity
    current = math.sqrt(power * math.pi * per_watt.heater_diameter**2 / 4 / resistivity.value)
    sheet.recommend(
        "current", significant(current), "A", "gives about that power in NiCr; log the voltage too"
    )
    return power


def _chart(setup: Setup, duration: float, noise: float) -> Chart:
    times = np.linspace(0, 3 * duration, 151)[1:]
    size, unit = scale_for(duration, "s")
    rise = partial(temperature_rise, times)
    heated = (Span(0, duration / size, "planned"),)
    rises = (
        Series(times / size, rise(setup), "this sample", "line"),
        Series(times / size, rise(replace(setup, thickness=math.inf)), "a semi-infinite one", "dashed"),
    )
    names = {
        "conductivity": "conductivity k",
        "heat_capacity": "heat capacity C",
        "contact_resistance": "contact resistance",
        "thickness": "thickness",
    }
    changes = [
        Series(times / size, reduced_sensitivity(rise, setup, n), label, "line") for n, label in names.items()
    ]
    changes.append(Series([0, times[-1] / size], [noise, noise], "noise of a reading", "dashed", colour=7))
    x_label = f"time since switch-on ({unit})"
    panels = (
        Panel(x_label, "rise θ (K)", rises, heated, "Rise of the thermocouple"),
        Panel(x_label, "p ∂θ/∂p (K)", tuple(changes), heated, "Sensitivities"),
    )
    return Chart("sensitivities", "Sensitivities of the hot wire", panels)


PLANNER = Planner("Spacing, duration, sample size and power of the parallel wire.", OPTIONS, design)
