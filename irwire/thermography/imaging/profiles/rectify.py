"""Profiles with their positions measured along the wires, and not in the image."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from irwire.core.arrays import Floats
from irwire.thermography.imaging.detection.centreline import Centreline
from irwire.thermography.imaging.experiment import Specimen
from irwire.thermography.imaging.profiles.profile import Profile
from irwire.thermography.imaging.profiles.ruler import Geometry, Survey

_BUDGET_LINES = {
    "pan": "pan of the camera",
    "tilt": "tilt of the camera",
    "distortion": "lens distortion",
    "field of view": "field of view",
}
_NEGLIGIBLE = 1e-5
"""An error below this share of a wire's length is a hundredth of the least that a fit can resolve."""


@dataclass(frozen=True)
class Rectifier:
    survey: Survey
    wires: Sequence[Specimen]
    origins: Sequence[Centreline | None]
    """Each wire's line in the view that shows the bases."""
    pixel: float
    """The width of a pixel where the wires pass the middle of the picture."""

    def rectify(self, profile: Profile, line: Centreline, wire: int, doubt: float) -> Profile:
        """`doubt` is the root of the probability that a wire which looks nearer is only thicker."""
        arc, steps = profile.position / self.pixel, np.arange(len(line.points))

        def shifts(geometry: Geometry, at: Floats) -> Floats:
            return np.interp(at, steps, self._stretched(geometry, line, wire)) * self.pixel

        def warming(geometry: Geometry) -> Floats:
            return _for_true_width(geometry, profile, line, self.wires[wire])

        best = self.survey.best
        budget_lines = _BUDGET_LINES | {
            f"depth{i}": f"distance of {w.name}" for i, w in enumerate(self.wires)
        }
        kelvin, per_kelvin = profile.kelvin + warming(best), _length_per_kelvin(profile)
        errors = {
            budget_lines[name]: (
                shifts(above, arc) - shifts(below, arc) + (warming(above) - warming(below)) * per_kelvin
            )
            / 2
            for name, (above, below) in self.survey.errors.items()
        }
        # A wrong diameter moves k half as far as the distance that it mimics.
        errors["a nearer wire, or a wrong diameter"] = doubt * self.distances()[wire] / 2 * profile.position
        least = _NEGLIGIBLE * np.ptp(profile.position)
        position, tip = profile.position + shifts(best, arc), profile.tip
        return replace(
            profile,
            position=position,
            kelvin=kelvin,
            position_errors={name: error for name, error in errors.items() if np.ptp(error) > least},
            tip=tip and replace(tip, value=tip.value + float(shifts(best, np.array(tip.value / self.pixel)))),
            width=profile.width and profile.width * self._breadth_per_pixel(profile, line, wire),
        )

    def distances(self) -> Floats:
        """How much farther than the others each wire's base lies, as a share."""
        best = self.survey.best
        logs = np.array(
            [np.log(best.camera.place(line.points[0])[2]) if line else np.nan for line in self.origins]
        )
        return np.nan_to_num(logs + best.depths - np.nanmean(logs + best.depths))

    def change_along(self) -> float:
        """The most that the length which a pixel covers changes along any wire, as a share."""
        steps = [np.diff(self.survey.best.camera.arc_lengths(line.points)) for line in self.origins if line]
        return max(float(np.ptp(step) / step.mean()) for step in steps)

    def _scale(self, geometry: Geometry, wire: int) -> float:
        """From the camera's unit to pixels at the wires, which need not pass through the picture's middle."""
        camera, lines = geometry.camera, [line for line in self.origins if line]
        middle = (np.array(camera.shape[::-1]) - 1) / 2
        passing = np.mean(
            [one.points[0] + one.axis * (one.axis @ (middle - one.points[0])) for one in lines], axis=0
        )
        on_axis, at_wires = camera.place(np.array([middle, passing]))[:, 2]
        return float(np.exp(geometry.depths[wire]) * on_axis / at_wires)

    def _stretched(self, geometry: Geometry, line: Centreline, wire: int) -> Floats:
        """What each point's distance from the start of the wire in the first view gains over the image's."""
        start = (self.origins[wire] or line).points[0]
        path = np.vstack([start, line.points])
        beyond = geometry.camera.arc_lengths(path) * self._scale(geometry, wire)
        beyond[1:] -= np.cumsum(np.linalg.norm(np.diff(path, axis=0), axis=1))
        # In a later view the line starts at the picture's edge, which lies behind that place.
        return beyond[1:] - 2 * beyond[1] * float((line.points[0] - start) @ line.axis < 0)

    def _breadth_per_pixel(self, profile: Profile, line: Centreline, wire: int) -> float:
        """Where `profile.width` was read."""
        widths, best = profile.widths, self.survey.best
        if widths is None or not len(widths.arc):
            return 1.0
        at = [round(widths.middle)]
        of_round, of_flat, _ = best.camera.sight(line.points[at], line.normals()[at])
        return float((of_flat if self.wires[wire].width else of_round)[0]) * self._scale(best, wire)


def _for_true_width(geometry: Geometry, profile: Profile, line: Centreline, wire: Specimen) -> Floats:
    """How a thin wire's temperatures change once its width follows `geometry`, which knows it better."""
    response, widths = profile.width_response, profile.widths
    if response is None or widths is None or profile.pixels is None or not len(widths.arc):
        return np.zeros(len(profile.kelvin))
    sight = geometry.camera.sight(
        profile.pixels, np.tile(line.axis[::-1] * [-1, 1], (len(profile.pixels), 1))
    )
    wider = -np.log((sight.of_flat if wire.width else sight.of_round) * response.width)
    middle = np.linalg.norm(profile.pixels - line.points[round(widths.middle)], axis=1).argmin()
    return response.kelvin * (wider - wider[middle])


def _length_per_kelvin(profile: Profile) -> Floats:
    """For each sample, the error of position that would look like reading one kelvin too warm.

    Where the profile is nearly level no such position exists, and the slope is taken as a tenth of its most.
    """
    slope = np.polynomial.Polynomial.fit(profile.position, profile.kelvin, 5).deriv()(profile.position)
    return -np.sign(slope[0]) / np.maximum(np.abs(slope), np.abs(slope).max() / 10 + 1e-12)
