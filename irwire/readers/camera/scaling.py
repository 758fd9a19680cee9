"""From stored numbers to kelvin: deciding the unit, and masking what is no reading."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.units import ZERO_CELSIUS, conversion
from irwire.readers.camera.pocket.tc001 import SENSOR_SHAPE, SIXTY_FOURTHS_RANGE
from irwire.readers.camera.settings import COUNTS, Camera
from irwire.readers.camera.stack import SIXTY_FOURTHS, Pixels, Stack, false_colour

ToKelvin = Callable[[Pixels], Floats]

_USUAL = {"degC": (1.0, ZERO_CELSIUS), "K": (1.0, 0.0), "cK": (0.01, 0.0)}
UNIT_NAMES = {"degC": "degrees Celsius", "K": "kelvin", "cK": "centikelvin", "degF": "degrees Fahrenheit"}
# Where the cool part of a scene may lie, in each unit. Raw counts crowd the range of centikelvin.
_BACKGROUNDS = {"degC": (-50, 150), "degF": (55, 105), "K": (223, 423), "cK": (26300, 37300)}
_USUAL_KELVIN = (200.0, 500.0)  # from dry ice to an oven, as the cool part of a scene
_POSSIBLE_KELVIN = (120.0, 2500.0)  # past the range of any thermal camera at either end
_HOTTEST_KELVIN = 5000.0  # no solid is hotter, so such a number is a fill value
_LARGEST_CHANGE = 200.0  # K, of the background; degrees Celsius and kelvin differ by 273
_SAMPLED_PIXELS = 20_000  # of a frame, which give its percentiles well enough
_FEWEST_LEVELS = 8  # so many counts are all multiples of four by chance once in 65,000 times
_FILL_VALUES_BELOW = -9000.0  # such as -9999, and below any temperature in centidegrees
_HOW_TO_STATE = (
    'State it under [camera]: unit = "degC" (or "K", "cK", "degF"), or scale = "0.04 K" with offset = "0 K". '
    "Raw counts need a profile from `irwire calibrate emissivity`."
)


def readings(stack: Stack) -> Floats:
    """Some valid numbers from both ends of the recording."""
    return np.concatenate(_samples(stack))


def _samples(stack: Stack) -> list[Floats]:
    found: list[Floats] = []
    for tried, index in enumerate(dict.fromkeys((0, stack.count - 1, stack.count // 2))):
        if tried == 2 and found:
            break
        frame = stack.read(index)
        values = linear(
            frame.ravel()[None, :: frame.size // _SAMPLED_PIXELS | 1], 1.0, 0.0, lowest=_FILL_VALUES_BELOW
        )
        values = values[np.isfinite(values)].astype(float)
        if values.any():
            found.append(values)
    if not found:
        remedy = "Check the camera's range and the export settings."
        raise IrwireError("bad-frames", "No pixel holds a reading.", remedy, stack.path)
    return found


def linear(stored: Pixels, scale: float, offset: float, lowest: float = 0.0) -> Floats:
    """`stored * scale + offset` as float32. Fill values, and results down to `lowest`, become NaN."""
    with np.errstate(all="ignore"):
        values = np.multiply(stored, scale, dtype=np.float32, casting="unsafe", order="C")
        if offset:
            values += offset
        if stored.dtype.kind in "iu":
            _mask_fills(values, stored)
        if not values.min() > lowest:
            values[values <= lowest] = np.nan
    return values


def _mask_fills(values: Floats, stored: Pixels) -> None:
    ends = np.iinfo(stored.dtype)
    if stored.min() == ends.min:
        values[stored == ends.min] = np.nan
    if stored.max() == ends.max:
        # A patch at full scale is saturated; single pixels and lines there are dead.
        top = stored == ends.max
        values[top] = np.nan
        patch = top[1:, 1:] & top[:-1, 1:] & top[1:, :-1] & top[:-1, :-1]
        for part in (values[1:, 1:], values[:-1, 1:], values[1:, :-1], values[:-1, :-1]):
            part[patch] = np.inf


def _to_kelvin(stored: Pixels, scale: float, offset: float) -> Floats:
    kelvin = linear(stored, scale, offset)
    if stored.dtype.kind == "f" and not kelvin.max() < _HOTTEST_KELVIN:
        kelvin[(kelvin >= _HOTTEST_KELVIN) & np.isfinite(kelvin)] = np.nan
    return kelvin


def unit_conversion(unit: str) -> tuple[float, float]:
    """Scale and offset to kelvin. The usual units spare the loading of a unit registry."""
    return _USUAL.get(unit) or conversion(unit, "K")


def plausible_units(values: Floats) -> list[str]:
    """The units in which `values` could be the temperatures of a scene."""
    values = values[values != 0] if np.mean(values == 0) < 0.9 else values
    cool, warm = np.percentile(values, (10, 99))
    units = [unit for unit, (low, high) in _BACKGROUNDS.items() if low <= cool <= high]
    if np.array_equal(values, np.round(values)):
        # No camera is as coarse as a whole degree: 235 is likelier 23.5 °C, or a count.
        return [unit for unit in units if unit == "cK"]
    return [] if (cool >= 0 and warm <= 1) or warm > 40 * max(cool, 40) else units


def _could_be_sixty_fourths(values: Floats) -> bool:
    return bool(SIXTY_FOURTHS_RANGE[0] <= np.percentile(values, 10) <= SIXTY_FOURTHS_RANGE[1])


def are_sixty_fourths(values: Floats, shape: tuple[int, int]) -> bool:
    """Raw counts lie there too, so the sensor must show itself: by its size, or by its steps of four."""
    in_fours = not (values % 4).any() and len(np.unique(values)) >= _FEWEST_LEVELS
    return _could_be_sixty_fourths(values) and (in_fours or sorted(shape) == sorted(SENSOR_SHAPE))


def choose_scale(stack: Stack, camera: Camera, notes: Notes) -> ToKelvin:
    """How the numbers of `stack` become kelvin: as the user or the file says, or as alone is plausible."""
    if stack.planck:
        return np.asarray
    samples = _samples(stack)
    if camera.scale or camera.offset:
        scale, offset = unit_conversion(camera.unit) if camera.unit not in (None, COUNTS) else (1.0, 0.0)
        scale = camera.scale.value if camera.scale else scale
        offset = camera.offset.value if camera.offset else offset
        reading = f"steps of {scale:g} K from {offset:g} K, as [camera] says"
    elif stack.scale:
        if camera.unit:
            notes.warn("setting-unused", "This format fixes its own unit. Remove `unit` from [camera].")
        scale, offset = stack.scale
        reading = f"steps of 1/{1 / scale:g} K, as this camera writes them"
    elif not (camera.unit or stack.unit) and are_sixty_fourths(np.concatenate(samples), stack.shape):
        scale, offset = SIXTY_FOURTHS
        reading = "steps of 1/64 K, as a TC001 or a P2 Pro writes them, the only plausible reading"
    else:
        unit, reason = _choose_unit(stack, camera, np.concatenate(samples))
        scale, offset = unit_conversion(unit)
        reading = f"{UNIT_NAMES.get(unit, unit)}, {reason}"
    backgrounds = [float(np.percentile(values, 25)) * scale + offset for values in samples]
    if not (camera.unit or camera.scale or stack.unit) and np.ptp(backgrounds) > _LARGEST_CHANGE:
        cause = "The first and the last frame differ as if they were saved in different units."
        raise IrwireError("unknown-unit", cause, "Export every frame in one unit.", stack.path)
    _check_background(backgrounds[-1], reading, stack.path, notes)
    notes.remark("frame-unit", f"The frames were read as {reading}.")
    return partial(_to_kelvin, scale=scale, offset=offset)


def _choose_unit(stack: Stack, camera: Camera, values: Floats) -> tuple[str, str]:
    span = "{:.6g} to {:.6g}".format(*np.percentile(values, (1, 99)))
    if COUNTS in (stack.unit, camera.unit):
        raise IrwireError(
            "raw-counts",
            f"The pixels are detector counts ({span}), and counts are not temperatures.",
            "Export temperatures, or record the coated surface at known temperatures, run `irwire calibrate "
            "emissivity` on those recordings, and name its profile under [camera] calibration.",
            stack.path,
        )
    if (
        stack.unit
        and camera.unit
        and not np.allclose(unit_conversion(stack.unit), unit_conversion(camera.unit))
    ):
        cause = f"The file states its unit as {stack.unit}, and [camera] unit is {camera.unit}."
        raise IrwireError("unknown-unit", cause, "Remove the unit from [camera].", stack.path)
    if stated := stack.unit or camera.unit:
        return stated, "as the file says" if stack.unit else "as [camera] says"
    if stack.read(0).dtype.itemsize == 1:
        raise false_colour(stack.path, "an 8-bit grey image")
    units = plausible_units(values)
    if len(units) != 1 or units == ["degF"]:
        verdict = (
            f"could be {' or '.join(UNIT_NAMES[unit] for unit in units)}"
            if units
            else "are not plainly degrees Celsius, kelvin or centikelvin; they may be raw counts"
        )
        cause = f"The file states no unit, and its values ({span}) {verdict}."
        if _could_be_sixty_fourths(values):
            cause += ' They would suit steps of 1/64 K: scale = "1/64 K" with offset = "0 K".'
        raise IrwireError("unknown-unit", cause, _HOW_TO_STATE, stack.path)
    return units[0], "the only unit in which their values are plausible"


def _check_background(kelvin: float, reading: str, path: Path, notes: Notes) -> None:
    seen = f"Read as {reading}, the cool part of the scene is at {kelvin - ZERO_CELSIUS:.0f} °C"
    if not _POSSIBLE_KELVIN[0] < kelvin < _POSSIBLE_KELVIN[1]:
        raise IrwireError("unknown-unit", f"{seen}, which no thermal camera reads.", _HOW_TO_STATE, path)
    if not _USUAL_KELVIN[0] < kelvin < _USUAL_KELVIN[1]:
        notes.warn("unlikely-temperature", f"{seen}. If it was not, correct the unit under [camera].")
