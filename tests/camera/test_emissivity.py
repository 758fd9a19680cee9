from dataclasses import replace

import numpy as np
import pytest
import tifffile
from scipy import constants, integrate

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.quantities import Quantity
from irwire.readers.camera import Camera
from irwire.readers.frames import Frames
from irwire.simulate.flir import RADIOMETRY, FlirCamera
from irwire.thermography.emissivity import (
    CorrectEmissivity,
    ReadFrames,
    emissivity_in_force,
    radiance,
    temperature,
)
from irwire.thermography.emissivity.convert import convert_recording
from irwire.thermography.imaging.experiment import CameraExperiment
from tests.camera.scenes import ZERO, assert_close, scene, staged

pytestmark = pytest.mark.filterwarnings("error")
TRUTH = scene(2) + ZERO


def planck_integral(kelvin, short, long):
    h, c, k = constants.h, constants.c, constants.k
    return integrate.quad(lambda w: 2 * h * c**2 / w**5 / np.expm1(h * c / (w * k * kelvin)), short, long)[0]


def as_seen(kelvin, emissivity, reflected=295.15, band="long-wave"):
    return temperature(
        emissivity * radiance(kelvin, band) + (1 - emissivity) * radiance(reflected, band), band
    )


def mis_set_sequence(folder):
    """A surface of emissivity 0.8, filmed by a camera set to 0.95."""
    counts = FlirCamera(replace(RADIOMETRY, emissivity=0.8)).counts(TRUTH)
    FlirCamera(serial_number="SN4711").write_sequence(folder / "a.seq", counts, 2.5)
    return folder / "a.seq"


@pytest.mark.parametrize(
    ("band", "edges"), [("long-wave", (7.5e-6, 14e-6)), ("mid-wave", (3e-6, 5e-6)), ((8e-6, 9e-6),) * 2]
)
@pytest.mark.parametrize("kelvin", [250.0, 300.0, 900.0])
def test_radiance_is_plancks_law_over_the_band(band, edges, kelvin):
    exact = planck_integral(kelvin, *edges)
    assert radiance(kelvin, band) == pytest.approx(exact, rel=1e-6)
    assert temperature(exact, band) == pytest.approx(kelvin, abs=1e-4)


def test_no_reading_stays_no_reading(tmp_path):
    assert_close(temperature(radiance([np.nan, np.inf, 0, -5])), [np.nan, np.inf, np.nan, np.nan])
    stored = TRUTH.copy()
    stored[0, 0, :3] = np.nan, np.inf, 200
    np.save(tmp_path / "a.npy", stored)
    assert_close(staged(tmp_path, emissivity=0.5)[0][0][0, :3], [np.nan, np.inf, np.nan])


@pytest.mark.parametrize(("setting", "band"), [(None, "long-wave"), (["3 um", "5 um"], "mid-wave")])
def test_the_correction_is_in_radiance(tmp_path, setting, band):
    seen = as_seen(TRUTH, 0.6, band=band)
    np.save(tmp_path / "a.npy", seen)
    frames, _ = staged(tmp_path, emissivity=0.6, reflected_temperature="22 degC", band=setting)
    assert_close(list(frames), TRUTH, 2e-4)
    assert np.abs((seen - 0.4 * 295.15) / 0.6 - TRUTH).max() > 0.3


def test_nothing_is_done_where_nothing_is_given():
    frames = Frames.from_array(TRUTH, "K")
    assert CorrectEmissivity()(frames, CameraExperiment(method="fin"), Notes()) is frames


def test_an_export_made_with_another_emissivity(tmp_path):
    seen = (radiance(as_seen(TRUTH, 0.8)) - 0.05 * radiance(295.15)) / 0.95
    np.save(tmp_path / "a.npy", temperature(seen))
    frames, _ = staged(tmp_path, emissivity=0.8, recorded_emissivity=0.95, reflected_temperature="22 degC")
    assert_close(list(frames), TRUTH, 2e-4)


@pytest.mark.parametrize(
    "between",
    [
        lambda f: f,
        lambda f: f.map(np.copy),
        lambda f: Frames(f.load, f.count, f.shape, source=f.source),
        lambda f: Frames.from_array(list(f), "K"),
    ],
)
def test_emissivity_is_never_applied_twice(tmp_path, between):
    mis_set_sequence(tmp_path)
    experiment = CameraExperiment(method="fin", camera={"emissivity": "0.8 ± 0.02"}).in_folder(tmp_path)
    frames = between(ReadFrames()(experiment, Notes()))
    for _ in range(2):
        frames = CorrectEmissivity()(frames, experiment, Notes())
        assert_close(list(frames), TRUTH, 0.005)
    assert emissivity_in_force(experiment, frames) == Quantity(0.8, 0.02)


def test_views_are_corrected_once(tmp_path):
    mis_set_sequence(tmp_path)
    np.save(tmp_path / "b.npy", as_seen(TRUTH, 0.8))
    views = [{"data": name, "offset": "0 mm"} for name in ("b.npy", "a.seq")]
    frames, _ = staged(tmp_path, views, emissivity=0.8, reflected_temperature="22 degC")
    assert_close(list(frames), [*TRUTH, *TRUTH], 0.005)


def test_the_files_own_emissivity_is_in_force_by_default(tmp_path):
    mis_set_sequence(tmp_path)
    experiment = CameraExperiment(method="fin")
    assert emissivity_in_force(experiment) is None
    assert emissivity_in_force(experiment, staged(tmp_path)[0]) == Quantity(0.95)


def test_a_converted_file_keeps_times_and_emissivity_and_nothing_private(tmp_path):
    target = tmp_path / "out.tif"
    convert_recording(mis_set_sequence(tmp_path), target, Camera(emissivity=0.8), Notes())
    stored = tifffile.imread(target)
    assert stored.dtype == np.float32 and b"4711" not in target.read_bytes()
    assert_close(stored, TRUTH - ZERO, 0.005)
    frames, _ = staged(tmp_path, data="out.tif", emissivity=0.8)
    assert_close(list(frames), TRUTH, 0.005)
    assert list(frames.times) == [0, 2.5]
    assert staged(tmp_path)[1].inputs == [tmp_path / "a.seq"]


def test_convert_never_replaces_its_input(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", TRUTH[0])
    with pytest.raises(IrwireError, match="replace an input"):
        convert_recording(tmp_path, tmp_path / "a.tif", Camera(), Notes())
    assert_close(tifffile.imread(tmp_path / "a.tif"), TRUTH[0], 0)
