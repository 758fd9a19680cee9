"""What goes into the uncertainty of each diffusivity and each m."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from irwire.core.records import BudgetLine, Estimate
from irwire.core.stats.budget import Uncertain, effect, fitted, stated
from irwire.core.stats.rivals import Values, bias_shifts, spread_shifts, values_of, with_effect
from irwire.thermography.fin.experiment import FinExperiment, Wire
from irwire.thermography.fin.transient.fit.blocks import Blocks
from irwire.thermography.fin.transient.fit.choice import Choice
from irwire.thermography.fin.transient.fit.solve import Solution, fit_like
from irwire.thermography.fin.transient.read.history import History, change_of

WINDOW = "choice of window"
_NOISE = "noise, offsets and gains of the readings"
# Up to this relative uncertainty, the model is as good as linear in the diffusivity.
_LINEAR = 0.04
_ASSUMED = {
    "ambient": "ambient temperature",
    "quarter": "variation of h with the rise",
    "linear": "variation of h with the rise",
    "air": "variation of h along the wires",
}


def fitted_values(
    choice: Choice, wires: Sequence[Wire], histories: Sequence[History]
) -> dict[str, Uncertain]:
    """Each wire's "diffusivity" and "m_squared", with its number, in the unit of the positions."""
    best = choice.best
    inputs = {name: effect(_ASSUMED[name.rstrip("0123456789")], 1.0) for name in best.fit.priors}
    for i, (wire, history, problem) in enumerate(zip(wires, histories, best.problems, strict=True)):
        places = {} if history.filmed else _stated_places(i, wire, history, problem.blocks)
        inputs |= {name: place for name, place in places.items() if name in best.fit.fixed}
    values = fitted(best.fit, inputs, _NOISE)
    values = {name: value for name, value in values.items() if name.startswith(("diffusivity", "m_squared"))}
    found = {name: pair for name, pair in values_of(best.fit).items() if name in values}
    values = with_effect(values, "choice of model", bias_shifts(found, values_of(choice.general.fit)))
    for i in range(len(wires)):
        excess = max(_profiled_u(best, i) ** 2 - best.fit.u(f"diffusivity{i}") ** 2, 0.0) ** 0.5
        values[f"diffusivity{i}"] += effect("flatness of the likelihood", excess)
    values = with_effect(values, WINDOW, _by_window(found, choice.windows))
    for source in dict.fromkeys(name for history in histories for name in history.position_errors):
        shifts = {}
        for i, (history, problem) in enumerate(zip(histories, best.problems, strict=True)):
            stretch = _stretch(history, source, problem.blocks)
            shifts[f"diffusivity{i}"] = 2 * stretch * best.wires[i].diffusivity
            shifts[f"m_squared{i}"] = -2 * stretch * best.wires[i].m_squared
        values = with_effect(values, source, shifts)
    return values


def _by_window(found: Values, windows: Sequence[Solution]) -> dict[str, float]:
    """Diffusivities are compared by their ratio, since windows may differ by a large factor."""

    def comparable(values: Values) -> Values:
        return {
            name: (math.log(value), u / value) if name.startswith("diffusivity") else (value, u)
            for name, (value, u) in values.items()
        }

    shifts = spread_shifts(comparable(found), [comparable(values_of(window.fit)) for window in windows])
    return {
        name: shift * (found[name][0] if name.startswith("diffusivity") else 1)
        for name, shift in shifts.items()
    }


def _profiled_u(best: Solution, i: int) -> float:
    """From the profile likelihood at twice and half the diffusivity; zero where the covariance is enough.

    A change that is nearly one exponential shows little but a sum of α and α m², and the minimum is then
    sharper than the valley in which it lies.
    """
    value, u = best.found("diffusivity", i)
    if u < _LINEAR * value:
        return 0.0

    def deviance(solution: Solution) -> float:
        return solution.fit.chi_squared + sum(weights.log_determinant for weights in solution.weights)

    rises = []
    for factor in (2.0, 0.5):
        wire, held = best.wires[i], best
        moved = replace(wire, diffusivity=factor * value, m_squared=wire.m_squared / factor)
        wires = (*best.wires[:i], moved, *best.wires[i + 1 :])
        for _ in range(3):
            held = fit_like(best, best.problems, replace(best.model, held=i), wires)
            wires = held.wires
        rises.append(deviance(held) - deviance(best))
    return value * math.log(2) / math.sqrt(max(min(rises), 1.0))


def _stated_places(i: int, wire: Wire, history: History, blocks: Blocks) -> dict[str, Uncertain]:
    """The positions of the sensors in use, and the distance from the last of them to the tip."""
    places = [x for x in history.stated_positions if x.value in blocks.position]
    inputs = {}
    for j, x in enumerate(places):
        which = f"position of sensor {j + 1}" if x.u else "positions of the sensors"
        inputs[f"position{i}.{j}"] = stated(f"{which} on {wire.name}", x)
    if wire.length:
        last = inputs[f"position{i}.{len(places) - 1}"]
        inputs[f"tip{i}"] = stated(f"length of {wire.name}", wire.length) - last
    return inputs


def _stretch(history: History, source: str, blocks: Blocks) -> float:
    """The share by which an error of the positions lengthens the wire, where the fit has its weight."""
    if source not in history.position_errors:
        return 0.0
    moved = np.interp(blocks.position, history.position, history.position_errors[source])
    weights = change_of(blocks.kelvin) ** 0.5
    return float(np.polyfit(blocks.position - blocks.position[0], moved, 1, w=weights)[0])


def scales(experiment: FinExperiment, filmed: bool) -> tuple[Uncertain, Uncertain]:
    """Factors of 1 on lengths and on times, with the uncertainties of the pixel size and of the clock."""
    pixel, interval = experiment.camera.pixel_size, experiment.camera.frame_interval
    rate = experiment.sample_rate
    length = stated("pixel size", pixel) / pixel.value if pixel and filmed else 1.0
    if filmed and interval:
        return length, stated("frame interval", interval) / interval.value
    return length, rate.value / stated("sample rate", rate) if rate else 1.0


def heat_capacity(wire: Wire) -> Uncertain | None:
    """Per volume, as stated."""
    if wire.density and wire.specific_heat:
        density = stated(f"density of {wire.name}", wire.density)
        return density * stated(f"specific heat of {wire.name}", wire.specific_heat)
    capacity = wire.volumetric_heat_capacity
    return stated(f"heat capacity of {wire.name}", capacity) if capacity else None


def as_number(found: Estimate, without: str = "") -> Uncertain:
    """An estimate with its budget, to compute further with. The line `without` is one that will cancel."""
    number = found.value + effect("", 0.0)
    for line in found.budget:
        if line.source != without:
            number += effect(line.source, line.contribution, random=line.random)
    return number


def with_line(found: Estimate, source: str, contribution: float, in_place_of: str = "") -> Estimate:
    """`found` with one more line in its budget, which replaces the line `in_place_of` if that is exact."""
    lines = [line for line in found.budget if not (line.exact and line.source == in_place_of)]
    lines.append(BudgetLine(source=source, contribution=contribution))
    lines.sort(key=lambda line: -line.contribution)
    return found.model_copy(update={"u": math.hypot(found.u, contribution), "budget": tuple(lines)})
