"""Cut, corrupted and boastful files give frames or a clear error: never a hang or a huge allocation."""

import io
import struct
import subprocess
import sys
import zipfile

import h5py
import imagecodecs
import numpy as np
import openpyxl
import pytest
import tifffile
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from irwire.core.errors import IrwireError
from irwire.readers.camera import describe, read_frames
from irwire.simulate.flir import FlirCamera
from tests.camera.containers import irb, ptw, sfmov
from tests.camera.scenes import ZERO, assert_close, centikelvin, grid_text, scene
from tests.conftest import ROOT

TRUTH = scene(5, (12, 16))
COUNTS, STORED = FlirCamera().counts(TRUTH + ZERO), centikelvin(TRUTH)
HUGE = (60_000, 60_000)


def written(write, *arguments, **options):
    write(buffer := io.BytesIO(), *arguments, **options)
    return buffer.getvalue()


def sequence(**camera):
    return b"".join(FlirCamera(**camera).block(frame, second) for second, frame in enumerate(COUNTS))


SAMPLES = {
    "seq": sequence(),
    "csq": sequence(payload="jpeg-ls"),
    "jpeg": FlirCamera(payload="png", header_order=">").jpeg(COUNTS[0]),
    "tiff": written(tifffile.imwrite, STORED),
    "lzw": written(tifffile.imwrite, STORED, compression="lzw"),
    "npy": written(np.save, TRUTH),
    "mat": written(savemat, {"T": np.moveaxis(TRUTH, 0, -1)}),
    "zipped mat": written(savemat, {"T": np.moveaxis(TRUTH, 0, -1)}, do_compression=True),
    "png": bytes(imagecodecs.png_encode(STORED[0])),
    "sfmov": sfmov(TRUTH),
    "ptw": ptw(STORED),
    "irb": irb(STORED[0]),
    "irg": struct.pack("<2sHIHH", b"\xba\xab", 128, 192, 12, 16).ljust(320, b"\0")
    + np.round(STORED[0] / 10).astype("<u2").tobytes(),
    "ome": written(tifffile.imwrite, STORED, ome=True, metadata={"axes": "TYX"}),
    "csv": ("16,12\n" + grid_text(TRUTH[0])).encode(),
}
# Most of what steers a reader lies in the first few hundred bytes.
PLACES = st.one_of(st.integers(0, 400), st.integers(0, 20_000))
PATCHES = st.one_of(
    st.binary(min_size=1, max_size=4), st.sampled_from([b"\xff" * 4, bytes(4), b"\xff\xff\xff\x7f"])
)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", SAMPLES)
@settings(derandomize=True, deadline=None, max_examples=40)
@given(patches=st.lists(st.tuples(PLACES, PATCHES), min_size=1, max_size=4))
def test_corruption_gives_frames_or_an_error(tmp_path_factory, kind, patches):
    data, path = bytearray(SAMPLES[kind]), tmp_path_factory.getbasetemp() / "corrupt"
    for place, patch in patches:
        data[place % len(data) : place % len(data) + len(patch)] = patch
    path.write_bytes(data)
    try:
        describe(path)
        frames = read_frames(path)
        assert all(frame.shape == frames.shape and frame.dtype == np.float32 for frame in frames)
    except IrwireError as error:
        assert error.path == path and error.remedy


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", sorted(set(SAMPLES) - {"csv", "irg"}))
@settings(derandomize=True, deadline=None, max_examples=25)
@given(share=st.floats(0, 1))
def test_a_cut_file_gives_only_true_frames(tmp_path_factory, kind, share):
    path = tmp_path_factory.getbasetemp() / "cut"
    path.write_bytes(SAMPLES[kind][: int(share * len(SAMPLES[kind]))])
    try:
        frames = read_frames(path)
    except IrwireError as error:
        assert error.code in ("damaged-file", "not-frames", "raw-counts")
    else:
        assert_close(list(frames), TRUTH[: len(frames)] + ZERO, 0.005)


def patched(data, place, layout, *values):
    data = bytearray(data)
    struct.pack_into(layout, data, place, *values)
    return bytes(data)


def tiff_claiming(**tags):
    buffer = io.BytesIO(
        written(tifffile.imwrite, STORED[0], metadata=None, compression="zlib", tile=(16, 16))
    )
    with tifffile.TiffFile(buffer) as tiff:
        for name, value in tags.items():
            tiff.pages.first.tags[name].overwrite(value, dtype=4)
    return buffer.getvalue()


def npy_claiming(shape):
    return written(
        np.lib.format.write_array_header_1_0, {"descr": "<f8", "fortran_order": False, "shape": shape}
    )


def hdf5_claiming(shape):
    with h5py.File(buffer := io.BytesIO(), "w") as file:
        file.create_dataset("T", shape, "f4", chunks=True)
    return buffer.getvalue()


def expanding_workbook():
    original, buffer = zipfile.ZipFile(io.BytesIO(written(openpyxl.Workbook().save))), io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        for name in original.namelist():
            with book.open(name, "w") as member:
                member.write(original.read(name))
                for _ in range(300 * name.endswith("sheet1.xml")):
                    member.write(b" " * 2**20)
    return buffer.getvalue()


def boastful_files():
    csq, png, image = SAMPLES["csq"], FlirCamera(payload="png").block(COUNTS[0]), 192 + 2476
    return {
        "too-large": [
            patched(SAMPLES["seq"], image + 2, "<HH", *HUGE),
            patched(SAMPLES["png"], 16, ">II", *HUGE),
            tiff_claiming(ImageWidth=60_000, ImageLength=60_000),
            tiff_claiming(TileWidth=60_000, TileLength=60_000),
            npy_claiming(HUGE),
            npy_claiming((10**9, 64, 64)),
            sfmov(TRUTH, size=HUGE),
            sfmov(TRUTH, count=10**9),
            ptw(STORED, size=HUGE),
            ptw(STORED, count=10**9),
            irb(STORED[0], size=HUGE),
            hdf5_claiming(HUGE),
            patched(SAMPLES["mat"], 160, "<ii", *HUGE),
            (b"2," * 5000 + b"\n") * 3400,
            expanding_workbook(),
        ],
        "damaged-file": [
            patched(SAMPLES["seq"], 0x1C, "<I", 2**31),
            patched(SAMPLES["seq"], image + 2, "<HH", 4000, 4000),
            patched(csq, image + 32 + 7, ">HH", *HUGE),
            patched(png, image + 32 + 16, ">II", *HUGE),
            patched(SAMPLES["irb"], 29, "<I", 2**31),
            tiff_claiming(TileByteCounts=2**31),
            npy_claiming((900_000, 4000, 4000)),
            sfmov(TRUTH, count=900_000, size=(4000, 4000)),
            hdf5_claiming((900_000, 4000, 4000)),
        ],
    }


UNDER_A_CAP = """
import resource, sys
import h5py, imagecodecs, numpy, python_calamine, tifffile
from irwire.core.errors import IrwireError
from irwire.readers.camera import read_frames
imagecodecs.png_decode, imagecodecs.jpegls_decode
taken = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (taken + 150 * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
for path in sys.argv[1:]:
    try:
        print(sum(1 for frame in read_frames(path)))
    except IrwireError as error:
        print("out-of-memory" if isinstance(error.__cause__, MemoryError) else error.code)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
def test_under_a_memory_cap_claims_are_refused_and_long_recordings_are_read(tmp_path):
    expected = {}
    for code, contents in boastful_files().items():
        for content in contents:
            (path := tmp_path / f"{len(expected)}.xlsx").write_bytes(content)
            expected[path] = code
    with (long := tmp_path / "long.npy").open("wb") as file:  # 250 MB, most of it a hole
        file.write(npy_claiming((120, 512, 512)) + np.resize(TRUTH, (512, 512)).tobytes())
        file.truncate(file.tell() + 119 * 8 * 512**2)
    expected[long] = "120"
    done = subprocess.run(
        [sys.executable, "-c", UNDER_A_CAP, *expected], capture_output=True, text=True, cwd=ROOT
    )
    assert not done.stderr
    assert dict(zip(expected, done.stdout.split(), strict=True)) == expected
