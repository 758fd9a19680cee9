"""The recordings of a calibration: which temperature each shows, and its mean image."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.files import natural_key
from irwire.core.notes import Notes
from irwire.core.progress import track
from irwire.core.quantities import Quantity, Unit
from irwire.readers.camera import Camera
from irwire.readers.camera.folder import open_path, visible_files
from irwire.readers.camera.planck import Planck
from irwire.readers.camera.recording import as_recording
from irwire.readers.camera.scaling import UNIT_NAMES, are_sixty_fourths, linear, plausible_units, readings
from irwire.readers.camera.settings import COUNTS
from irwire.readers.camera.stack import Stack, wrong_size
from irwire.thermography.emissivity.stages import correct_emissivity

_AVERAGED_FRAMES = 32  # with more, the pixels' noise is nothing beside a point's repeatability
_IN_A_NAME = re.compile(r"(^-)?([0-9]+(?:[.,p][0-9]+)?)[ _]?((?:°|deg)?C|K)(?![a-z0-9])", re.IGNORECASE)
_HOW_TO_NAME = 'Name the files or subfolders like plate_40C.tif, or give --temperature "40 degC" for each.'


@dataclass(frozen=True)
class Shot:
    """The surface at one known temperature, in counts or in kelvin as read with emissivity 1."""

    name: str
    temperature: Quantity
    image: Floats
    change: Floats
    """The later half of the frames, less the earlier half."""


@dataclass(frozen=True)
class Shots:
    """In order of temperature."""

    shots: tuple[Shot, ...]
    are_counts: bool
    planck: Planck | None
    """The camera's own response, where its files hold it."""


def read_shots(
    sources: Sequence[Path], temperatures: Sequence[str | Quantity], camera: Camera, notes: Notes
) -> Shots:
    camera = camera.model_copy(update={"emissivity": Quantity(1.0)})
    known = _pair(sources, [_temperature(text) for text in temperatures], camera, notes)
    known.sort(key=lambda pair: pair[0].value)
    if len({temperature.value for temperature, _, _ in known}) < 2:
        cause = "A calibration needs two or more known temperatures."
        raise IrwireError("bad-calibration", cause, _HOW_TO_NAME)
    first = known[0][2]
    camera = camera.model_copy(update={"unit": _unit_of(first, camera, notes)})
    shots: dict[Quantity, list[Shot]] = {}
    for temperature, name, stack in track(known, "Averaging frames"):
        if stack.shape != first.shape:
            raise wrong_size(stack.path, stack.shape, first.shape)
        image, change = _averaged(_loader(stack, camera), stack.count)
        shots.setdefault(temperature, []).append(Shot(name, temperature, image, change))
    merged = (
        replace(group[0], image=np.mean([shot.image for shot in group], axis=0)) for group in shots.values()
    )
    return Shots(tuple(merged), camera.unit == COUNTS, first.planck)


def _temperature(given: str | Quantity) -> Quantity:
    try:
        return Unit("K", "40 ± 0.1 degC").read(given)
    except ValueError as problem:
        raise IrwireError("bad-settings", f"temperature: {problem}.", "Correct it and run again.") from None


def _temperature_in(path: Path) -> Quantity | None:
    found = _IN_A_NAME.findall(path.name)
    if len(found) != 1:
        return None
    sign, number, unit = found[0]
    return _temperature(f"{sign}{number.lower().replace('p', '.')} {unit}")


def _pair(
    sources: Sequence[Path], temperatures: Sequence[Quantity], camera: Camera, notes: Notes
) -> list[tuple[Quantity, str, Stack]]:
    """Each recording with its temperature: from the list, in order, or else from its name."""
    if not temperatures:
        if len(sources) == 1 and sources[0].is_dir():
            entries = visible_files(sources[0]) + [path for path in sources[0].iterdir() if path.is_dir()]
            sources = sorted(filter(_temperature_in, entries), key=natural_key)
        named = [(found, path) for path in sources if (found := _temperature_in(path))]
        for path in set(sources) - {path for _, path in named}:
            raise IrwireError("bad-calibration", "The name states no temperature.", _HOW_TO_NAME, path)
        return [(found, path.name, open_path(path, camera, notes)) for found, path in named]
    stacks = [open_path(path, camera, notes) for path in sources]
    if len(stacks) == len(temperatures):
        return [(known, stack.path.name, stack) for known, stack in zip(temperatures, stacks, strict=True)]
    if len(stacks) == 1 and stacks[0].count == len(temperatures):
        return [(known, f"frame {n + 1}", _one_frame(stacks[0], n)) for n, known in enumerate(temperatures)]
    cause = f"There are {len(temperatures)} temperatures for {len(stacks)} recording(s)."
    remedy = "Give one for each recording, in the same order; or one for each frame of a single recording."
    raise IrwireError("bad-calibration", cause, remedy)


def _one_frame(stack: Stack, index: int) -> Stack:
    return replace(stack, count=1, read=lambda _: stack.read(index), clock=None)


def _unit_of(coolest: Stack, camera: Camera, notes: Notes) -> str | None:
    """One unit for all. A hot plate alone may look like any, but a wrong one fails to fit."""
    if camera.unit or camera.scale or coolest.unit:
        return camera.unit or (COUNTS if coolest.unit == COUNTS and not camera.scale else None)
    values = readings(coolest)
    if are_sixty_fourths(values, coolest.shape):
        return None
    units = plausible_units(values) or ([] if (values % 1).any() else [COUNTS])
    if units:
        notes.remark(
            "frame-unit", f"The frames state no unit, and were read as {UNIT_NAMES.get(units[0], COUNTS)}."
        )
    return units[0] if units else None


def _loader(stack: Stack, camera: Camera) -> Callable[[int], Floats]:
    if camera.unit == COUNTS and not camera.scale:
        return lambda index: linear(stack.read(index), 1.0, 0.0, lowest=-np.inf)
    return correct_emissivity(as_recording(stack, camera, Notes()), camera, Notes()).load


def _averaged(load: Callable[[int], Floats], count: int) -> tuple[Floats, Floats]:
    """The mean of frames spread over the recording, and how it changed. NaN where any has no reading."""
    indices = np.unique(np.linspace(0, count - 1, _AVERAGED_FRAMES).astype(int))
    halves = [half for half in np.array_split(indices, 2) if half.size]
    with np.errstate(invalid="ignore"):
        sums = [np.asarray(sum(load(int(index)).astype(float) for index in half)) for half in halves]
        mean = np.sum(sums, axis=0) / len(indices)
        change = sums[-1] / halves[-1].size - sums[0] / halves[0].size
    return np.where(np.isfinite(mean), mean, np.nan), change
