"""The plan of a 3ω sweep."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from irwire.api import analyse
from irwire.core.arrays import Floats
from irwire.core.charts import Chart, Panel, Series, Span
from irwire.core.materials import MATERIALS
from irwire.core.quantities import Quantity
from irwire.core.records import Estimate, Record
from irwire.electrical.three_omega import Lead, Specimen, linearity_criterion, third_harmonic
from irwire.electrical.three_omega.model.response import mean_rise
from irwire.electrical.three_omega.model.specimen import corner_frequency, runaway_current, side_loss_number
from irwire.plan.figures import round_down, round_up, round_up_time, shown, significant
from irwire.plan.heated_wire import WIRE_OPTIONS, HeatedWire, heated_wire
from irwire.plan.options import Option
from irwire.plan.planner import Planner
from irwire.plan.sensitivity import reduced_sensitivity
from irwire.plan.simulated_runs import simulate_runs, unsuitable
from irwire.plan.worksheet import Worksheet
from irwire.simulate.three_omega import simulate_sweep, sweep_frequencies

OPTIONS = WIRE_OPTIONS | {
    "diameter": WIRE_OPTIONS["diameter"].usually("25 um", "a fine wire, by microscope"),
    "voltage_accuracy": WIRE_OPTIONS["voltage_accuracy"].usually("0.5 %", "of the lock-in's gain"),
    "noise": Option(
        "The rms noise on each of X and Y.",
        "V",
        "0.1 uV",
        (1e-11, 0.1),
        "rms, on each of the lock-in's X and Y",
    ),
    "lead_diameter": Option(
        "The diameter of the copper leads.",
        "m",
        "0.5 mm",
        (1e-5, 0.05),
        "copper leads hold the ends",
        relative_u=0.02,
    ),
    "lead_length": Option(
        "The length from the joint to a heavy block.",
        "m",
        "10 mm",
        (1e-4, 1.0),
        "from the joint to a heavy block",
        relative_u=0.1,
    ),
    "length": Option("Fix the length of the wire.", "m", "8 mm", (1e-4, 1.0), u=2e-5),
    "current": Option("Fix the rms current.", "A", "10 mA", (1e-7, 100.0)),
}

_PEAK_OVER_RMS = math.sqrt(2)  # of a sine
# M, and diameters: what can be mounted, with heat flowing along it alone.
_SHORTEST, _LONGEST, _SHORTEST_IN_DIAMETERS = 2e-3, 0.05, 20
_MOST_NON_LINEARITY = 0.01  # the limit of Ding et al. for the linear model
_MOST_RISE = 10.0  # K, over which the properties are still constant
_NEGLIGIBLE_LEADS = 0.005  # of the signal; less than the diameter's uncertainty costs
_U_RESISTANCE = 1e-3  # relative; a bench meter with four wires
_RELATIVE_NOISE = 5e-4  # about the stability of a lock-in's gain
_PERIODS, _SHORTEST_READING = 10, 2.0  # for the lock-in's filter to settle; s
_LONGEST_SWEEP = 12 * 3600.0  # s; one night
_RUNS = 5  # an odd number, for the median, that keeps the plan quick


def design(sheet: Worksheet) -> dict[str, Estimate]:
    wire = heated_wire(sheet, "The 3ω method")
    lead_diameter, lead_length = sheet.assume("lead_diameter"), sheet.assume("lead_length")
    copper = MATERIALS["copper"]
    lead = Lead(
        diameter=lead_diameter.value,
        conductivity=copper.conductivity.value,
        volumetric_heat_capacity=copper.heat_capacity.value,
        heat_transfer_coefficient=wire.side_loss.value,
        length=lead_length.value,
    )
    reason = "side loss grows with it, and the error of the length shrinks; this balances them"
    length = sheet.choose("length", _best_length(wire, sheet.option("length").u), reason)
    specimen = _specimen(wire, length.value, lead)
    resistance = Quantity(specimen.resistance, _U_RESISTANCE * specimen.resistance, "ohm")
    sheet.suppose("resistance", resistance, "of that length, measured with four wires")
    frequencies = _choose_frequencies(sheet, specimen)
    current = _choose_current(sheet, specimen, frequencies)
    _judge_leads(sheet, specimen, lead, float(frequencies[0]))

    noise = sheet.assume("noise").value
    relative = sheet.suppose("relative_noise", Quantity(_RELATIVE_NOISE), "of one reading, beside that").value
    described, surroundings = wire.settings()
    gains = {
        f"{n}_gain": str(Quantity(1.0, sheet.assume(f"{n}_accuracy").value)) for n in ("current", "voltage")
    }
    settings = {
        "wire": described | {"length": str(length), "resistance": str(resistance)},
        "surroundings": surroundings | {"heat_transfer_coefficient": str(wire.side_loss)},
        "drive": gains,
        "leads": {
            "diameter": str(lead_diameter),
            "length": str(lead_length),
            "conductivity": f"{lead.conductivity} W/m/K",
            "volumetric_heat_capacity": f"{lead.volumetric_heat_capacity} J/m^3/K",
        },
    }

    def run(seed: int) -> Record:
        sweep = simulate_sweep(
            specimen, frequencies, current, noise=_PEAK_OVER_RMS * noise, relative_noise=relative, seed=seed
        )
        return analyse("three-omega", sweep, settings=settings)

    truth = {"conductivity": specimen.conductivity, "volumetric_heat_capacity": wire.heat_capacity}
    remedy = "Use a vacuum, a finer wire, thicker leads or more current, and leave the length to the plan."
    expected = simulate_runs(run, truth, _RUNS, remedy).report(sheet.notes)
    sheet.notes.show(_chart(specimen, frequencies, current, noise))
    sheet.notes.remark(
        "not-included",
        "The expected uncertainty holds for sound joints, and a source with no third harmonic of its own.",
    )
    return expected


def _specimen(wire: HeatedWire, length: float, lead: Lead | None = None) -> Specimen:
    metal = wire.conductor
    return Specimen(
        length=length,
        area=metal.area,
        perimeter=metal.perimeter,
        resistance=float(metal.resistance_per_length) * length,
        temperature_coefficient=metal.temperature_coefficient,
        conductivity=metal.conductivity,
        volumetric_heat_capacity=wire.heat_capacity,
        heat_transfer_coefficient=metal.heat_transfer_coefficient,
        lead=lead,
    )


def _best_length(wire: HeatedWire, u_length: float) -> float:
    """Where the errors of h and of the length cost least together. The corner lies at π² + γ₂."""
    shortest = max(_SHORTEST, _SHORTEST_IN_DIAMETERS * wire.diameter.value)
    lengths = np.geomspace(shortest, max(_LONGEST, shortest), 200)
    at_u_of_h = replace(_specimen(wire, 1.0), heat_transfer_coefficient=wire.side_loss.u)
    costs = np.hypot(side_loss_number(at_u_of_h) * lengths**2 / math.pi**2, u_length / lengths)
    return round_up(float(lengths[np.argmin(costs)]))


def _choose_frequencies(sheet: Worksheet, wire: Specimen) -> Floats:
    usual = sweep_frequencies(wire)
    lowest, highest = round_down(usual[0]), round_up(usual[-1])
    frequencies = np.geomspace(lowest, highest, len(usual))
    corner = f"{corner_frequency(wire):.2g} Hz"
    sheet.recommend(
        "lowest_frequency", lowest, "Hz", f"of the current: on the plateau, below the corner at {corner}"
    )
    sheet.recommend(
        "highest_frequency", highest, "Hz", "well down the roll-off, which gives the heat capacity"
    )
    sheet.recommend("frequencies", len(frequencies), "1", "evenly spread on a logarithmic scale")
    duration = round_up_time(float(np.maximum(_PERIODS / frequencies, _SHORTEST_READING).sum()))
    sheet.recommend("sweep_time", duration, "s", f"at {_PERIODS} periods for each frequency")
    if duration > _LONGEST_SWEEP:
        sheet.notes.warn(
            "slow-sweep",
            f"The sweep takes {shown(duration, 's')}, and few rigs stay steady for so long. Use a shorter "
            "wire, or Joule heating.",
        )
    return frequencies


def _choose_current(sheet: Worksheet, wire: Specimen, frequencies: Floats) -> float:
    """The peak current. Users are told rms values, as a lock-in has them."""
    # Both grow with the square of the current. The criterion leaves out the leads, and the model does not.
    trial = math.sqrt(100 * _MOST_NON_LINEARITY / linearity_criterion(wire, 1.0))
    trial = min(trial, runaway_current(wire) / 5)
    exact, linear = (
        abs(third_harmonic(wire, frequencies[0], trial, linear=flag)[0]) for flag in (False, True)
    )
    departure = max(linearity_criterion(wire, trial) / 100, abs(exact / linear - 1))
    linear_limit = trial * math.sqrt(_MOST_NON_LINEARITY / departure) / _PEAK_OVER_RMS
    rise = mean_rise(wire, float(frequencies[-1]), trial, linear=True)
    limits = {
        "the most at which the linear model holds too": linear_limit,
        f"more would warm the wire by over {_MOST_RISE:g} K": trial
        * math.sqrt(_MOST_RISE / rise)
        / _PEAK_OVER_RMS,
        "all that the source gives": sheet.assume("max_current").value,
    }
    reason = min(limits, key=limits.__getitem__)
    current = _PEAK_OVER_RMS * sheet.choose("current", round_down(limits[reason]), f"rms: {reason}").value
    reason = (
        f"rms: the linear model is then {_MOST_NON_LINEARITY:.0%} off; irwire's own model holds beyond it"
    )
    sheet.recommend("largest_linear_current", significant(linear_limit), "A", reason)
    # The slowest sweep follows the heating, so the peak must stay below the runaway of a steady current.
    steady_limit = runaway_current(wire) / _PEAK_OVER_RMS
    if current >= steady_limit:
        raise unsuitable(
            f"From {shown(significant(steady_limit / _PEAK_OVER_RMS), 'A')} rms on, this wire runs away "
            "at the peaks of a slow current.",
            "Lower --current, or leave it to the plan.",
        )
    signal = np.abs(third_harmonic(wire, frequencies[[0, -1]], current)) / _PEAK_OVER_RMS
    fundamental = significant(wire.resistance * current / _PEAK_OVER_RMS, 2)
    reason = f"rms, at those two frequencies, beside {shown(fundamental, 'V')} at 1ω"
    sheet.recommend("third_harmonic", tuple(significant(volts, 2) for volts in signal), "V", reason)
    return current


def _lead_effect(wire: Specimen, frequency: float) -> float:
    """The share by which the leads raise the plateau, which is inversely proportional to k."""
    held, clamped = (
        third_harmonic(w, frequency, 1.0, linear=True)[0] for w in (wire, replace(wire, lead=None))
    )
    return float(abs(held / clamped) - 1)


def _judge_leads(sheet: Worksheet, wire: Specimen, lead: Lead, frequency: float) -> None:
    effect = _lead_effect(wire, frequency)
    matter = effect > _NEGLIGIBLE_LEADS
    low = f"ignoring them would put k about {100 * effect / (1 + effect):.2g} % low"
    sheet.recommend("leads_matter", matter, "1", f"{low}; describe them under [leads]" if matter else low)
    if matter:
        thicker = (round_up(diameter) for diameter in lead.diameter * 1.1 ** np.arange(100))
        for diameter in thicker:
            if (
                _lead_effect(replace(wire, lead=replace(lead, diameter=diameter)), frequency)
                <= _NEGLIGIBLE_LEADS
            ):
                reason = f"leads this thick would cost under {_NEGLIGIBLE_LEADS:.1%} if ignored"
                sheet.recommend("negligible_lead_diameter", diameter, "m", reason)
                return


def _chart(wire: Specimen, frequencies: Floats, current: float, noise: float) -> Chart:
    grid = np.geomspace(frequencies[0] / 3, frequencies[-1] * 3, 80)
    response = partial(third_harmonic, frequency=grid, current=current)
    signal = np.abs(response(wire))
    swept = (Span(frequencies[0], frequencies[-1], "swept"),)
    names = {
        "conductivity": "conductivity k",
        "volumetric_heat_capacity": "heat capacity C",
        "heat_transfer_coefficient": "side loss h",
    }
    changes = {
        label: reduced_sensitivity(lambda w: np.abs(response(w)), wire, name) for name, label in names.items()
    }
    shares = [Series(grid, -100 * change / signal, label, "line") for label, change in changes.items()]
    clamped = np.abs(response(replace(wire, lead=None)))
    shares.append(Series(grid, 100 * (signal / clamped - 1), "what the leads add", "dashed"))
    sizes = (
        Series(grid, 1e6 * signal / _PEAK_OVER_RMS, "third harmonic", "line"),
        Series(grid[[0, -1]], [1e6 * noise] * 2, "noise", "dashed", colour=7),
    )
    x_label = "frequency of the current (Hz)"
    panels = (
        Panel(x_label, "rms voltage (µV)", sizes, swept, "Signal", log_x=True, log_y=True),
        Panel(x_label, "−(p/|U₃|) ∂|U₃|/∂p (%)", tuple(shares), swept, "Sensitivities", log_x=True),
    )
    return Chart("sensitivities", "Sensitivities of the 3ω sweep", panels)


PLANNER = Planner("Length, frequencies, current, and whether the leads matter.", OPTIONS, design)
