"""Finding wires in measured scenes: none where there is none, and both of two simulated before the scene."""

import argparse
import os
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np

from irwire import Frames, IrwireError, Pipeline
from irwire.core.arrays import Floats
from irwire.readers.camera import read_frames
from irwire.simulate.clutter import Backdrop
from irwire.simulate.fin import FinRig, SimulatedCamera, film
from irwire.simulate.fin_wire import SimulatedWire
from irwire.thermography import METHOD, Centreline, Centrelines, FinExperiment
from irwire.thermography.imaging.frames.pixels import fill_gaps

MEASURED = Path(os.environ.get("IRWIRE_SHARED") or Path(__file__).resolve().parents[2] / "shared")
# The other folders repeat these scenes in other formats.
FOLDERS = ("flir_csq", "flir_fff", "flir_jpg", "flir_seq", "irb", "low_cost", "optris_csv", "sfmov")
# Kelvin. A scene behind the wires is scaled down to this range, that of a bench with a hand on it.
BACKDROP_RANGE = 12.0


def scenes() -> Iterator[Floats]:
    for path in sorted(path for folder in FOLDERS for path in (MEASURED / "real/camera" / folder).glob("*")):
        try:
            yield fill_gaps(read_frames(path)[0])
        except IrwireError:
            continue  # it needs settings to be read


def variant(scene: Floats, random: np.random.Generator) -> Floats:
    """A part of the scene, turned and perhaps mirrored."""
    height, width = scene.shape
    turn = cv2.getRotationMatrix2D((width / 2, height / 2), random.uniform(-20, 20), 1)
    turned = cv2.warpAffine(scene, turn, (width, height), borderMode=cv2.BORDER_REFLECT)
    rows, columns = (int(side * random.uniform(0.5, 0.9)) for side in scene.shape)
    top, left = random.integers(height - rows), random.integers(width - columns)
    part = turned[top : top + rows, left : left + columns]
    return np.asarray(np.rot90(part, int(random.integers(4)))[:: random.choice([1, -1])], float)


def wires_before(scene: Floats, random: np.random.Generator) -> FinRig:
    spread = float(np.ptp(np.quantile(scene, [0.005, 0.995])))
    rises = (scene - np.median(scene)) * min(1.0, BACKDROP_RANGE / spread)
    camera = SimulatedCamera(
        (192, 256), random.uniform(0.25e-3, 0.7e-3), field_of_view=0.5, yaw=random.uniform(-0.3, 0.3)
    )
    return FinRig(
        (SimulatedWire(random.uniform(30, 120)), SimulatedWire(random.uniform(12, 50))),
        camera,
        gap=random.uniform(3e-3, 6e-3),
        angle=random.uniform(-0.3, 0.3),
        base_rise=random.uniform(10, 20),
        clutter=(Backdrop(rises),),
        start=400,
        frames=1,
    )


def traced(image: Floats, experiment: FinExperiment) -> list[Centreline]:
    """Empty if it is refused."""
    usual = METHOD.pipeline(None)
    stages = Pipeline({name: usual[name] for name in ("steady", "segment", "trace")}, [Frames, FinExperiment])
    try:
        return [
            line
            for line in stages.run(experiment, Frames.from_array(image[None], "K"))[Centrelines].views[0]
            if line
        ]
    except IrwireError:
        return []


def outcome(rig: FinRig, seed: int) -> str:
    lines = traced(film(rig, seed)[0], FinExperiment.model_validate({"wires": [{"diameter": "3.16 mm"}] * 2}))
    if not lines:
        return "refused"
    axes = (rig.centreline(number, np.linspace(0, 0.3, 6000)) for number in range(2))
    worst = max(
        np.linalg.norm(line.points[3:, None] - axis, axis=2).min(axis=1).max()
        for line, axis in zip(lines, axes, strict=True)
    )
    return (
        "within 0.5 px all along"
        if worst < 0.5
        else "within 1.5 px"
        if worst < 1.5
        else "off by more somewhere"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("variants", type=int, nargs="?", default=3, help="of each scene")
    parser.add_argument("seed", type=int, nargs="?", default=100)
    args = parser.parse_args()
    random, counts, start = np.random.default_rng(args.seed), Counter[str](), time.process_time()
    for scene in scenes():
        counts[f"No wire, whole scene: {'one found' if traced(scene, FinExperiment()) else 'refused'}"] += 1
        for seed in range(args.variants):
            part = variant(scene, random)
            counts[
                f"No wire, part of a scene: {'one found' if traced(part, FinExperiment()) else 'refused'}"
            ] += 1
            counts[f"Two wires before it: {outcome(wires_before(part, random), seed)}"] += 1
    for words, count in sorted(counts.items()):
        print(f"| {words} | {count} |")
    print(f"{time.process_time() - start:.0f} CPU-seconds" if counts else f"No measured files in {MEASURED}.")


if __name__ == "__main__":
    main()
