"""The conditions under which the comparison holds (Salvi and Jain, sections 2 to 4)."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from irwire.core.notes import Notes
from irwire.core.stage import Stage
from irwire.thermography.fin.experiment import FinExperiment, Wire
from irwire.thermography.fin.fit.stage import Decays
from irwire.thermography.fin.read.profiles import Profiles
from irwire.thermography.imaging.centreline import Centreline
from irwire.thermography.imaging.trace import Centrelines

LEAST_GAP = 3e-3
MOST_BIOT = 0.1
MOST_CONDUCTIVITY_RATIO = 10.0
_PLAUSIBLE_H = (4.0, 1000.0)
_MOST_MATERIAL_MISMATCH = 0.05
_MOST_WIDTH_MISMATCH = 0.15
_LEAST_WIDTH = 2.5  # pixels
_WIDTH_RESOLUTION = 0.7  # pixels


def metres_per_unit(profiles: Profiles) -> float | None:
    """The length of the profiles' unit; for pixels, as the wires' known diameters show it."""
    if profiles.unit == "m":
        return 1.0
    pairs = zip(profiles.wires, profiles.profiles, strict=True)
    scales = [
        wire.diameter.value / profile.width for wire, profile in pairs if wire.diameter and profile.width
    ]
    return float(np.mean(scales)) if scales else None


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


def check_wires(
    profiles: Profiles, decays: Decays, conductivities: Sequence[float | None], notes: Notes
) -> None:
    metres = metres_per_unit(profiles)
    by_material: dict[str, list[float]] = {}
    for wire, profile, decay, k in zip(
        profiles.wires, profiles.profiles, decays.wires, conductivities, strict=True
    ):
        m = decay.m.nominal_value
        diameter = wire.diameter.value / metres if wire.diameter and metres else profile.width
        if diameter is None:
            continue
        biot = (m * diameter / 4) ** 2
        notes.check(
            "biot-number",
            f"{wire.name}: radial Biot number h D/(4k)",
            biot,
            at_most=MOST_BIOT,
            warning=f"'{wire.name}' has a Biot number of {biot:.2g}, so its surface is cooler than its core "
            "and its conductivity seems too high. Use thinner wires, or less air flow.",
        )
        if wire.material:
            by_material.setdefault(wire.material.casefold(), []).append(k or 1 / (diameter * m**2))
        if k and metres and wire.conductivity:
            coefficient = m**2 * k * diameter / metres / 4
            notes.check(
                "implausible-h",
                "heat transfer coefficient of the standard",
                coefficient,
                at_least=_PLAUSIBLE_H[0],
                at_most=_PLAUSIBLE_H[1],
                unit="W/m^2/K",
                warning=f"The standard's decay implies h = {coefficient:.3g} W/m²/K; radiation alone gives "
                "a coated wire about 6, and a strong fan a few hundred. Check the pixel size, the "
                "standard's conductivity and diameter, and which wire is the standard.",
            )
    for material, values in by_material.items():
        if len(values) > 1:
            mismatch = max(values) / min(values) - 1
            notes.check(
                "same-material-differs",
                f"spread of D m² among the wires of {material}",
                mismatch,
                at_most=_MOST_MATERIAL_MISMATCH,
                warning=f"The wires of {material} should agree, but differ by {mismatch:.0%}. Expect an "
                "error of that size on the others. Check the diameters, the coating, and that the air flow "
                "is even.",
            )


def check_pair(standard: Wire, test: Wire, ratio: float, notes: Notes) -> None:
    """`ratio` is the test wire's conductivity over the standard's."""
    notes.check(
        "unlike-standard",
        f"{test.name}: conductivity over that of the standard",
        ratio,
        at_least=1 / MOST_CONDUCTIVITY_RATIO,
        at_most=MOST_CONDUCTIVITY_RATIO,
        warning=f"'{test.name}' conducts {ratio:.2g} times as well as the standard, so one view suits "
        "neither, and they feel different parts of the air flow. Choose a standard of the same order of "
        "magnitude.",
    )
    notes.check(
        "secondary-standard",
        "fin comparisons behind the standard's own value",
        int(standard.secondary),
        at_most=0,
        warning=f"The conductivity of '{standard.name}' came from a fin comparison itself, so errors of the "
        "method add up. State its full uncertainty, or use a standard measured another way, such as by "
        "laser flash.",
    )
