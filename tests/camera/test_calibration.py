import shutil
from dataclasses import replace
from pkgutil import resolve_name

import numpy as np
import pytest
import tifffile
import typer
from typer.testing import CliRunner

from irwire.cli.calibrate_emissivity import emissivity
from irwire.cli.convert import convert
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.readers.camera import Camera
from irwire.readers.camera.planck import Planck
from irwire.simulate.emissivity import HotPlate, write_calibration
from irwire.simulate.flir import RADIOMETRY, FlirCamera
from irwire.thermography.emissivity import EmissivityProfile, calibrate_emissivity, radiance
from tests.camera.containers import ptw
from tests.camera.scenes import ZERO, assert_close, codes, scene, staged
from tests.conftest import ROOT

pytestmark = pytest.mark.filterwarnings("error")
EXAMPLE = ROOT / "calibration" / "emissivity"
PLATE = HotPlate()


def film(folder, celsius=(30, 40, 50, 60), plate=PLATE, seed=0, alter=lambda frames: frames, error=0.0):
    rng = np.random.default_rng(seed)
    folder.mkdir(exist_ok=True)
    for known in celsius:
        frames = plate.frames(known + ZERO + rng.normal(0, error), 6, rng)
        np.save(folder / f"plate_{known}C.npy", alter(frames))
    return folder


def calibrated(folder, region=None, **camera):
    notes = Notes()
    return calibrate_emissivity([folder], region=region, camera=Camera(**camera), notes=notes), notes


def to_counts(kelvin):
    return np.round(2500 * radiance(kelvin, "mid-wave") + 1500).astype(np.uint16)


@pytest.mark.parametrize("camera", [{}, {"reflected_temperature": "22 degC"}])
@pytest.mark.parametrize("noise", [0.08, 1.0])
def test_a_planted_emissivity_comes_back(tmp_path, camera, noise):
    profile, notes = calibrated(film(tmp_path, plate=HotPlate(noise=noise)), **camera)
    assert profile.emissivity.value == pytest.approx(0.85, abs=0.002)
    assert 0.001 < profile.emissivity.u < 0.008
    assert profile.reflected_temperature.value == pytest.approx(295.15, abs=1)
    assert max(abs(point.residual.value) for point in profile.points) < 0.1
    assert not notes.warnings


def test_a_camera_offset_and_stuck_pixels_stay_within_the_uncertainty(tmp_path):
    def flawed(frames):
        frames[:, 20, 30], frames[:, 22, 33] = 400, np.nan
        return frames + 0.8

    profile, _ = calibrated(film(tmp_path, alter=flawed), region=(24, 17, 44, 31))
    assert abs(profile.emissivity.value - 0.85) < min(0.008, 2 * profile.emissivity.u)


def test_a_plate_that_fills_the_frame(tmp_path):
    film(tmp_path, (70, 80, 90), alter=lambda frames: frames[:, 17:31, 24:44] - ZERO)
    assert calibrated(tmp_path)[0].emissivity.value == pytest.approx(0.85, abs=0.002)


def test_flir_files_use_their_own_response_whatever_their_setting(tmp_path):
    mid_wave = replace(RADIOMETRY, planck=Planck(2e8, 3300, 1, -1000))
    for known in (30, 45, 60):
        kelvin = np.pad(np.full((20, 20), known + ZERO), 8, constant_values=295.15)
        counts = FlirCamera(replace(mid_wave, emissivity=0.85)).counts(kelvin)
        (tmp_path / f"IR {known} °C.jpg").write_bytes(FlirCamera(mid_wave).jpeg(counts))
    assert calibrated(tmp_path)[0].emissivity.value == pytest.approx(0.85, abs=0.0005)


def test_temperatures_too_close_to_ambient(tmp_path):
    profile, notes = calibrated(film(tmp_path / "a", (24, 26, 28)), reflected_temperature="22 degC")
    assert "too-close-to-ambient" in codes(notes.warnings)
    profile.save(tmp_path / "p.toml")
    assert "doubtful-calibration" in codes(
        staged(tmp_path, data="a/plate_24C.npy", calibration="p.toml")[1].warnings
    )
    with pytest.raises(IrwireError, match="too-close-to-ambient"):
        calibrated(film(tmp_path / "b", (22.5, 23.5)))


def test_a_wrong_temperature_shows(tmp_path):
    (film(tmp_path) / "plate_50C.npy").rename(tmp_path / "plate_53C.npy")
    profile, notes = calibrated(tmp_path)
    assert "poor-fit" in codes(notes.warnings)
    assert abs(profile.emissivity.value - 0.85) < 2 * profile.emissivity.u


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"alter": lambda frames: frames + np.arange(6)[:, None, None] * 0.3}, "not-steady"),
        ({"plate": HotPlate(bare_emissivity=0.6)}, "uneven-surface"),
        ({"plate": HotPlate(emissivity=1.03)}, "emissivity-above-one"),
        ({"alter": lambda frames: frames + 12}, "camera-offset"),
    ],
)
def test_doubts_are_warned_of(tmp_path, options, code):
    assert code in codes(calibrated(film(tmp_path, **options))[1].warnings)


@pytest.mark.parametrize(
    ("options", "region"),
    [
        ({"celsius": (40,)}, None),
        ({"plate": HotPlate(emissivity=0, bare_emissivity=0)}, None),
        ({"alter": lambda frames: (frames - ZERO) * 1.8 + 32}, None),
        ({}, (0, 0, 500, 10)),
        ({}, (0, 0, 4, 4)),
        ({}, (30, 20, 31, 21)),
    ],
)
def test_what_cannot_be_calibrated(tmp_path, options, region):
    with pytest.raises(IrwireError, match="bad-calibration"):
        calibrated(film(tmp_path, **options), region)


def test_counts_become_temperatures(tmp_path):
    plate, rng = HotPlate(band="mid-wave"), np.random.default_rng(0)
    for known in (20, 30, 40, 50, 60):
        (tmp_path / f"plate_{known}C.ptw").write_bytes(ptw(to_counts(plate.frames(known + ZERO, 4, rng))))
    profile, notes = calibrated(tmp_path)
    assert profile.emissivity is None and not notes.warnings
    profile.save(tmp_path / "counts.toml")
    assert EmissivityProfile.load(tmp_path / "counts.toml") == profile
    seen = 0.85 * radiance(scene(3) + ZERO, "mid-wave") + 0.15 * radiance(295.15, "mid-wave")
    (tmp_path / "wires.ptw").write_bytes(ptw(np.round(2500 * seen + 1500)))
    frames, notes = staged(
        tmp_path, data="wires.ptw", calibration="counts.toml", reflected_temperature="5 degC"
    )
    assert_close(list(frames), scene(3) + ZERO, 0.03)
    assert not notes.warnings
    np.save(tmp_path / "celsius.npy", scene())
    with pytest.raises(IrwireError, match="calibration-mismatch"):
        staged(tmp_path, data="celsius.npy", calibration="counts.toml")
    np.save(tmp_path / "hot.npy", to_counts(scene() + 353))
    assert "outside-calibration" in codes(
        staged(tmp_path, data="hot.npy", calibration="counts.toml")[1].warnings
    )


def test_two_points_of_counts_need_the_band(tmp_path):
    film(tmp_path, (20, 60), HotPlate(band="mid-wave"), alter=to_counts)
    assert "uncertain-calibration" in codes(calibrated(tmp_path)[1].warnings)
    blind, told = (calibrated(tmp_path, band=band)[0].counts for band in (None, "mid-wave"))
    assert told.uncertainty.value < blind.uncertainty.value / 3
    for curve in (blind, told):
        middle = to_counts(HotPlate(band="mid-wave").frames(313.15, 1, np.random.default_rng(0)))[
            0, 17:31, 24:44
        ].mean()
        error = Planck(curve.gain, curve.b.value, 1, curve.offset).kelvin(middle) - 313.15
        assert abs(error) < 2 * curve.uncertainty.value


def test_one_frame_for_each_temperature(tmp_path):
    rng, known = np.random.default_rng(0), [60, 30, 45, 50, 35]
    np.save(tmp_path / "a.npy", np.concatenate([PLATE.frames(t + ZERO, 1, rng) for t in known]))
    profile = calibrate_emissivity([tmp_path / "a.npy"], [f"{t} ± 0.2 degC" for t in known])
    assert profile.emissivity.value == pytest.approx(0.85, abs=0.002)
    with pytest.raises(IrwireError, match="2 temperatures"):
        calibrate_emissivity([tmp_path / "a.npy"], ["30 degC", "40 degC"])


def test_the_example_is_what_the_simulator_and_the_calibration_give(tmp_path):
    write_calibration(tmp_path)
    for path in tmp_path.iterdir():
        assert_close(tifffile.imread(EXAMPLE / "frames" / path.name), tifffile.imread(path), 1)
    fresh = calibrated(EXAMPLE / "frames", reflected_temperature="22 ± 0.5 degC")[0].emissivity
    assert fresh.value == pytest.approx(
        EmissivityProfile.load(EXAMPLE / "emissivity.toml").emissivity.value, abs=2e-4
    )
    assert fresh.value == pytest.approx(0.85, abs=0.005)


@pytest.mark.parametrize(("name", "kelvin"), [("emissivity", 323.15), ("counts", 313.15)])
def test_profiles_of_format_1_load_for_ever(tmp_path, name, kelvin):
    shutil.copy(ROOT / "tests" / "promises" / "format_1" / f"{name}.toml", tmp_path / "p.toml")
    counts = np.full((24, 40), 1.25e6 / np.expm1(1420 / kelvin) + 6000)
    np.save(
        tmp_path / "a.npy", counts if name == "counts" else PLATE.frames(kelvin, 1, np.random.default_rng(0))
    )
    assert staged(tmp_path, calibration="p.toml")[0][0][20:24, 26:40].mean() == pytest.approx(
        kelvin, abs=0.05
    )


@pytest.mark.parametrize(
    ("text", "camera", "code"),
    [
        ('format = 2\nkind = "emissivity"', {}, "newer-format"),
        ('format = 1\nkind = "resistance"', {}, "bad-settings"),
        ('kind = "emissivity"\nemissivity = 1.2', {}, "bad-settings"),
        ('kind = "emissivity"\nemissivity = 0.9', {"emissivity": 0.8}, "bad-settings"),
    ],
)
def test_unusable_profiles(tmp_path, text, camera, code):
    (tmp_path / "p.toml").write_text(text)
    with pytest.raises(IrwireError, match=code):
        staged(tmp_path, calibration="p.toml", **camera)


@pytest.mark.filterwarnings("default")
def test_the_commands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    app = typer.Typer()
    app.command()(emissivity)
    app.command()(convert)
    film(tmp_path / "plate")
    done = CliRunner().invoke(app, ["emissivity", "plate", "--band", "7.5 um to 14 um", "--out", "coat.toml"])
    assert done.exit_code == 0 and "Emissivity: 0.8" in done.output
    assert (tmp_path / "coat-plot.png").stat().st_size > 5000
    done = CliRunner().invoke(
        app, ["convert", "plate/plate_50C.npy", "out.tif", "--calibration", "coat.toml"]
    )
    assert done.exit_code == 0
    assert tifffile.imread("out.tif")[:, 17:31, 24:44].mean() == pytest.approx(50, abs=0.05)
    (tmp_path / "experiment.toml").write_text('method = "fin"')
    assert (
        CliRunner().invoke(app, ["emissivity", "plate", "--out", "experiment.toml"]).exception.code
        == "cannot-write"
    )


@pytest.mark.parametrize("factor", [0.5, 2])
@pytest.mark.parametrize(
    "name",
    [
        "region._ALIKE",
        "region._EDGE_PIXELS",
        "region._OUTLIER",
        "calibration.REPEATABILITY",
        "fits.CAMERA_OFFSET",
    ],
)
def test_a_tuning_value_does_not_move_the_answer(tmp_path, monkeypatch, name, factor):
    folder, room = film(tmp_path, error=0.1), {"reflected_temperature": "22 degC"}
    usual = calibrated(folder, **room)[0].emissivity
    name = f"irwire.thermography.emissivity.{name}"
    monkeypatch.setattr(name, factor * resolve_name(name))
    assert calibrated(folder, **room)[0].emissivity.value == pytest.approx(usual.value, abs=usual.u)
