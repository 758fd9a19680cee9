"""What the image shows of the wires' widths and of the gaps between them."""

from itertools import combinations

import numpy as np

from irwire.core.notes import Notes
from irwire.core.stage import Stage
from irwire.thermography.fin.experiment import FinExperiment
from irwire.thermography.fin.read.profiles import Profiles, metres_per_unit
from irwire.thermography.imaging.detection.centreline import Centreline
from irwire.thermography.imaging.detection.trace import Centrelines

LEAST_GAP = 3e-3
_MOST_WIDTH_MISMATCH = 0.15
_LEAST_WIDTH = 2.5  # pixels
_WIDTH_RESOLUTION = 0.7  # pixels


class CheckGeometry(Stage):
    """Checks the gaps between the wires, and their widths in the image against their diameters."""

    def __call__(
        self, centrelines: Centrelines, profiles: Profiles, experiment: FinExperiment, notes: Notes
    ) -> None:
        lines = max(centrelines.views, key=lambda view: sum(line is not None for line in view))
        seen = [(wire, line) for wire, line in zip(profiles.wires, lines, strict=True) if line]
        for wire, line in seen:
            notes.check(
                "wire-too-thin",
                f"{wire.name}: width in the image",
                line.width,
                at_least=_LEAST_WIDTH,
                unit="px",
                warning=f"'{wire.name}' is only {line.width:.1f} pixels wide, so its temperature is hard to "
                "tell from the background's. Move the camera closer.",
            )
        metres, stated = metres_per_unit(profiles), experiment.camera.pixel_size
        if metres is None:
            return
        pixel = stated.value if stated else metres
        for wire, line in seen:
            if wire.diameter:
                notes.check(
                    "diameter-mismatch",
                    f"{wire.name}: width in the image against its diameter",
                    abs(line.width * pixel / wire.diameter.value - 1),
                    at_most=_MOST_WIDTH_MISMATCH * (1 if stated else 0.5) + _WIDTH_RESOLUTION / line.width,
                    warning=f"'{wire.name}' looks {line.width * pixel * 1e3:.2f} mm wide, not "
                    f"{wire.diameter.value * 1e3:.2f} mm. Check the pixel size and the diameters, and that "
                    "the wires are listed top to bottom (left to right if upright); in the wrong order the "
                    "conductivity is wrong.",
                )
        for (wire, line), (other, other_line) in combinations(seen, 2):
            gap = _gap(line, other_line) * pixel
            notes.check(
                "wires-too-close",
                f"gap between '{wire.name}' and '{other.name}'",
                gap,
                at_least=0.95 * LEAST_GAP - _WIDTH_RESOLUTION * pixel,
                unit="m",
                warning=f"'{wire.name}' and '{other.name}' are {gap * 1e3:.1f} mm apart and warm each "
                f"other, which draws their conductivities together. Leave at least {LEAST_GAP * 1e3:.0f} mm.",
            )


def _gap(line: Centreline, other: Centreline) -> float:
    """The typical free space beside the warmer half of `line`, in pixels."""
    warm = line.points[: min(len(line.points), len(other.points)) // 2 + 1 : 4]
    distances = np.linalg.norm(warm[:, None] - other.points, axis=2).min(axis=1)
    return float(np.median(distances)) - (line.width + other.width) / 2
