"""The whole of `irwire run` on long recordings, against merely reading each frame and taking its mean.

The recordings are simulated, and the longest takes 2 GB in the temporary folder.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import tifffile

from benchmarks.readers import SHAPE, VISITED, plain_read
from benchmarks.timing import cpu_time
from irwire.simulate.fin import FinRig, SimulatedCamera, film
from irwire.simulate.flir import FlirCamera

COUNTS = (50, 300, 3000)
DURATION = 450.0
NOISE = 0.03
RIG = FinRig(
    camera=SimulatedCamera(SHAPE, pixel_size=0.14e-3, noise=0.0),
    angle=0.04,
    interval=DURATION / 60,
    frames=61,
)
FLAGS = ["--diameter", f"{RIG.wires[0].diameter} m", "--pixel-size", f"{RIG.camera.pixel_size} m"]
FLAGS += ["--standard", "1", "--conductivity", f"{RIG.wires[0].conductivity} W/m/K"]


class Usage(NamedTuple):
    seconds: float
    megabytes: float


def noisy_frames(scenes: np.ndarray, count: int, shaken: bool) -> Iterator[np.ndarray]:
    """`count` frames between the noiseless `scenes`, each with noise of its own."""
    random = np.random.default_rng(count)
    for place in np.linspace(0, len(scenes) - 1, count, endpoint=False).tolist():
        before, after = scenes[int(place)], scenes[int(place) + 1]
        scene = before + place % 1 * (after - before)
        if shaken:
            top, left = random.integers(5, size=2)
            scene = np.pad(scene, 2, mode="edge")[top : top + SHAPE[0], left : left + SHAPE[1]]
        yield scene + NOISE * random.standard_normal(SHAPE, np.float32)


def write_recording(path: Path, count: int) -> None:
    frames = noisy_frames(np.load(path.with_name("scenes.npy")), count, path.stem == "shaken")
    if path.suffix == ".seq":
        FlirCamera().write_sequence(path, map(FlirCamera().counts, frames), DURATION / count)
    else:
        centikelvin = (np.round(frame * 100).astype(np.uint16) for frame in frames)
        tifffile.imwrite(path, centikelvin, shape=(count, *SHAPE), dtype=np.uint16)


def write_scenes(folder: Path) -> None:
    np.save(folder / "scenes.npy", film(RIG))


def run_command(path: Path, count: int) -> Usage:
    """CPU time and peak memory of the command, with its report."""
    command = [Path(sys.executable).with_name("irwire"), "run", path, "--out", path.with_name("out"), *FLAGS]
    command += ["--frame-interval", f"{DURATION / count} s"]
    threads = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=os.environ | threads)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"irwire failed on {count} frames of {path.name}")
    return Usage(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def main() -> None:
    print("| 640 × 512, 16 bits | CPU time | An added frame | Peak memory | Error in k | Warnings |")
    print("| --- | --- | --- | --- | --- | --- |")
    # A child starts from its parent's peak memory, so the simulation gets a process of its own.
    with tempfile.TemporaryDirectory() as scratch, ProcessPoolExecutor(1) as simulator:
        simulator.submit(write_scenes, Path(scratch)).result()
        for name in ("still.tif", "still.seq", "shaken.tif"):
            path, seconds = Path(scratch, name), {}
            for count in COUNTS:
                simulator.submit(write_recording, path, count).result()
                runs = [run_command(path, count) for _ in range(3)]
                seconds[count], added = min(run.seconds for run in runs), ""
                if count == COUNTS[-1]:
                    plain = cpu_time(partial(plain_read, path)) / VISITED
                    each = (seconds[count] - seconds[COUNTS[-2]]) / (count - COUNTS[-2])
                    added = f"{each / plain:.2f} × {plain * 1e3:.2f} ms"
                result = json.loads((path.with_name("out") / "result.json").read_text("utf-8"))
                error = result["wires"][1]["results"]["conductivity"]["value"] / RIG.wires[1].conductivity - 1
                cells = [f"{count} frames, {name}", f"{seconds[count]:.1f} s", added]
                cells += [f"{max(run.megabytes for run in runs):.0f} MB", f"{100 * error:+.2f} %"]
                cells += [", ".join(warning["code"] for warning in result["warnings"]) or "none"]
                print(f"| {' | '.join(cells)} |", flush=True)
                path.unlink()


if __name__ == "__main__":
    main()
