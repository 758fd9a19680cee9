"""Which way up a frame is. An orientation is a number from 1 to 8, as in TIFF and Exif."""

import struct
from dataclasses import replace

import numpy as np

from irwire.readers.camera.stack import Pixels, Stack

AS_STORED = 1
TURNS = {"left": 8, "right": 6, "half": 3}
"""The orientation that turns a frame a quarter anticlockwise, a quarter clockwise, or upside down."""
_ORIENTATION_TAG = 274
_LEVELS = 32  # of temperature: enough to follow a palette, and few beside the pixels
_LARGEST_UNEXPLAINED = 0.7  # of a picture's variance; text and added contrast left up to 0.6 in real files
_CLEAR_MARGIN = 1.1  # over the usual way up; in real files the right one led by 1.2 or more


def upright(frame: Pixels, orientation: int) -> Pixels:
    """The frame as it is meant to be seen (TIFF 6.0, section 8)."""
    if orientation in (5, 6, 7, 8):
        frame = frame.T
    return frame[:: -1 if orientation in (3, 4, 7, 8) else 1, :: -1 if orientation in (2, 3, 6, 7) else 1]


def oriented(stack: Stack, orientation: int) -> Stack:
    if orientation == AS_STORED:
        return stack
    height, width = stack.shape
    shape = (width, height) if orientation in (5, 6, 7, 8) else stack.shape
    return replace(stack, shape=shape, read=lambda index: upright(stack.read(index), orientation))


def exif_orientation(exif: bytes) -> int:
    """From Exif data, which are laid out as a TIFF file. Damage there is no reason to refuse a frame."""
    order = "<" if exif.startswith(b"II") else ">"
    try:
        (start,) = struct.unpack_from(order + "I", exif, 4)
        (count,) = struct.unpack_from(order + "H", exif, start)
        tags = dict(struct.iter_unpack(order + "H6xH2x", exif[start + 2 : start + 2 + 12 * count]))
    except struct.error:
        return AS_STORED
    return tags.get(_ORIENTATION_TAG, AS_STORED)


def orientation_in(picture: Pixels, frame: Pixels, usual: int) -> int | None:
    """The orientation in which `frame` is what the false-colour `picture` shows; None if it is in none."""
    shares = {orientation: _unexplained(picture, upright(frame, orientation)) for orientation in range(1, 9)}
    best = min(shares, key=lambda orientation: shares[orientation])
    if shares[best] > _LARGEST_UNEXPLAINED:
        return None
    return best if shares[usual] > _CLEAR_MARGIN * shares[best] else usual


def _unexplained(picture: Pixels, frame: Pixels) -> float:
    """One less the correlation ratio η² of colour with temperature, which holds for any palette."""
    rows, columns = (
        ((np.arange(count) + 0.5) * size / count).astype(int)
        for count, size in zip(frame.shape, picture.shape, strict=False)
    )
    colours = picture[np.ix_(rows, columns)].reshape(frame.size, -1).astype(float)
    colours -= colours.mean(axis=0)
    # Cameras spread their palette evenly over the temperatures or over the pixels, so the levels do both.
    shares = np.linspace(0, 1, _LEVELS // 2 + 1)
    edges = np.union1d(np.quantile(frame, shares), frame.min() + np.ptp(frame) * shares)
    levels = np.searchsorted(edges, frame.ravel())
    counts = np.maximum(np.bincount(levels), 1)
    explained = sum(np.sum(np.bincount(levels, colour) ** 2 / counts) for colour in colours.T)
    total = np.sum(colours**2)
    return float(1 - explained / total) if total else 1.0
