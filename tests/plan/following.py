"""Does what a plan says, knowing only its JSON, on a specimen that is not quite the table's.

Every value that is then stated with an uncertainty is off by a draw from it. Where the tests have a model
that shares no code with irwire, the data comes from that.
"""

import math
from dataclasses import dataclass

import numpy as np

import irwire
from irwire.core.materials import MATERIALS
from irwire.electrical.hot_wire import TemperatureLog
from irwire.electrical.joule import Conductor, Log
from irwire.electrical.three_omega import Sweep
from irwire.report.summary import conductivities
from irwire.simulate.fin import FinRig, SimulatedCamera, film
from irwire.simulate.fin_wire import SimulatedWire
from irwire.simulate.joule import Rig
from tests.hot_wire.cross_section import CrossSection
from tests.three_omega import stepping

OFF_THE_TABLE = 0.93


@dataclass(frozen=True)
class Landing:
    """`error` and `u` are shares of the conductivity."""

    error: float
    u: float
    warnings: frozenset[str]


def promised(plan):
    return plan.expected["conductivity"].u / plan.expected["conductivity"].value


def follow(plan, seed):
    bench = _Bench(plan.model_dump(mode="json"), np.random.default_rng([seed, 7]))
    truth = OFF_THE_TABLE * bench["conductivity"]
    data, settings = _RIGS[plan.method](bench, truth)
    result = irwire.analyse(plan.method, data, settings=settings)
    found = conductivities(result)[0].estimate
    return Landing(found.value / truth - 1, found.u / found.value, frozenset(w.code for w in result.warnings))


class _Bench:
    def __init__(self, plan, random):
        self.entries, self.random = plan["assumptions"] | plan["recommendations"], random

    def __getitem__(self, name):
        return self.entries[name]["value"]

    def seed(self):
        return int(self.random.integers(1000, 2**31))

    def off(self, u):
        return float(self.random.normal(0, u))

    def measured(self, name):
        entry = self.entries[name]
        return f"{entry['value'] + self.off(entry['u'])} ± {entry['u']} {entry['unit']}"


def _fin(bench, truth):
    diameter, length, noise = bench["diameter"], bench["length"], bench["noise"]
    standard = MATERIALS[bench["standard"]].heat_capacity.value
    # A wire that is cooled harder is the same as one that conducts and stores less.
    cooling = 1 + bench.off(bench["h_mismatch"])
    pixel = bench["field_of_view"] / bench["pixels"]
    rows = round((6 * diameter + 2 * bench["gap"]) / pixel) + 16
    rig = FinRig(
        wires=(
            SimulatedWire(bench["standard_conductivity"], diameter, length, standard, 5e4, (), True),
            SimulatedWire(truth / cooling, diameter, length, bench["heat_capacity"] / cooling, 2e4, (), True),
        ),
        camera=SimulatedCamera(
            (rows, bench["pixels"]), pixel, noise=noise, fixed_pattern=0.75 * noise, stripes=0.4 * noise
        ),
        gap=bench["gap"],
        angle=bench.random.uniform(-0.02, 0.02),
        coefficient=None,
        air_speed=bench["air_speed"],
        ambient=bench["temperature"],
        base_rise=bench["base_temperature"] - bench["temperature"],
        wall_rise=0.3,
        start=bench["waiting_time"],
        interval=bench["frame_interval"],
        frames=bench["frames"],
    )
    wires = [{"diameter": bench.measured("diameter")} for _ in rig.wires]
    wires[0]["conductivity"] = bench.measured("standard_conductivity")
    settings = {
        "wires": wires,
        "camera": {"pixel_size": f"{pixel} m"},
        "surroundings": {"h_mismatch": str(bench["h_mismatch"])},
    }
    return irwire.Frames.from_array(film(rig, bench.seed()), "K", rig.times()), settings


def _heated_wire(bench):
    """The `[wire]` and `[surroundings]` tables."""
    ambient, u = bench["temperature"], bench["temperature_uncertainty"]
    wire = {name: bench.measured(name) for name in ("diameter", "temperature_coefficient")}
    return wire | {"reference_temperature": f"{ambient} K"}, {
        "temperature": f"{ambient + bench.off(u)} ± {u} K"
    }


def _joule(bench, truth):
    area = math.pi * bench["diameter"] ** 2 / 4
    wire = Conductor(
        area,
        math.pi * bench["diameter"],
        bench["resistivity"] / area,
        bench["temperature_coefficient"],
        truth,
        bench["heat_transfer_coefficient"],
    )
    steps = [
        (length, sign * share * current)
        for length, current in zip(bench["lengths"], bench["currents"], strict=True)
        for share in bench["current_steps"]
        for sign in (1, -1)
    ]
    # The wire warms in time, and is read at once when the wait is over.
    count, samples = bench["readings"], 20 * bench["readings"]
    rig = Rig(wire, bench["heat_capacity"], bench["noise"], bench["relative_noise"], thermal_voltage=3e-6)
    log = rig.series(steps, bench["waiting_time"] * samples / (samples - count), samples, bench.seed())
    read = np.arange(len(log.voltage)) % samples >= samples - count
    u = bench.entries["lengths"]["u"]
    ruler = {length: length + bench.off(u) for length in bench["lengths"]}
    readings = Log(
        np.array([ruler[length] for length in log.length[read]]),
        log.current[read] * (1 + bench.off(bench["current_accuracy"])),
        log.voltage[read] * (1 + bench.off(bench["voltage_accuracy"])),
    )
    described, surroundings = _heated_wire(bench)
    if len(ruler) == 1:
        surroundings["heat_transfer_coefficient"] = bench.measured("heat_transfer_coefficient")
    return readings, {
        "wire": described | {"length_uncertainty": f"{u} m"},
        "surroundings": surroundings,
        "meters": {name: str(bench[name]) for name in ("current_accuracy", "voltage_accuracy")},
    }


_stepped = {}


def stepped_sweep(bench, truth):
    """The frequencies, and the peak third harmonic by time stepping."""
    rig = stepping.Rig(
        truth,
        bench["heat_capacity"],
        bench["heat_transfer_coefficient"],
        bench["diameter"],
        bench["length"],
        bench["resistance"],
        bench["temperature_coefficient"],
        bench["lead_diameter"],
        bench["lead_length"],
    )
    frequencies = np.geomspace(bench["lowest_frequency"], bench["highest_frequency"], bench["frequencies"])
    key = rig, bench["current"], *frequencies
    if key not in _stepped:
        _stepped[key] = stepping.third_harmonic(rig, frequencies, 2**0.5 * bench["current"])
    return frequencies, _stepped[key]


def _three_omega(bench, truth):
    frequencies, voltage = stepped_sweep(bench, truth)
    noise = np.hypot(2**0.5 * bench["noise"], bench["relative_noise"] * np.abs(voltage))
    voltage = voltage + bench.random.normal(0, noise) + 1j * bench.random.normal(0, noise)
    current = 2**0.5 * bench["current"] * (1 + bench.off(bench["current_accuracy"]))
    sweep = Sweep(
        frequency=frequencies,
        current=np.full(len(frequencies), current),
        voltage=voltage * (1 + bench.off(bench["voltage_accuracy"])),
    )
    described, surroundings = _heated_wire(bench)
    return sweep, {
        "wire": described | {name: bench.measured(name) for name in ("length", "resistance")},
        "surroundings": surroundings
        | {"heat_transfer_coefficient": bench.measured("heat_transfer_coefficient")},
        "drive": {f"{name}_gain": f"1 ± {bench[f'{name}_accuracy']}" for name in ("current", "voltage")},
        "leads": {
            "diameter": bench.measured("lead_diameter"),
            "length": bench.measured("lead_length"),
            "conductivity": "386 W/m/K",
            "volumetric_heat_capacity": "3.45e6 J/m^3/K",
        },
    }


def _hot_wire(bench, truth):
    section = CrossSection(
        truth,
        *(bench[name] for name in ("heat_capacity", "distance", "thickness", "width")),
        heater_diameter=bench["diameter"],
        sensor_diameter=bench["diameter"],
    )
    on, interval = bench["baseline"], bench["interval"]
    times = np.arange(0, on + bench["duration"], interval)
    rise = bench["power"] * section.rise(times - on)
    noise = bench.random.normal(0, bench["noise"], len(times))
    log = TemperatureLog(times, bench["temperature"] + 1e-4 * times + rise + noise, {})
    power, accuracy, tick = bench["power"] * bench["length"], bench["power_accuracy"], interval / 12**0.5
    metal = {"volumetric_heat_capacity": "3.78e6 J/m^3/K"}
    heater = {
        "power": f"{power * (1 + bench.off(accuracy))} ± {power * accuracy} W",
        "switched_on": f"{on + bench.off(tick)} ± {tick} s",
    }
    return log, {
        "heater": heater | metal | {name: bench.measured(name) for name in ("length", "diameter")},
        "sensor": metal | {name: bench.measured(name) for name in ("distance", "diameter")},
        "sample": {name: bench.measured(name) for name in ("thickness", "width")},
    }


_RIGS = {"fin": _fin, "joule": _joule, "three-omega": _three_omega, "hot-wire": _hot_wire}


def exact_inputs(plan):
    """Flags that take every stated uncertainty away, and so leave noise and the model's own errors."""
    entries = plan.assumptions | plan.recommendations
    flags = {
        name: f"{entry.value} ± 0 {entry.unit}"
        for name, entry in entries.items()
        if entry.u and name not in ("lengths", "resistance")
    }
    flags |= {"standard": entries["standard"].value} if "standard" in entries else {}
    return flags | {name: "0 %" for name in entries if name.endswith(("_accuracy", "_mismatch"))}
