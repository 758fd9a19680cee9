"""Reading camera files, against a plain read of the same bytes and against other packages.

The other packages need an environment of their own; .ci/flir-cross-check builds it and passes --peers-only.
"""

import subprocess
import sys
import tempfile
from collections.abc import Iterable
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import tifffile

from benchmarks.timing import cpu_time
from irwire.readers.camera import read_frames
from irwire.readers.camera.flir.extractor import offline_parser
from irwire.readers.camera.planck import lookup_table
from irwire.simulate.flir import FlirCamera, Payload

SHAPE = (512, 640)
VISITED = 300
PEAK_MEMORY = """
import sys
from irwire.readers.camera import read_frames
for frame in read_frames(sys.argv[1]):
    frame.mean()
print(next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith("VmHWM")) // 1024)
"""


def scene(shape: tuple[int, int] = SHAPE) -> np.ndarray:
    rows, columns = np.indices(shape)
    wire = np.exp(-columns / 150 - ((rows - 100) / 10) ** 2)
    return 295 + 20 * wire + np.random.default_rng(0).normal(0, 0.05, shape)


def means(frames: Iterable[np.ndarray]) -> list[float]:
    return [float(frame.mean()) for frame in frames]


def plain_read(path: Path) -> list[float]:
    """The least that any program could do: read each frame's bytes, and take their mean."""
    with path.open("rb") as file:
        return means(np.fromfile(file, np.uint16, SHAPE[0] * SHAPE[1]) for _ in range(VISITED))


def write_recording(path: Path, count: int) -> None:
    if path.suffix == ".seq":
        FlirCamera().write_sequence(path, [FlirCamera().counts(scene())] * count)
    else:
        frames = iter([np.round(scene() * 100).astype(np.uint16)] * count)
        tifffile.imwrite(path, frames, shape=(count, *SHAPE), dtype=np.uint16)


def long_recordings(folder: Path) -> None:
    print("| 640 × 512, 16 bits | Plain read and mean | Indexing a frame | Kelvin and mean | Peak memory |")
    print("| --- | --- | --- | --- | --- |")
    for suffix in (".tif", ".seq"):
        for count in (300, 3000):
            write_recording(path := folder / f"recording{suffix}", count)
            plain = cpu_time(partial(plain_read, path)) / VISITED
            indexing = cpu_time(partial(read_frames, path)) / count
            frames = read_frames(path)
            loading = cpu_time(lambda f=frames: means(map(f.load, range(VISITED)))) / VISITED
            peak = subprocess.check_output([sys.executable, "-c", PEAK_MEMORY, path], text=True).strip()
            ratios = f"{indexing / plain:.2f} × | {loading / plain:.1f} ×"
            print(f"| {count} frames, {suffix} | {plain * 1e3:.2f} ms | {ratios} | {peak} MB |")
            path.unlink()


def jpeg_row(folder: Path, payload: Payload, shape: tuple[int, int]) -> tuple[str, float, float]:
    camera, path = FlirCamera(payload=payload, header_order=">"), folder / "frame.jpg"
    path.write_bytes(camera.jpeg(camera.counts(scene(shape))))
    parser = offline_parser({})

    def ours() -> np.ndarray:
        lookup_table.cache_clear()  # as for a file with settings of its own
        return read_frames(path)[0]

    name = f"JPEG, {shape[1]} × {shape[0]}, {payload} | flirimageextractor"
    return name, cpu_time(lambda: parser.parse(str(path))), cpu_time(ours, 10)


def sequence_row(folder: Path) -> tuple[str, float, float]:
    from flirpy.io.seq import Seq

    write_recording(path := folder / "recording.seq", count := 50)

    def theirs() -> list[float]:
        sequence = Seq(str(path))
        return means(sequence[index].get_radiometric_image() for index in range(count))

    times = cpu_time(theirs), cpu_time(lambda: means(read_frames(path)))
    return ".seq, 640 × 512, 50 frames | flirpy", times[0] / count, times[1] / count


def peers(folder: Path) -> None:
    if not (find_spec("flirimageextractor") and find_spec("flirpy")):
        print("To compare with flirimageextractor and flirpy, run .ci/flir-cross-check.")
        return
    rows = [jpeg_row(folder, kind, shape) for kind in ("bare", "png") for shape in ((240, 320), (480, 640))]
    print("| File | Other package | Its time per frame | irwire | Times as fast |")
    print("| --- | --- | --- | --- | --- |")
    for name, theirs, ours in [*rows, sequence_row(folder)]:
        print(f"| {name} | {theirs * 1e3:.1f} ms | {ours * 1e3:.1f} ms | {theirs / ours:.0f} |")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        if "--peers-only" not in sys.argv:
            long_recordings(Path(folder))
            print()
        peers(Path(folder))


if __name__ == "__main__":
    main()
