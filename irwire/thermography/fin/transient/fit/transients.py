"""From histories to each wire's diffusivity and m."""

from dataclasses import dataclass, replace

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.quantities import Quantity
from irwire.core.records import FitSummary
from irwire.core.stats.budget import Uncertain
from irwire.core.stats.windows import Window, in_window, summarise
from irwire.thermography.fin.experiment import Wire, standard_index
from irwire.thermography.fin.fit.windows import HIGHEST_RISE
from irwire.thermography.fin.model.section import Section, section_of
from irwire.thermography.fin.read.profiles import Profiles
from irwire.thermography.fin.transient.budget import fitted_values, heat_capacity
from irwire.thermography.fin.transient.fit.blocks import Blocks, in_blocks
from irwire.thermography.fin.transient.fit.choice import Choice, choose
from irwire.thermography.fin.transient.fit.harmonics import Harmonic, harmonics, heating_frequency
from irwire.thermography.fin.transient.fit.problem import FarEnd, Problem
from irwire.thermography.fin.transient.fit.solve import Solution
from irwire.thermography.fin.transient.fit.unknowns import Model
from irwire.thermography.fin.transient.fit.windows import soonest_end
from irwire.thermography.fin.transient.read.history import FEWEST_TIMES, Histories, History

# Of m L. A wire that loses no heat has m = 0, whose square root has no finite uncertainty.
_LEAST_FIN_NUMBER = 1e-3
# J/m³/K. Dense solids hold more than this, polymers included.
_LEAST_CAPACITY = 1.3e6
# A tip that could move the diffusivity by this share without showing is worth a warning.
_MOST_UNTESTED = 0.05


@dataclass(frozen=True)
class Transient:
    """Lengths are in the unit of the profiles, and carry no uncertainty of the pixel size yet."""

    diffusivity: Uncertain
    m: Uncertain
    ambient: float
    fit: FitSummary
    blocks: Blocks
    departures: Floats
    """Measured minus modelled at each of `blocks`, less offsets and drift; NaN where it was not fitted."""
    excess_residual: float
    """The residuals beyond the noise, as a share of the change."""
    rise: Floats
    """The model's mean rise at the positions of `blocks`, over the times that the steady profile averages."""
    stored: float
    """The heat that the wire stored over those readings, as a share of what it lost. It biases m² as much."""
    untested_end: bool
    """The wire was taken as semi-infinite, and the data cannot show whether it is."""
    harmonics: tuple[Harmonic, ...]
    modelled_harmonics: tuple[Harmonic, ...]


@dataclass(frozen=True)
class Transients:
    wires: tuple[Transient, ...]
    converged: bool
    soonest_end: float | None
    """The time at which the recording could have ended."""
    by_comparison: bool
    """Whether that holds for the comparison with a standard, or for the diffusivities."""

    @property
    def filmed(self) -> bool:
        return self.wires[0].blocks.filmed

    @property
    def stored(self) -> float:
        return max(wire.stored for wire in self.wires)


def fit_transients(
    histories: Histories,
    profiles: Profiles,
    window: Window | None,
    model: Model,
    far_end: FarEnd | None,
    room: Quantity | None,
) -> Transients:
    problems = [
        _problem(history, wire, window, far_end, room)
        for history, wire in zip(histories.wires, profiles.wires, strict=True)
    ]
    choice = choose(problems, model, far_end, keep_window=window is not None and window[0].unit != "s")
    values = fitted_values(choice, profiles.wires, histories.wires)
    wires = tuple(
        _transient(choice, i, values, history, profiles.unit) for i, history in enumerate(histories.wires)
    )
    standard = standard_index(profiles.wires)
    end = soonest_end(choice.best, standard)
    return Transients(wires, choice.best.fit.converged, end, by_comparison=standard is not None)


def _problem(
    history: History, wire: Wire, window: Window | None, far_end: FarEnd | None, room: Quantity | None
) -> Problem:
    in_time = window is not None and window[0].unit == "s"
    positions = in_window(history.position, window) if window and not in_time else None
    blocks = in_blocks(history, positions, in_window(history.times, window if in_time else None))
    if blocks is None or (far_end == "measured" and len(blocks.position) < 3):
        raise IrwireError(
            "too-few-points",
            f"Too few readings of '{wire.name}' are left for a fit over time.",
            f"Widen the window. It needs {FEWEST_TIMES} times, and 2 sensors, or 3 for a measured far end.",
        )
    section = section_of(wire)
    problem = Problem(blocks, still_air_rate=_still_air_rate(wire, section) if section else np.inf)
    if history.filmed:
        return problem
    tip = wire.length.value - float(blocks.position[-1]) if wire.length else None
    return replace(problem, tip=tip, face=section.diameter.nominal_value / 4 if section else 0.0, room=room)


def _still_air_rate(wire: Wire, section: Section) -> float:
    """4 h/(C D), for the h of still air."""
    capacity = heat_capacity(wire)
    per_volume = _LEAST_CAPACITY if capacity is None else capacity.nominal_value
    return 4 * section.predicted_h(HIGHEST_RISE) / (per_volume * section.diameter.nominal_value)


def _transient(
    choice: Choice, i: int, values: dict[str, Uncertain], history: History, unit: str
) -> Transient:
    best = choice.best
    problem, wire = best.problems[i], best.wires[i]
    blocks, modelled = problem.blocks, problem.modelled(wire)
    least = (_LEAST_FIN_NUMBER / np.ptp(blocks.position)) ** 2
    m_squared = values[f"m_squared{i}"] + max(least - wire.m_squared, 0.0)
    rise, rate = _while_averaged(blocks.times, modelled - wire.ambient, history.averaged)
    excess = float(np.mean(best.residuals(i) ** 2 - blocks.noise[problem.used] ** 2))
    frequency = heating_frequency(blocks.times, blocks.kelvin[0])

    def waves(kelvin: Floats) -> tuple[Harmonic, ...]:
        return tuple(harmonics(blocks.position, blocks.times, kelvin, frequency)) if frequency else ()

    return Transient(
        diffusivity=values[f"diffusivity{i}"],
        m=m_squared**0.5,
        ambient=wire.ambient,
        fit=_summary(best, i, unit),
        blocks=blocks,
        departures=best.departures(i),
        excess_residual=float(max(excess, 0.0) ** 0.5 / blocks.change),
        rise=rise,
        stored=abs(rate.sum()) / (wire.diffusivity * m_squared.nominal_value * np.abs(rise).sum()),
        untested_end=_end_is_untested(choice, i),
        harmonics=waves(problem.filled),
        modelled_harmonics=waves(modelled),
    )


def _end_is_untested(choice: Choice, i: int) -> bool:
    problem = choice.best.problems[i]
    if problem.far_end != "semi-infinite" or len(problem.blocks.position) > 2:
        return False
    general, u = choice.general.found("diffusivity", i)
    return bool(np.hypot(u, general - choice.best.wires[i].diffusivity) > _MOST_UNTESTED * general)


def _while_averaged(times: Floats, rise: Floats, averaged: Floats) -> tuple[Floats, Floats]:
    """The mean rise and its mean rate of change, at each position."""
    from scipy.interpolate import PchipInterpolator

    curve, moments = PchipInterpolator(times, rise, axis=1), np.clip(averaged, times[0], times[-1])
    ends = moments[[0, -1]]
    rate = np.diff(curve(ends))[:, 0] / np.ptp(ends) if np.ptp(ends) else curve(ends[0], 1)
    return curve(moments).mean(axis=1), rate


def _summary(best: Solution, i: int, unit: str) -> FitSummary:
    """The window of a film is one of positions, and that of a log one of times."""
    problem = best.problems[i]
    blocks, used = problem.blocks, problem.used
    axis, axis_unit = (blocks.position[:, None], unit) if blocks.filmed else (blocks.times, "s")
    x, measured = np.broadcast_to(axis, used.shape)[used], blocks.kelvin[used]
    modelled = measured - best.residuals(i, additive_only=True)
    summary = summarise(_name(problem, best.model), x, measured, modelled, (axis_unit, "K"))
    return summary.model_copy(update={"window": (float(axis.min()), float(axis.max()))})


def _name(problem: Problem, model: Model) -> str:
    """As in "transient, variable h, stated tip"."""
    words = ["transient", "variable h" if model.variable_h else "constant h"]
    if model.uneven_air:
        words.append("uneven air")
    if problem.far_end == "tip":
        words.append("fitted tip" if problem.tip is None else "stated tip")
    elif problem.far_end == "semi-infinite":
        words.append("semi-infinite")
    return ", ".join(words)
