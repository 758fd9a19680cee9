"""FLIR's Lepton: what its telemetry says, and tCam's .tjsn and .tmjsn, which hold one JSON text a frame."""

import base64
import json
import re
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from irwire.core.limits import MAX_WORKBOOK_BYTES, require_within
from irwire.core.notes import Notes
from irwire.readers.camera.settings import Camera
from irwire.readers.camera.stack import (
    Pixels,
    Stack,
    false_colour,
    not_frames,
    read_bytes,
    stored_surface,
    warn_cut_off,
)

_SHAPE = (120, 160)
# Words of the telemetry, from the Lepton Engineering Datasheet. The emissivity is in 1/8192.
_EMISSIVITY, _REFLECTED, _IS_LINEAR, _IS_FINE = 99, 100, 208, 209


def with_telemetry(stack: Stack, words: Pixels) -> Stack:
    """`stack` with the step and the emissivity of its temperatures, if `words` say that it holds such."""
    if len(words) <= _IS_FINE or words[_IS_LINEAR] != 1 or words[_IS_FINE] not in (0, 1):
        return stack
    surface = stored_surface(float(words[_EMISSIVITY]) / 8192, float(words[_REFLECTED]) / 100)
    if words[_IS_FINE]:
        return replace(stack, unit=stack.unit or "cK", surface=surface)
    return replace(stack, unit="K", scale=(0.1, 0.0), surface=surface)


def open_stack(path: Path, camera: Camera, notes: Notes) -> Stack:
    require_within(path.stat().st_size, MAX_WORKBOOK_BYTES, "bytes of text", "Record fewer frames.", path)
    data = path.read_bytes()
    # A recording ends each text with the byte 3, and ends itself with one that holds no frame.
    spans = [text.span() for text in re.finditer(rb"[^\x02\x03]+", data) if b'"radiometric"' in text[0]]
    if not spans:
        raise not_frames(path, "This JSON file holds no radiometric image.")
    if not data[slice(*spans[-1])].rstrip().endswith(b"}"):
        spans.pop()
        warn_cut_off(path, len(spans), notes)

    def content(index: int) -> dict[str, Any]:
        start, end = spans[index]
        return json.loads(read_bytes(path, start, end - start))

    def read(index: int) -> Pixels:
        return _words(content(index)["radiometric"]).reshape(_SHAPE)

    if read(0).max() <= 255:
        raise false_colour(path, "a Lepton frame taken with automatic gain control")
    times = [_seconds(content(index).get("metadata", {})) for index in range(len(spans))]
    clock = None if None in times else np.array(times, float)
    stack = Stack(path, "tCam Lepton JSON", len(spans), _SHAPE, read, clock=clock)
    return with_telemetry(stack, _words(content(0).get("telemetry", "")))


def _words(text: str) -> Pixels:
    return np.frombuffer(base64.b64decode(text), "<u2")


def _seconds(metadata: dict[str, Any]) -> float | None:
    whole, _, milliseconds = str(metadata.get("Time")).partition(".")
    try:
        moment = datetime.strptime(f"{metadata.get('Date')} {whole}", "%m/%d/%y %H:%M:%S")
        # The milliseconds are a whole number, written without leading zeros.
        return moment.replace(tzinfo=UTC).timestamp() + int(milliseconds or 0) / 1000
    except ValueError:
        return None
