"""Profiles from a table of position against temperature, or from lines exported by camera software."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.experiment import ColumnChoice
from irwire.core.notes import Notes
from irwire.core.signal.binning import block_means
from irwire.core.signal.steady import FEWEST_SAMPLES, find_steady
from irwire.core.stage import Stage
from irwire.core.stats.noise import robust_sigma
from irwire.core.units import converts_to
from irwire.readers.camera import LineExport, is_camera_file, is_line_export, read_line_export
from irwire.readers.table import Role, Table, read_table
from irwire.thermography.fin.experiment import FinExperiment, Wire
from irwire.thermography.fin.fit.problem import DENSE
from irwire.thermography.fin.fit.weights import THERMOCOUPLE_NOISE
from irwire.thermography.fin.read.profiles import Profiles
from irwire.thermography.imaging.frames.steady_image import MOST_REMAINING
from irwire.thermography.imaging.profiles.profile import LEVEL_MISMATCH, Profile

_POSITION = Role("position", "m", ("position", "distance", "x", "z", "length"))
_TEMPERATURE = Role("temperature", "K", ("temperature", "temp", "t"))
# One more than a fin has parameters: m, the rise and the ambient.
_FEWEST_POINTS = 4
# More are averaged in blocks, which costs no precision on so smooth a curve.
_MOST_POINTS = 2000
# In K; no thermometer on a bench resolves less.
_LEAST_NOISE = 1e-3
# A fin is steepest at its base. The far end must be this much steeper, lest noise turn a short wire round.
_STEEPER = 1.2


def holds_profiles(experiment: FinExperiment) -> bool:
    """Whether the experiment's data is a table and not frames."""
    if experiment.columns.position or any(wire.column for wire in experiment.wires):
        return True
    name = experiment.repeats[0].data if experiment.repeats else experiment.data
    if experiment.views or name is None or not (path := experiment.locate(name)).is_file():
        return False
    return is_line_export(path) or not is_camera_file(path)


class ReadProfiles(Stage):
    """Reads one column of temperatures for each wire, or a camera program's export of lines."""

    def __call__(self, experiment: FinExperiment, notes: Notes) -> Profiles:
        path = experiment.data_path()
        if path.is_file() and is_line_export(path):
            export = read_line_export(path, notes, experiment.camera)
            return profiles_of_lines(export, path, experiment, notes)
        table = read_table(path, notes, sheet=experiment.sheet)
        position = table.require(_POSITION, experiment.columns.position)
        wires = _wires_with_columns(table, experiment, notes)
        columns = [table.require(replace(_TEMPERATURE, key=f"column of '{w.name}'"), w.column) for w in wires]
        profiles = (
            table_profile(position, kelvin, wire, path, notes)
            for kelvin, wire in zip(columns, wires, strict=True)
        )
        return Profiles(wires, tuple(profiles), "m")


def _wires_with_columns(table: Table, experiment: FinExperiment, notes: Notes) -> tuple[Wire, ...]:
    if experiment.wires and all(wire.column for wire in experiment.wires):
        return experiment.described_wires(len(experiment.wires))
    columns = [column for column in table.columns if column.unit and converts_to(column.unit, "K")]
    wires = experiment.described_wires(len(experiment.wires) or len(columns)) if columns else ()
    named = [[c for c in columns if str(wire.name).casefold() in c.name.casefold()] for wire in wires]
    if columns and all(len(matches) == 1 for matches in named):
        columns = [matches[0] for matches in named]
    elif not columns or len(columns) != len(wires) or any(named) or any(wire.column for wire in wires):
        headers = ", ".join(column.name or str(column.number) for column in table.columns)
        raise IrwireError(
            "ambiguous-column",
            f"It is not clear which of the columns {headers} holds each wire's temperature, or in what unit.",
            'Give each of the [[wires]] a line such as column = { column = 2, unit = "degC" }.',
            table.path,
        )
    if not experiment.wires and len({column.name for column in columns} - {""}) == len(columns):
        wires = tuple(w.model_copy(update={"name": c.name}) for w, c in zip(wires, columns, strict=True))
    pairs = list(zip(wires, columns, strict=True))
    notes.remark(
        "wire-columns", "; ".join(f"'{w.name}' is column {c.number} ({c.name})" for w, c in pairs) + "."
    )
    return tuple(w.model_copy(update={"column": w.column or ColumnChoice(column=c.number)}) for w, c in pairs)


def profiles_of_lines(export: LineExport, path: Path, experiment: FinExperiment, notes: Notes) -> Profiles:
    lines = export.lines
    wires, pixel = experiment.described_wires(len(lines)), experiment.camera.pixel_size
    taken = (f"'{wire.name}' is the line {name}" for wire, name in zip(wires, lines, strict=True))
    notes.remark("wire-columns", "; ".join(taken) + ".")
    profiles = []
    for wire, history in zip(wires, lines.values(), strict=True):
        kelvin = _steady_mean(history, wire, notes)
        position = np.arange(len(kelvin)) * (pixel.value if pixel else 1.0)
        profiles.append(replace(table_profile(position, kelvin, wire, path, notes), base_seen=False))
    return Profiles(wires, tuple(profiles), "m" if pixel else "px")


def _steady_mean(history: Floats, wire: Wire, notes: Notes) -> Floats:
    """The mean of the steady rows, judged on differences, which the camera's drift leaves alone."""
    if len(history) < FEWEST_SAMPLES:
        message = f"Too few frames show whether '{wire.name}' had stopped warming. Export a longer stretch."
        notes.warn("steady-unverified", message)
        return np.nanmean(history, axis=0)
    first, middle, last = (np.nanmean(part, axis=1) for part in np.array_split(history, 3, axis=1))
    span = abs(float(np.median((first - last)[-FEWEST_SAMPLES:]))) or 1.0
    frames = np.arange(len(history), dtype=float)
    steadies = [find_steady(frames, (middle - end) / span, MOST_REMAINING / 10) for end in (first, last)]
    notes.check(
        "not-steady",
        f"{wire.name}: share of the rise still changing",
        max(max(abs(s.drift), abs(s.approach.remaining)) if s.approach else 0.0 for s in steadies),
        at_most=MOST_REMAINING,
        warning=f"The line along '{wire.name}' was still changing at the end, so m is biased. Hold the base "
        "at one temperature and record for longer.",
    )
    return np.nanmean(history[max(steady.start for steady in steadies) :], axis=0)


def table_profile(position: Floats, kelvin: Floats, wire: Wire, path: Path | None, notes: Notes) -> Profile:
    """From readings in any order. Those at one position are averaged, and missing ones skipped."""
    known = np.isfinite(position) & np.isfinite(kelvin)
    position, group = np.unique(position[known], return_inverse=True)
    if len(position) < _FEWEST_POINTS:
        cause = f"'{wire.name}' has temperatures at {len(position)} position(s)."
        raise IrwireError("too-few-points", cause, f"Measure at {_FEWEST_POINTS} or more.", path)
    rounding = _rounding_noise(kelvin[known])
    kelvin = np.bincount(group, kelvin[known]) / np.bincount(group)
    if len(position) > _MOST_POINTS:
        bins = np.arange(len(position)) * _MOST_POINTS // len(position)
        position, kelvin = block_means(bins.astype(float), position, kelvin)[1:]
    if _base_is_last(position, kelvin):
        position, kelvin = (position[-1] - position)[::-1], kelvin[::-1]
        message = f"The base of '{wire.name}' is at the highest position, so distances count from there."
        notes.remark("base-at-end", message)
    noise = max(_scatter(position, kelvin), rounding, _LEAST_NOISE)
    # A few sensors each have an offset of their own, where a camera's line has one for all its points.
    u_level = noise if len(position) < DENSE else max(noise / 3, LEVEL_MISMATCH)
    return Profile(position, kelvin, noise, u_level=u_level)


def _base_is_last(position: Floats, kelvin: Floats) -> bool:
    """By the median slopes of the two ends, which an outlier does not move."""
    lag = max(1, len(position) // 8)
    slopes = (kelvin[lag:] - kelvin[:-lag]) / (position[lag:] - position[:-lag])
    count = max(min(3, len(slopes) // 2), len(slopes) // 4)
    return bool(abs(np.median(slopes[-count:])) > _STEEPER * abs(np.median(slopes[:count])))


def _rounding_noise(readings: Floats) -> float:
    """That of the last digit, if the readings were rounded to a kelvin, a tenth or a hundredth."""
    changes = np.diff(readings)
    for step in (1.0, 0.1, 0.01):
        if np.allclose(changes / step, np.round(changes / step), rtol=0, atol=1e-3):
            return step / 12**0.5
    return 0.0


def _scatter(position: Floats, kelvin: Floats) -> float:
    """From how far the later points lie off cubics through their neighbours (fourth divided differences)."""
    if len(position) < 3 * _FEWEST_POINTS:  # too few for a median that an outlier does not move
        return THERMOCOUPLE_NOISE
    x, readings = (sliding_window_view(values[len(position) // 3 :], 5) for values in (position, kelvin))
    gaps = (x[:, :, None] - x[:, None, :]) / np.ptp(position) + np.eye(5)
    weights = 1 / gaps.prod(axis=2)
    departures = np.sum(weights * readings, axis=1) / np.linalg.norm(weights, axis=1)
    return robust_sigma(np.r_[departures, -departures])
