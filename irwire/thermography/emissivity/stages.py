"""The first two stages of an analysis of frames: reading them, and allowing for emissivity."""

from dataclasses import fields
from pathlib import Path

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.quantities import Quantity
from irwire.core.settings import validate
from irwire.core.stage import Stage
from irwire.core.units import ZERO_CELSIUS
from irwire.readers.camera import Camera
from irwire.readers.camera.folder import open_path
from irwire.readers.camera.recording import Recording, as_recording
from irwire.readers.camera.stack import Surface
from irwire.readers.frames import Frames
from irwire.thermography.emissivity.band import (
    KELVIN_GRID,
    ROOM_TEMPERATURE,
    apparent_temperature,
    band_of,
    surface_temperature,
)
from irwire.thermography.emissivity.counts import read_counts
from irwire.thermography.emissivity.profile import EmissivityProfile
from irwire.thermography.imaging.experiment import CameraExperiment

_FROM_PROFILE = ("emissivity", "reflected_temperature", "recorded_emissivity", "band")


class ReadFrames(Stage):
    """Open the recording, lazily and in kelvin."""

    def __call__(self, experiment: CameraExperiment, notes: Notes) -> Frames:
        camera, profile = _camera_in_force(experiment, notes)
        if experiment.sheet is not None and camera.dataset is None:
            camera = camera.model_copy(update={"dataset": str(experiment.sheet)})
        views = [_read(path, camera, profile, notes) for path in experiment.recording_paths()]
        if len(views) == 1:
            return views[0]
        # Views may have been saved with different settings, which the joined frames could not record.
        corrected = [correct_emissivity(view, camera, notes) for view in views]
        return _with_surface(Frames.from_views(corrected), corrected[0].surface)


class CorrectEmissivity(Stage):
    """Allow for emissivity and reflection, in radiance. It does nothing where neither is given."""

    def __call__(self, frames: Frames, experiment: CameraExperiment, notes: Notes) -> Frames:
        camera, profile = _camera_in_force(experiment, notes)
        if (profile and profile.counts) or not (camera.emissivity or camera.reflected_temperature):
            return frames
        if not isinstance(frames, Recording):
            frames = _with_surface(frames, _surface_at_source(frames, experiment, camera))
        return correct_emissivity(frames, camera, notes)


def emissivity_in_force(experiment: CameraExperiment, frames: Frames | None = None) -> Quantity | None:
    """The emissivity under [camera], else that of its profile, else the one that `frames` were saved with."""
    camera, _ = _camera_in_force(experiment, Notes())
    if camera.emissivity or not isinstance(frames, Recording) or frames.surface is None:
        return camera.emissivity
    return Quantity(round(frames.surface.emissivity, 6))


def correct_emissivity(frames: Recording, camera: Camera, notes: Notes) -> Recording:
    """`frames` with the camera's emissivity and reflected temperature in place of those they allow for."""
    known = frames.surface
    old = known or Surface(camera.recorded_emissivity.value if camera.recorded_emissivity else 1.0)
    stated = camera.reflected_temperature.value if camera.reflected_temperature else None
    emissivity = camera.emissivity.value if camera.emissivity else old.emissivity
    reflected = stated or old.reflected_temperature or ROOM_TEMPERATURE
    old_reflected = old.reflected_temperature or reflected
    if emissivity == old.emissivity and (reflected == old_reflected or emissivity == 1):
        return frames
    notes.remark(
        "emissivity",
        f"Temperatures were corrected from emissivity {old.emissivity:.3g}"
        + ("" if known or camera.recorded_emissivity else " (assumed: see [camera] recorded_emissivity)")
        + f" to {emissivity:.3g}, with surroundings at {reflected - ZERO_CELSIUS:.1f} °C"
        + ("." if stated or old.reflected_temperature else " (assumed: see [camera] reflected_temperature)."),
    )
    band = band_of(camera)
    apparent = apparent_temperature(KELVIN_GRID, old.emissivity, old_reflected, band)
    table = surface_temperature(apparent, emissivity, reflected, band)

    def correct(frame: Floats) -> Floats:
        return np.interp(frame, KELVIN_GRID, table, left=np.nan, right=np.inf).astype(np.float32)

    return _with_surface(frames.map(correct), Surface(emissivity, reflected))


def _surface_at_source(frames: Frames, experiment: CameraExperiment, camera: Camera) -> Surface | None:
    """A stage in between made frames of its own; the files still tell what reading them applied."""
    try:
        return open_path(frames.source or experiment.recording_paths()[0], camera, Notes()).surface
    except IrwireError:
        return None


def _with_surface(frames: Frames, surface: Surface | None) -> Recording:
    return Recording(**{field.name: getattr(frames, field.name) for field in fields(Frames)}, surface=surface)


def _camera_in_force(experiment: CameraExperiment, notes: Notes) -> tuple[Camera, EmissivityProfile | None]:
    """The [camera] table, completed from its calibration profile."""
    camera = experiment.camera
    if camera.calibration is None:
        return camera, None
    path = experiment.locate(camera.calibration)
    profile = EmissivityProfile.load(path)
    notes.used(path)
    if camera.emissivity:
        cause = "[camera] has both an emissivity and a calibration, which already allows for it."
        raise IrwireError("bad-settings", cause, "Remove one of the two.")
    for message in profile.warnings:
        notes.warn("doubtful-calibration", f"From the calibration {path.name}: {message}")
    found = validate(Camera, profile.model_dump(include=set(_FROM_PROFILE)), path)
    missing = {key: getattr(found, key) for key in _FROM_PROFILE if getattr(camera, key) is None}
    return camera.model_copy(update=missing), profile


def _read(path: Path, camera: Camera, profile: EmissivityProfile | None, notes: Notes) -> Recording:
    stack = open_path(path, camera, notes)
    if profile and profile.counts:
        return read_counts(stack, camera, profile.counts, profile.points, notes)
    return as_recording(stack, camera, notes)
