"""Small scenes and shorthands for the camera tests."""

import numpy as np
import pytest

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.readers.camera import Camera, read_frames
from irwire.thermography.emissivity import CorrectEmissivity, ReadFrames
from irwire.thermography.imaging.experiment import CameraExperiment

ZERO = 273.15


def scene(count=1, shape=(24, 40), seed=0):
    """Degrees Celsius with two decimals: a warm bar, off centre, that gains 1 K from frame to frame."""
    rows, columns = np.indices(shape)
    bar = np.exp(-columns / 15 - ((rows - 7) / 2.5) ** 2)
    noise = np.random.default_rng(seed).normal(0, 0.05, (count, *shape))
    return np.round(22 + (15 + np.arange(count))[:, None, None] * bar + noise, 2)


def centikelvin(celsius):
    return np.round((celsius + ZERO) * 100).astype(np.uint16)


def grid_text(frame, separator=",", decimal=".", end="\n"):
    return "".join(separator.join(f"{v:.2f}".replace(".", decimal) for v in row) + end for row in frame)


def read(path, **camera):
    """All frames in degrees Celsius, and the notes."""
    notes = Notes()
    return np.array(list(read_frames(path, Camera(**camera), notes)), float) - ZERO, notes


def staged(folder, views=(), data=None, **camera):
    """The frames after both stages, and the notes."""
    experiment = CameraExperiment(method="fin", camera=camera, views=views, data=data).in_folder(folder)
    notes = Notes()
    return CorrectEmissivity()(ReadFrames()(experiment, notes), experiment, notes), notes


def codes(notices):
    return {notice.code for notice in notices}


def refusal(path, **camera):
    with pytest.raises(IrwireError) as caught:
        read(path, **camera)
    return caught.value


def assert_close(found, expected, kelvin=1e-4):
    assert np.shape(found) == np.shape(expected)
    np.testing.assert_allclose(found, expected, rtol=0, atol=kelvin)
