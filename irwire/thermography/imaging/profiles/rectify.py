"""Profiles with their positions measured along the wires, and not in the image."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from irwire.core.arrays import Floats
from irwire.thermography.imaging.detection.centreline import Centreline
from irwire.thermography.imaging.experiment import Specimen
from irwire.thermography.imaging.places import arc_lengths
from irwire.thermography.imaging.profiles.profile import Profile
from irwire.thermography.imaging.profiles.ruler import Geometry, Survey

_BUDGET_LINES = {
    "pan": "pan of the camera",
    "tilt": "tilt of the camera",
    "distortion": "lens distortion",
    "field of view": "field of view",
}
_NEGLIGIBLE = 2e-5
"""An error below this share of a wire's length is a fiftieth of the least that a fit can resolve."""
_LEVELLEST = 0.1
"""Of a profile's greatest slope. Where it is more level, its samples say next to nothing of lengths."""


@dataclass(frozen=True)
class Rectifier:
    survey: Survey
    wires: Sequence[Specimen]
    origins: Sequence[Centreline | None]
    """Each wire's line in the view that shows the bases."""
    pixel: float
    """The width of a pixel where the wires pass the middle of the picture."""

    def rectify(self, profile: Profile, line: Centreline, wire: int, u_mistaken: float) -> Profile:
        """`u_mistaken` is the root of the probability that a wire which looks nearer is only thicker."""
        arc, per_kelvin = profile.position / self.pixel, _length_per_kelvin(profile)
        steps, normals = np.arange(len(line.points)), line.normals()

        def changes(geometry: Geometry) -> tuple[Floats, Floats, Floats]:
            """At each point, what its position gains and a pixel covers; and each sample's warming."""
            scale, sight = self._scale(geometry, wire), geometry.camera.sight(line.points, normals)
            covered = scale * (sight.of_flat if self.wires[wire].width else sight.of_round)
            start = (self.origins[wire] or line).points[0]
            gained = _lengthening(geometry, scale, start, line) * self.pixel
            return gained, covered, _for_true_width(profile, arc, 1 / covered)

        gained, covered, warming = changes(self.survey.best)
        names = _BUDGET_LINES | {f"depth{i}": f"distance of {w.name}" for i, w in enumerate(self.wires)}
        errors = {}
        for name, geometry in self.survey.errors.items():
            other_gained, _, other_warming = changes(geometry)
            moved = np.interp(arc, steps, other_gained - gained)
            errors[names[name]] = moved + (other_warming - warming) * per_kelvin
        # A wrong diameter moves k half as far as the distance that it mimics.
        errors["a nearer wire, or a wrong diameter"] = (
            u_mistaken * self.distances[wire] / 2 * profile.position
        )
        negligible = _NEGLIGIBLE * np.ptp(profile.position)
        tip, widths = profile.tip, profile.widths
        where_read = round(widths.middle) if widths and len(widths.arc) else len(steps) // 2
        sight = self.survey.best.camera.sight(line.points[[where_read]], normals[[where_read]])
        return replace(
            profile,
            position=profile.position + np.interp(arc, steps, gained),
            kelvin=profile.kelvin + warming,
            slant=float(sight.of_flat[0] / sight.of_round[0]),
            position_errors={name: error for name, error in errors.items() if np.ptp(error) > negligible},
            tip=tip and replace(tip, value=tip.value + float(gained[-1])),
            width=profile.width and profile.width * float(covered[where_read]),
        )

    @cached_property
    def distances(self) -> Floats:
        """How much farther than the others each wire's base lies, as a share."""
        best = self.survey.best
        depths = [best.camera.place(line.points[0])[2] if line else np.nan for line in self.origins]
        logs = np.log(depths) + best.depths
        return np.nan_to_num(logs - np.nanmean(logs))

    def change_along(self) -> float:
        """The most that the length which a pixel covers changes along any wire, as a share."""
        steps = [np.diff(self.survey.best.camera.arc_lengths(line.points)) for line in self.origins if line]
        return max(float(np.ptp(step) / step.mean()) for step in steps)

    @cached_property
    def _landmarks(self) -> Floats:
        """The middle of the picture, and the place where the wires pass it."""
        middle = (np.array(self.survey.best.camera.shape[::-1]) - 1) / 2
        nearest = [c.points[0] + c.axis * (c.axis @ (middle - c.points[0])) for c in self.origins if c]
        return np.array([middle, np.mean(nearest, axis=0)])

    def _scale(self, geometry: Geometry, wire: int) -> float:
        """From the camera model's unit to `pixel`."""
        on_axis, at_wires = geometry.camera.place(self._landmarks)[:, 2]
        return float(np.exp(geometry.depths[wire]) * on_axis / at_wires)


def _lengthening(geometry: Geometry, scale: float, start: Floats, line: Centreline) -> Floats:
    """How much farther each point of `line` lies from `start` than the image says, in pixels."""
    path = np.vstack([start, line.points])
    gained = (scale * geometry.camera.arc_lengths(path) - arc_lengths(path))[1:]
    # In a sliding table's later view, the line begins at the picture's edge, which may lie behind `start`.
    return gained - 2 * gained[0] if (line.points[0] - start) @ line.axis < 0 else gained


def _for_true_width(profile: Profile, arc: Floats, width: Floats) -> Floats:
    """How a thin wire's temperatures change once its width goes as `width`, which all the wires show."""
    response, widths, steps = profile.width_response, profile.widths, np.arange(len(width))
    if response is None or widths is None or not len(widths.arc):
        return np.zeros(len(arc))
    wider = np.log(np.interp(arc, steps, width) / response.width)
    return response.kelvin * (wider - np.interp(widths.middle, arc, wider))


def _length_per_kelvin(profile: Profile) -> Floats:
    """For each sample, the error of position that would look like reading one kelvin too warm."""
    slope = np.polynomial.Polynomial.fit(profile.position, profile.kelvin, 5).deriv()(profile.position)
    return -np.sign(slope[0]) / np.maximum(np.abs(slope), _LEVELLEST * np.abs(slope).max() + 1e-12)
