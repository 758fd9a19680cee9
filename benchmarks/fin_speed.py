"""The CPU time of a plain fin recording, and the share of it that looking for movement takes.

usage: python -m benchmarks.fin_speed [OTHER_IRWIRE]

OTHER_IRWIRE is the command of another installation, such as the last release, to compare with.
"""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import tifffile

import irwire
from benchmarks.fin_rigs import Trial
from benchmarks.timing import cpu_time, cpu_times
from irwire.simulate.fin import FinRig, SimulatedCamera, film
from irwire.thermography import FinExperiment, ReadFrames
from irwire.thermography.imaging.frames.register import RegisterFrames

RIG = FinRig(camera=SimulatedCamera((240, 320)), angle=0.02, start=400, interval=5.0, frames=24)
FLAGS = ["--diameter", f"{RIG.wires[0].diameter} m", "--pixel-size", f"{RIG.camera.pixel_size} m"]
FLAGS += ["--standard", "1", "--conductivity", f"{RIG.wires[0].conductivity} W/m/K"]
FLAGS += ["--frame-interval", f"{RIG.interval} s", "--no-report"]


def main(*others: str) -> None:
    commands = [str(Path(sys.executable).with_name("irwire")), *others]
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "recording.tif")
        tifffile.imwrite(path, np.round(film(RIG) * 100).astype(np.uint16), compression="zlib")
        runs = [
            [command, "run", path, "--out", Path(scratch, f"out{number}"), *FLAGS]
            for number, command in enumerate(commands)
        ]
        jobs = [partial(subprocess.run, run, check=True, capture_output=True) for run in runs]
        own, *rest = cpu_times(*jobs, repeats=3).min(axis=1)
        experiment = FinExperiment.model_validate(Trial(RIG).experiment() | {"data": str(path)})
        frames = ReadFrames()(experiment, irwire.Notes())
        looking = cpu_time(lambda: RegisterFrames()(frames, irwire.Notes()))
    print(f"`irwire run --no-report` on 24 still frames of 320 × 240: {own:.2f} s.")
    print(f"Looking for movement: {looking / own:.1%} of that.")
    for command, seconds in zip(others, rest, strict=True):
        print(f"Against {command}: {own / seconds:.2f} times its {seconds:.2f} s.")


if __name__ == "__main__":
    main(*sys.argv[1:])
