"""What FLIR's containers share: FFF blocks as frames in kelvin."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import BinaryIO

import numpy as np

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.units import ZERO_CELSIUS
from irwire.readers.camera.flir.fff import Block, compression_error, find_block, read_counts, read_shape
from irwire.readers.camera.planck import Radiometry, lookup_table
from irwire.readers.camera.settings import RADIOMETRIC_KEYS, Camera, stated_radiometry
from irwire.readers.camera.stack import Pixels, Stack, Surface, damaged, reading
from irwire.readers.camera.stored_settings import setting_text

_COARSE_KELVIN = 0.05  # about the noise of an uncooled camera
_REVIEWED_FRAMES = 32  # spread over the recording; a setting, once changed, stays so
_MOST_UNCALIBRATED = 0.01  # of the pixels, which is about the share that the wires cover


def flir_stack(
    path: Path,
    name: str,
    opener: Callable[[], BinaryIO],
    starts: Sequence[int],
    times: Sequence[float],
    camera: Camera,
) -> Stack:
    """The blocks that begin at `starts` in what `opener` opens. Each is read with its own constants."""
    reviewed: dict[int, Pixels] = {}  # spares a single image a second decoding

    def block_at(file: BinaryIO, index: int) -> tuple[Block, Radiometry]:
        block = find_block(file, starts[index])
        if block is None:
            raise damaged(path, "The FLIR data is damaged, or holds no thermal image.")
        return block, _checked(path, replace(block.radiometry, **stated_radiometry(camera)))

    def read(index: int) -> Pixels:
        with opener() as file:
            block, radiometry = block_at(file, index)
            counts = reviewed.pop(index) if index in reviewed else read_counts(path, file, block)
        return lookup_table(radiometry).take(counts, mode="wrap")

    def review(notes: Notes) -> None:
        with reading(path), opener() as file:
            spread = np.unique(np.linspace(0, len(starts) - 1, _REVIEWED_FRAMES).astype(int))
            blocks = [block_at(file, index) for index in spread]
            error = max(compression_error(path, file, block) for block, _ in blocks)
            counts = reviewed[len(starts) - 1] = read_counts(path, file, blocks[-1][0])
        _review_range(counts, blocks[-1][1], notes)
        _review_compression(error, counts, blocks[-1][1], notes)
        if len({(r.emissivity, r.reflected_temperature) for _, r in blocks}) > 1:
            notes.warn(
                "settings-changed",
                "The emissivity or reflected temperature changes during the recording, which looks like a "
                "change of temperature. State both under [camera].",
            )
        settings = ", ".join(f"{key} {text}" for key, text in _settings_text(blocks[-1][1]).items())
        notes.remark("frame-unit", f"The camera's counts were turned into temperatures with {settings}.")

    with opener() as file:
        first, radiometry = block_at(file, 0)
        shape = read_shape(path, file, first)
    facts = {
        "camera": first.model or "not stated",
        "recorded": f"{datetime.fromtimestamp(first.time, UTC):%Y-%m-%d %H:%M:%S} UTC",
        "calibrated range": _range_text(radiometry.calibrated),
        **_settings_text(radiometry),
    }
    surface = Surface(radiometry.emissivity, radiometry.reflected_temperature)
    clock = np.array(times, float)
    return Stack(
        path,
        name,
        len(starts),
        shape,
        read,
        "K",
        clock,
        surface,
        radiometry.planck,
        facts=facts,
        review=review,
        settings={key: getattr(radiometry, key) for key in RADIOMETRIC_KEYS},
        field_of_view=first.field_of_view,
    )


def _checked(path: Path, radiometry: Radiometry) -> Radiometry:
    planck = radiometry.planck
    if not (0 < planck.gain < math.inf and 100 < planck.b < 1e5 and abs(planck.f) < 100):
        remedy = "Record in a radiometric mode, or export temperatures from the camera's software."
        raise IrwireError("raw-counts", "The file holds counts without a usable calibration.", remedy, path)
    sound = {
        "emissivity": 0 < radiometry.emissivity <= 1,
        "reflected_temperature": 0 < radiometry.reflected_temperature < 5000,
        "air_temperature": 150 < radiometry.air_temperature < 500,
        "humidity": 0 <= radiometry.humidity <= 1.5,
        "window_transmission": 0 < radiometry.window_transmission <= 1,
        "window_temperature": radiometry.window_transmission == 1 or 0 < radiometry.window_temperature < 5000,
        "distance": 0 <= radiometry.distance < 1e5,
    }
    if all(sound.values()):
        sound["distance"] = 0 < radiometry.air_transmission() < 1.1
    for key in (key for key, good in sound.items() if not good):
        cause = f"The {key.replace('_', ' ')} ({getattr(radiometry, key):.6g} in SI units) cannot be right."
        raise IrwireError("bad-settings", cause, f"State a sound {key} under [camera].", path)
    return radiometry


def _range_text(kelvin: tuple[float, float]) -> str:
    return f"{kelvin[0] - ZERO_CELSIUS:.0f} to {kelvin[1] - ZERO_CELSIUS:.0f} °C"


def _settings_text(radiometry: Radiometry) -> dict[str, str]:
    return {key.replace("_", " "): setting_text(key, getattr(radiometry, key)) for key in RADIOMETRIC_KEYS}


def _review_range(counts: Pixels, radiometry: Radiometry, notes: Notes) -> None:
    masked = ~np.isfinite(lookup_table(radiometry)[counts])
    if masked.any():
        notes.remark(
            "pixels-masked",
            f"{masked.sum()} pixels of the last frame are masked: they lie outside the camera's limits "
            f"({_range_text(radiometry.clip)}), or are darker than the reflection alone would be.",
        )
    low, high = radiometry.counts_between(radiometry.calibrated)
    share = np.mean(((counts < low) | (counts > high)) & ~masked)
    if share > _MOST_UNCALIBRATED:
        notes.warn(
            "outside-calibration",
            f"{share:.0%} of the last frame lies outside the range that the camera is calibrated for "
            f"({_range_text(radiometry.calibrated)}), where it is less accurate. Record in another range.",
        )


def _review_compression(error: int, counts: Pixels, radiometry: Radiometry, notes: Notes) -> None:
    if not error:
        return
    middle = float(np.median(counts))
    kelvin = float(np.diff(radiometry.kelvin([middle, middle + error]))[0])
    seen = f"Lossy compression moves each pixel by up to {error} counts ({kelvin:.2g} K)"
    if kelvin > _COARSE_KELVIN:
        notes.warn(
            "coarse-compression",
            f"{seen}, which distorts a wire where it is close to ambient. Record as .seq, which is lossless.",
        )
    else:
        notes.remark("coarse-compression", f"{seen}, which is no more than a camera's noise.")
