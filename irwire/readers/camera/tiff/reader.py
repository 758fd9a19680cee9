"""A TIFF file as frames."""

import logging
from dataclasses import replace
from pathlib import Path

import tifffile

from irwire.core.notes import Notes
from irwire.readers.camera.settings import Camera
from irwire.readers.camera.stack import Stack, damaged
from irwire.readers.camera.tiff.calibration import calibrated
from irwire.readers.camera.tiff.description import chosen_planes, read_description
from irwire.readers.camera.tiff.pages import all_planes

# Damage is reported as an error or a warning; tifffile would print it as well.
logging.getLogger("tifffile").addHandler(logging.NullHandler())


def open_stack(path: Path, camera: Camera, notes: Notes) -> Stack:
    with tifffile.TiffFile(path) as tiff:
        if not tiff.pages:
            raise damaged(path, "The file is cut short: it holds no image.")
        said = read_description(tiff)
        every = all_planes(path, tiff, said.declared_count, notes)
        planes = chosen_planes(path, said, every.count, camera.dataset)
        stack = replace(
            every,
            format=said.format,
            count=len(planes),
            read=lambda index: every.read(planes[index]),
            clock=said.clock(planes),
            unit="degC" if said.is_converted else None,
            surface=said.surface,
            field_of_view=said.field_of_view,
            derived=said.is_converted,
        )
        return calibrated(stack, tiff, camera, notes)
