"""What a TIFF says of itself is obeyed."""

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageOps

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.readers.camera import Camera, read_frames
from irwire.thermography.emissivity.convert import convert_recording
from tests.camera.scenes import ZERO, assert_close, centikelvin, codes, read, refusal, scene

GREY = {"photometric": "minisblack"}
AS_COLOURS = {"photometric": "rgb", "planarconfig": "separate"}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.tif"


@pytest.mark.parametrize("orientation", range(1, 9))
def test_orientation_agrees_with_pillow(path, orientation):
    stored = centikelvin(scene()[0])
    image = Image.fromarray(stored)
    (exif := image.getexif())[274] = orientation
    shown = np.array(ImageOps.exif_transpose(image)) / 100 - ZERO
    image.save(path.with_suffix(".png"), exif=exif)
    assert_close(read(path.with_suffix(".png"))[0], [shown])
    for options in ({}, {"imagej": True, "truncate": True}):
        tifffile.imwrite(
            path, np.array([stored] * 5), extratags=[(274, "H", 1, orientation, False)], **options
        )
        assert_close(read(path)[0], [shown] * 5)


@pytest.mark.parametrize("kind", [{"ome": True}, {"imagej": True}, {}])
@pytest.mark.parametrize("axes", ["TCYX", "TZYX"])
def test_channels_and_slices_are_not_one_recording(path, kind, axes):
    both = np.stack([scene(6), scene(6) + 5], axis=1).astype("f4")
    tifffile.imwrite(path, both, metadata={"axes": axes}, **kind, **GREY)
    assert refusal(path).code == "several-recordings"
    assert_close(read(path, dataset="2")[0], scene(6) + 5)


def test_two_ome_series(path):
    with tifffile.TiffWriter(path, ome=True) as tiff:
        for shift in (0, 5):
            tiff.write(scene(6) + shift, metadata={"axes": "TYX"})
    assert refusal(path).code == "several-recordings"
    assert_close(read(path, dataset="2")[0], scene(6) + 5)


def test_one_ome_series_with_its_times(path):
    tifffile.imwrite(path, scene(6), ome=True)
    assert_close(read(path)[0], scene(6))
    tifffile.imwrite(
        path, scene(6), ome=True, metadata={"axes": "TYX", "TimeIncrement": 500, "TimeIncrementUnit": "ms"}
    )
    assert read_frames(path).times[-1] == pytest.approx(2.5)


@pytest.mark.parametrize("unit", [{"vunit": "C"}, {"vunit": "Gray Value"}, {}])
def test_an_imagej_calibration_is_applied(path, unit):
    stored = np.round((scene(5) + 300) * 100).astype("u2")  # plausible as centikelvin
    tifffile.imwrite(path, stored, imagej=True, metadata={"cf": 0, "c0": -300, "c1": 0.01} | unit)
    assert_close(read(path)[0], scene(5))
    assert_close(read(path, scale="0.01 K", offset="-300 degC")[0], scene(5))


def test_an_imagej_calibration_that_is_no_polynomial_is_refused(path):
    tifffile.imwrite(path, centikelvin(scene()), imagej=True, metadata={"cf": 5, "c0": 1, "c1": 2})
    assert "calibration" in refusal(path).cause


def test_gdal_scale_and_no_data(path):
    stored, truth = np.round(scene()[0] * 100).astype("i2"), scene()
    stored[3, 4], truth[0, 3, 4] = 77, np.nan
    items = '<GDALMetadata><Item name="SCALE" sample="0" role="scale">0.01</Item></GDALMetadata>'
    tifffile.imwrite(path, stored, extratags=[(42112, "s", 0, items, True), (42113, "s", 0, "77", True)])
    assert_close(read(path)[0], truth)


def test_white_at_zero_is_questioned(path):
    tifffile.imwrite(path, 65535 - centikelvin(scene()[0]), photometric="miniswhite")
    assert codes(read(path)[1].warnings) == {"unlikely-temperature"}


@pytest.mark.parametrize("parts", [[4] * 6, [3, 4, 1, 5], [5, 5, 4], [1] * 12])
def test_a_stack_appended_in_parts(path, parts):
    for part in np.split(scene(sum(parts)), np.cumsum(parts)[:-1]):
        tifffile.imwrite(path, part, append=True, **(AS_COLOURS if len(part) in (3, 4) else GREY))
    frames, notes = read(path)
    assert_close(frames, scene(sum(parts)))
    assert not notes.warnings


@pytest.mark.parametrize("places", [[0], [12], range(13)])
def test_thumbnails_are_skipped(path, places):
    with tifffile.TiffWriter(path) as tiff:
        for index, frame in enumerate(scene(13)):
            if index in places:
                tiff.write(np.zeros((6, 10, 3), "u1"), subfiletype=1)
            if index < 12:
                tiff.write(frame)
    frames, notes = read(path)
    assert_close(frames, scene(13)[:12])
    assert not notes.warnings


def test_an_image_below_its_thumbnail(path):
    with tifffile.TiffWriter(path) as tiff:
        tiff.write(scene()[0, ::2, ::2], subfiletype=1, subifds=1)
        tiff.write(scene()[0])
    assert_close(read(path)[0], scene())


def test_a_frame_too_wide_for_opencv(path):
    tifffile.imwrite(path, np.resize(centikelvin(scene()), (8, 33_000)))
    assert refusal(path).code == "too-large"


def test_convert_replaces_only_its_own_output(tmp_path):
    first, second, out = (tmp_path / name for name in ("frame_1.tif", "frame_2.tif", "out.tif"))
    for name, frame in zip((first, second), scene(2), strict=True):
        tifffile.imwrite(name, frame)
    with pytest.raises(IrwireError) as caught:
        convert_recording(first, second, Camera(), Notes())
    assert caught.value.code == "would-overwrite"
    assert_close(read(second)[0], scene(2)[1:])
    for source in (first, second):
        convert_recording(source, out, Camera(), Notes())
    assert_close(read(out)[0], scene(2)[1:])
