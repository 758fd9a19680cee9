"""How soon the page has a long recording and a new window, in CPU time, and in how much memory."""

import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

import numpy as np
import tifffile
import tomlkit

import irwire
from irwire.simulate.fin import film
from irwire.view.actions import SetField
from irwire.view.page import chart_state, frame_bytes
from irwire.view.session import Session
from tests.fin.rigs import experiment_for, rig

COUNTS = (500, 3000)


def write(folder: Path, count: int) -> None:
    """A steady scene of 320 × 240 pixels, with fresh noise in each frame."""
    setup = rig({"shape": (240, 320), "noise": 0.0})
    scene, random = film(setup)[-1], np.random.default_rng(0)
    for number in range(count):
        frame = scene + 0.03 * random.standard_normal(scene.shape, np.float32)
        tifffile.imwrite(folder / f"frame_{number}.tif", np.round(100 * frame).astype(np.uint16))
    settings = {"method": "fin"} | experiment_for(setup)
    settings["camera"] |= {"unit": "cK", "frame_interval": "0.1 s"}
    (folder / "experiment.toml").write_text(tomlkit.dumps(settings), "utf-8")


def measure(folder: Path) -> None:
    def time_when(condition: Callable[[], object]) -> float:
        while not condition():
            time.sleep(0.02)
        return time.process_time()

    with closing(Session(folder, folder / "results")) as session:
        picture = time_when(lambda: session.shown.picture)
        result = time_when(lambda: not session.busy)
        chart_state(session, 0)
        for index in range(0, len(session.shown.picture.frames), 5):
            frame_bytes(session.shown.picture, index)
        start = time.process_time()
        session.apply(SetField(action="set", name="stages.fit.window", texts=["5 mm", "40 mm"]))
        time_when(lambda: not session.busy)
        chart_state(session, 0)
        window = time.process_time() - start
        assert session.shown.refusal is None, session.shown.refusal
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    start = time.process_time()
    irwire.run(folder)
    run = time.process_time() - start
    print(f"{picture:.1f} | {result:.1f} | {window:.2f} | {run:.1f} | {window / run:.2f} | {memory:.0f} |")


def main() -> None:
    print("| Frames | Picture (s) | Result (s) | New window (s) | Whole run (s) | Window / run | Peak (MB) |")
    print("| ---: | ---: | ---: | ---: | ---: | ---: | ---: |")
    for count in COUNTS:
        with tempfile.TemporaryDirectory() as scratch:
            write(Path(scratch), count)
            print(f"| {count} | ", end="", flush=True)
            subprocess.run([sys.executable, "-m", "benchmarks.view", scratch], check=True)


if __name__ == "__main__":
    if sys.argv[1:]:
        measure(Path(sys.argv[1]))
    else:
        main()
