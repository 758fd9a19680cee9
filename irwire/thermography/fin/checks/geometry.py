"""What the image shows of the wires' widths and of the gaps between them."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from irwire.core.notes import Notes
from irwire.core.stage import Stage
from irwire.thermography.fin.experiment import FinExperiment, Wire
from irwire.thermography.fin.read.profiles import Profiles, metres_per_unit
from irwire.thermography.imaging.detection.centreline import Centreline
from irwire.thermography.imaging.detection.trace import Centrelines

LEAST_GAP = 3e-3
"""m. Closer wires warm each other (Salvi and Jain 2020)."""
_LEAST_WIDTH = 2.5
"""Pixels. Under an ordinary blur of one pixel, a fifth of the signal on the axis is then background."""
_MOST_SCALE_MISMATCH = 0.15
"""Of the widths against the pixel size. Dark edges and a view from 25° aside explain up to this."""
_MOST_WIDTH_MISMATCH = 0.06
"""Between two wires, once their distances are allowed for. Paint and dark edges explain up to this."""
_WIDTH_RESOLUTION = 0.5
"""Pixels. A width can be this far off, where the blur is no Gaussian or the pixels have gaps."""


class _Shown(NamedTuple):
    wire: Wire
    line: Centreline
    width: float
    """In pixels, as if the view were straight."""
    slant: float


class CheckGeometry(Stage):
    """Checks the gaps between the wires, and their widths in the image against their stated sizes."""

    def __call__(
        self, centrelines: Centrelines, profiles: Profiles, experiment: FinExperiment, notes: Notes
    ) -> None:
        lines = max(centrelines.views, key=lambda view: sum(line is not None for line in view))
        stated = experiment.camera.pixel_size
        unit = stated.value if stated else 1.0
        shown = [
            _Shown(wire, line, profile.width / unit if profile.width else line.width, profile.slant)
            for wire, line, profile in zip(profiles.wires, lines, profiles.profiles, strict=True)
            if line
        ]
        for wire, _, width, _ in shown:
            notes.check(
                "wire-too-thin",
                f"{wire.name}: width in the image",
                width,
                at_least=_LEAST_WIDTH,
                unit="px",
                warning=f"'{wire.name}' is only {width:.1f} pixels wide, so its temperature is hard to "
                "tell from the background's. Move the camera closer.",
            )
        pixel = stated.value if stated else metres_per_unit(profiles)
        if pixel is None:
            return
        _check_widths([one for one in shown if one.wire.breadth], stated.value if stated else None, notes)
        for one, other in combinations(shown, 2):
            gap, names = _gap(one, other, pixel), f"'{one.wire.name}' and '{other.wire.name}'"
            notes.check(
                "wires-too-close",
                f"gap between {names}",
                gap,
                at_least=(1 - _MOST_WIDTH_MISMATCH) * LEAST_GAP - _WIDTH_RESOLUTION * pixel,
                unit="m",
                warning=f"{names} are {gap * 1e3:.1f} mm apart and warm each other, which draws their "
                f"conductivities together. Leave at least {LEAST_GAP * 1e3:.0f} mm.",
            )


def _check_widths(shown: Sequence[_Shown], pixel: float | None, notes: Notes) -> None:
    """The widths against each other; and, if they agree, against the pixel size."""
    if not shown:
        return
    sizes = np.array([one.wire.breadth.value for one in shown if one.wire.breadth])
    implied = sizes / [one.width for one in shown]
    resolution = _WIDTH_RESOLUTION / min(one.width for one in shown)
    wide, narrow = int(implied.argmin()), int(implied.argmax())
    agree = len(shown) < 2 or notes.check(
        "diameter-mismatch",
        "widths in the image against the stated sizes",
        implied[narrow] / implied[wide] - 1,
        at_most=_MOST_WIDTH_MISMATCH + resolution / 2,
        warning=f"'{shown[wide].wire.name}' looks {shown[wide].width / shown[narrow].width:.2f} times as "
        f"wide as '{shown[narrow].wire.name}', but their stated sizes make it "
        f"{sizes[wide] / sizes[narrow]:.2f}. Check the sizes, and that the wires are listed in the order of "
        "the image; otherwise the conductivity is wrong.",
    )
    if agree and pixel:
        # A bar that is seen from aside shows up to its diagonal.
        sides = [one.wire.thickness.value if one.wire.thickness else 0.0 for one in shown]
        least, most = float(implied.mean()), float(np.mean(implied * np.hypot(sizes, sides) / sizes))
        notes.check(
            "diameter-mismatch",
            "pixel size that the widths imply, against the stated one",
            abs(pixel / np.clip(pixel, least, most) - 1),
            at_most=_MOST_SCALE_MISMATCH + resolution,
            warning=f"The wires' widths make a pixel {least * 1e3:.3g} mm wide, not {pixel * 1e3:.3g} mm. "
            "Check [camera] pixel_size and the stated sizes.",
        )


def _gap(one: _Shown, other: _Shown, pixel: float) -> float:
    """The typical free space beside the warmer half of the first, in metres."""
    warm = one.line.points[: min(len(one.line.points), len(other.line.points)) // 2 + 1 : 4]
    distances = np.linalg.norm(warm[:, None] - other.line.points, axis=2).min(axis=1)
    # The side of a bar adds to its width in the image, and takes nothing from the gap.
    widths = [each.wire.width.value if each.wire.width else each.width * pixel for each in (one, other)]
    return float(np.median(distances)) * one.slant * pixel - sum(widths) / 2
