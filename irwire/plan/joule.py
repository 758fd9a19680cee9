"""The plan of Joule heating."""

import math

import numpy as np

from irwire.api import analyse
from irwire.core.arrays import Floats
from irwire.core.charts import Chart, Panel, Series
from irwire.core.errors import IrwireError
from irwire.core.quantities import Quantity
from irwire.core.records import Estimate, Record
from irwire.electrical.joule import Conductor, mean_rise, reduced_sensitivities, runaway_current
from irwire.plan.figures import round_down, round_up, round_up_time, significant
from irwire.plan.heated_wire import WIRE_OPTIONS, HeatedWire, heated_wire
from irwire.plan.options import Option
from irwire.plan.planner import Planner
from irwire.plan.simulated_runs import simulate_runs
from irwire.plan.worksheet import Worksheet
from irwire.simulate.joule import Rig

OPTIONS = WIRE_OPTIONS | {
    "noise": Option(
        "The noise of one reading.", "V", "1 uV", (1e-10, 0.1), "of one reading of the voltmeter"
    ),
    "max_length": Option(
        "The most that the chamber holds.", "m", "200 mm", (1e-3, 10.0), "the most that the chamber holds"
    ),
    "lengths": Option("Fix the lengths, once for each.", "m", "50 mm", (1e-4, 10.0), u=5e-5, each="length"),
    "rise": Option("Fix the largest mean rise.", "K", "10 K", (0.01, 500.0)),
}

_RELATIVE_NOISE = 5e-6  # that of a 6½-digit voltmeter
_LENGTHS, _MOST_LENGTHS = 4, 20  # two give k and h, and two more check them; the most keeps the plan quick
_SHARES_OF_K = (0.92, 0.45)
"""Of the sensitivity, at the shortest and at the longest length."""
_LEAST_SPREAD = 3.0  # longest over shortest; the sensitivities' ratio then changes ninefold
# M, and diameters: what can be clamped, with heat flowing along it alone.
_SHORTEST, _SHORTEST_IN_DIAMETERS = 5e-3, 20
_RISE = 10.0  # K; a clear signal, over which the properties are still constant
_SHARE_OF_RUNAWAY = 0.5  # of its current, which leaves room for a rough conductivity
_STEPS = (0.5, 0.75, 1.0)  # three currents extrapolate the cold resistance, with one to spare
_READINGS = 5  # enough to show the noise
_WAIT = 10.0  # time constants, which leave 5 parts in 100,000 of a step
_LEAST_SIGNAL = 1e-3  # of the resistance; below it, 10 mK of drift in the room counts
_RUNS = 5  # an odd number, for the median, that keeps the plan quick


def design(sheet: Worksheet) -> dict[str, Estimate]:
    wire = heated_wire(sheet, "Joule heating")
    conductor = wire.conductor
    lengths, u_length = _choose_lengths(sheet, wire)
    currents = _choose_currents(sheet, conductor, lengths)
    sheet.recommend(
        "current_steps", _STEPS, "1", "of each current, both ways round: they give the cold resistance"
    )
    wait = round_up_time(max(_WAIT * float(_time_constant(wire, lengths, currents).max()), 1.0))
    sheet.recommend(
        "waiting_time", wait, "s", f"after each change: {_WAIT:g} time constants of the slowest length"
    )
    sheet.recommend("readings", _READINGS, "1", "at each step, to show the noise")
    _check_signal(sheet, conductor, lengths, currents)

    noise = sheet.assume("noise").value
    relative = sheet.suppose("relative_noise", Quantity(_RELATIVE_NOISE), "of one reading, beside that").value
    rig = Rig(conductor, wire.heat_capacity, noise, relative)
    steps = [
        (length, sign * step * current)
        for length, current in zip(lengths.tolist(), currents.tolist(), strict=True)
        for step in _STEPS
        for sign in (1, -1)
    ]
    described, surroundings = wire.settings()
    truth = {"conductivity": conductor.conductivity}
    if len(lengths) > 1:
        truth["heat_transfer_coefficient"] = conductor.heat_transfer_coefficient
    else:
        surroundings["heat_transfer_coefficient"] = str(wire.side_loss)
        sheet.notes.remark(
            "one-length", "One length cannot tell k from h, so state h in the experiment file."
        )
    settings = {
        "wire": described | {"length_uncertainty": f"{u_length} m"},
        "surroundings": surroundings,
        "meters": {name: str(sheet.assume(name)) for name in ("voltage_accuracy", "current_accuracy")},
    }

    def run(seed: int) -> Record:
        return analyse("joule", rig.readings(steps, _READINGS, seed), settings=settings)

    remedy = "Use a vacuum, a finer wire or more current, and leave the lengths to the plan."
    expected = simulate_runs(run, truth, _RUNS, remedy).report(sheet.notes)
    sheet.notes.show(_chart(conductor, lengths, currents))
    sheet.notes.remark(
        "not-included",
        "The expected uncertainty holds for heavy clamps in good contact, at a steady temperature.",
    )
    return expected


def _share_of_k(wire: Conductor, lengths: Floats) -> Floats:
    """Of the sensitivities to k and h together, at a current too small to matter."""
    to_k, to_h = reduced_sensitivities(wire, lengths, 1e-9)
    return to_k / (to_k + to_h)


def _choose_lengths(sheet: Worksheet, wire: HeatedWire) -> tuple[Floats, float]:
    """The lengths, and the uncertainty of each."""
    option = sheet.option("lengths")
    if "lengths" in sheet.given:
        texts = sheet.given["lengths"]
        given = [
            option.read("length", text) for text in (texts if isinstance(texts, list | tuple) else [texts])
        ]
        if not 0 < len(given) <= _MOST_LENGTHS:
            raise IrwireError(
                "bad-settings", f"{len(given)} lengths are given.", f"Give 1 to {_MOST_LENGTHS}."
            )
        lengths, u = np.unique([length.value for length in given]), max(length.u for length in given)
    else:
        most = sheet.assume("max_length").value
        least = min(max(_SHORTEST, _SHORTEST_IN_DIAMETERS * wire.diameter.value), most / _LEAST_SPREAD)
        grid = np.geomspace(least, max(most, least), 200)
        shortest, longest = np.interp(np.negative(_SHARES_OF_K), -_share_of_k(wire.conductor, grid), grid)
        shortest = max(min(shortest, longest / _LEAST_SPREAD), least)
        spread = np.geomspace(shortest, max(longest, _LEAST_SPREAD * shortest), _LENGTHS)
        lengths, u = np.unique([min(round_up(length), most) for length in spread]), option.u
    first, last = _share_of_k(wire.conductor, lengths[[0, -1]])
    reason = f"k has from {first:.0%} to {last:.0%} of the sensitivity; that spread tells it from h"
    sheet.recommend("lengths", tuple(lengths.tolist()), "m", reason, u)
    return lengths, u


def _current_for(wire: Conductor, length: float, rise: float, most: float) -> float:
    """The current that gives this mean rise, or `most` if that gives less."""
    from scipy import optimize

    def excess(current: float) -> float:
        return float(mean_rise(wire, length, current)) - rise

    return most if excess(most) <= 0 else float(optimize.brentq(excess, 0.0, most, xtol=1e-15, rtol=1e-6))


def _choose_currents(sheet: Worksheet, wire: Conductor, lengths: Floats) -> Floats:
    """The largest current of each length."""
    source = sheet.assume("max_current").value
    rise = sheet.choose(
        "rise", _RISE, "at most, on average along the wire: k, h and α stay constant over it"
    ).value
    runaway = runaway_current(wire, lengths)
    limits = np.minimum(_SHARE_OF_RUNAWAY * runaway, source)
    wanted = np.array([_current_for(wire, n, rise, most) for n, most in zip(lengths, limits, strict=True)])
    currents = np.array([round_down(current) for current in wanted])
    rises = mean_rise(wire, lengths, currents)
    reason = f"the largest for each length: rises of {rises.min():.2g} to {rises.max():.2g} K"
    if (wanted == limits).any():
        reason += ", held down by " + ("the source" if (wanted == source).any() else "the margin to runaway")
    sheet.recommend("currents", tuple(currents.tolist()), "A", reason)
    if np.isfinite(runaway).all():
        reason = (
            f"never approach these; the plan stays below {np.max(currents / runaway) + 0.005:.0%} of them"
        )
        sheet.recommend("runaway_currents", tuple(significant(limit) for limit in runaway), "A", reason)
    return currents


def _time_constant(wire: HeatedWire, lengths: Floats, currents: Floats) -> Floats:
    """Of the slowest mode, which a current near runaway slows further."""
    metal = wire.conductor
    loss = metal.conductivity * metal.area * (math.pi / lengths) ** 2
    loss += metal.heat_transfer_coefficient * metal.perimeter
    return wire.heat_capacity * metal.area / (loss * (1 - (currents / runaway_current(metal, lengths)) ** 2))


def _check_signal(sheet: Worksheet, wire: Conductor, lengths: Floats, currents: Floats) -> None:
    change = abs(wire.temperature_coefficient) * float(mean_rise(wire, lengths, currents).min())
    if change < _LEAST_SIGNAL:
        sheet.notes.warn(
            "small-signal",
            f"The resistance changes by only {change * 1e6:.2g} parts per million, so the meters and the "
            f"source must be linear to {change * 1e4:.1g} for 1 % in k. The expected uncertainty leaves that "
            "out. Use a finer wire, more current or a larger --rise, or the fin method.",
        )


def _chart(wire: Conductor, lengths: Floats, currents: Floats) -> Chart:
    grid = np.geomspace(lengths[0] / 2, 2 * lengths[-1], 150)
    rise = float(mean_rise(wire, lengths, currents).max())
    faint = 1e-9
    scale = 100 / mean_rise(wire, grid, faint), 100 / mean_rise(wire, lengths, faint)
    curves, points = reduced_sensitivities(wire, grid, faint), reduced_sensitivities(wire, lengths, faint)
    shares = [
        series
        for n, name in enumerate(("conductivity k", "side loss h"))
        for series in (
            Series(grid * 1e3, -curves[n] * scale[0], name, "line", n),
            Series(lengths * 1e3, -points[n] * scale[1], colour=n),
        )
    ]
    runaway = runaway_current(wire, grid)
    limits = np.minimum(0.999 * runaway, 1e3 * currents.max())
    needed = [_current_for(wire, length, rise, most) for length, most in zip(grid, limits, strict=True)]
    margins = [Series(grid * 1e3, np.multiply(needed, 1e3), f"mean rise of {rise:.2g} K", "line", 2)]
    margins.append(Series(lengths * 1e3, currents * 1e3, "planned", colour=2))
    if np.isfinite(runaway).all():
        margins.append(Series(grid * 1e3, runaway * 1e3, "thermal runaway", "dashed", 1))
    panels = (
        Panel(
            "length (mm)",
            "−(p/θ) ∂θ/∂p (%)",
            tuple(shares),
            title="Sensitivities of the rise; dots are planned",
            log_x=True,
        ),
        Panel(
            "length (mm)", "current (mA)", tuple(margins), title="Margin to runaway", log_x=True, log_y=True
        ),
    )
    return Chart("sensitivities", "Sensitivities of Joule heating", panels)


PLANNER = Planner("Lengths and currents, with the margin to thermal runaway.", OPTIONS, design)
