"""Turns lengths in the image into lengths along the wires."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from irwire.core.notes import Notes
from irwire.core.quantities import Quantity
from irwire.core.stage import Stage
from irwire.core.stats.comparison import SIGNIFICANCE, compare_chi_squared
from irwire.readers.frames import Frames
from irwire.thermography.fin.experiment import FinExperiment, Wire
from irwire.thermography.fin.read.profiles import ViewProfiles
from irwire.thermography.imaging.detection.detect import nearest_view
from irwire.thermography.imaging.detection.trace import Centrelines
from irwire.thermography.imaging.experiment import PlacedCamera
from irwire.thermography.imaging.frames.steady_image import SteadyImages
from irwire.thermography.imaging.profiles.rectify import Rectifier
from irwire.thermography.imaging.profiles.ruler import Known, Survey, survey
from irwire.thermography.imaging.profiles.ruler_marks import Seen

_U_ANGLE = math.radians(3)
"""Of a pan or a tilt that is stated without one, as read from a protractor or a tripod's head."""
_U_FIELD = 0.1
"""As a share. A lens's field of view is nominal, and narrows as it is focused close."""
_U_DISTORTION = 0.01
"""Of a figure from a data sheet, which holds for distant objects."""
_WRONG_SIZE = 1 / 6
"""The probability that a wire which looks nearer has another size than is stated as exact."""
_NOTICEABLE = 1e-3
"""A change of scale, as a share, that is worth a note: it is about the precision of m."""


class CorrectPerspective(Stage):
    """Corrects for perspective, unequal distance and the lens, as far as the wires' widths show them."""

    _dispensable = True

    widths: bool = True
    """Use the wires' widths as rulers. Turn it off for wires that taper, and state pan and tilt instead."""

    def __call__(
        self,
        sampled: ViewProfiles,
        centrelines: Centrelines,
        images: SteadyImages,
        experiment: FinExperiment,
        notes: Notes,
        frames: Frames | None = None,
    ) -> ViewProfiles:
        if not any(profile and profile.widths for profiles in sampled.views for profile in profiles):
            return sampled  # made by a stage of the user's, whose positions need not be those of the image
        nearest = nearest_view(experiment)
        seen = [
            Seen(index, line, profile.widths)
            for view in sorted(range(len(sampled.views)), key=lambda view: view != nearest)
            for index, (line, profile) in enumerate(
                zip(centrelines.views[view], sampled.views[view], strict=True)
            )
            if self.widths and line and profile and profile.widths and len(profile.widths.arc)
        ]
        known = _known(experiment.camera, frames.field_of_view if frames else None)
        found, known = _survey(images.views[0].kelvin.shape, sampled.wires, seen, known, notes)
        pixel, origins = experiment.camera.pixel_size, centrelines.views[nearest]
        rectifier = Rectifier(found, sampled.wires, origins, pixel.value if pixel else 1.0)
        _say_what_was_done(rectifier, known, notes)
        exact = not any(wire.breadth and wire.breadth.u for wire in sampled.wires)
        u_size = _WRONG_SIZE**0.5 if exact and not (known.pan or known.tilt) else 0.0
        views = tuple(
            tuple(
                rectifier.rectify(profile, line, index, u_size) if profile and line else profile
                for index, (profile, line) in enumerate(zip(profiles, lines, strict=True))
            )
            for profiles, lines in zip(sampled.views, centrelines.views, strict=True)
        )
        return replace(sampled, views=views)


def _known(camera: PlacedCamera, recorded_field: float | None) -> Known:
    def uncertain(quantity: Quantity | None, u: float) -> Quantity | None:
        return quantity and replace(quantity, u=quantity.u or u)

    field = camera.field_of_view or (Quantity(recorded_field) if recorded_field else None)
    return Known(
        field and uncertain(field, _U_FIELD * field.value),
        uncertain(camera.pan, _U_ANGLE),
        uncertain(camera.tilt, _U_ANGLE),
        uncertain(camera.distortion, _U_DISTORTION),
    )


def _survey(
    shape: tuple[int, ...], wires: Sequence[Wire], seen: Sequence[Seen], known: Known, notes: Notes
) -> tuple[Survey, Known]:
    """With what is stated of the view, unless the widths contradict it; and what of that was used."""
    told = survey(shape, wires, seen, known)
    stated = known.faults
    if not stated:
        return told, known
    lens_only = Known(known.field_of_view)
    free = survey(shape, wires, seen, lens_only)
    comparison = compare_chi_squared(
        told.chi_squared,
        free.chi_squared,
        added=len(stated),
        degrees_of_freedom=free.degrees_of_freedom,
        noise_known=True,
    )
    agrees = notes.check(
        "view-mismatch",
        "p-value of the wires' widths, given the stated view",
        comparison.p_value,
        at_least=SIGNIFICANCE,
        warning=f"The wires' widths show {_describe(free, lens_only) or 'a straight view'}, which "
        f"contradicts [camera] {' and '.join(stated)}. The widths were believed. Check the signs: pan is "
        "positive if the right of the picture is farther away, and tilt if the top is.",
    )
    return (told, known) if agrees else (free, lens_only)


def _describe(found: Survey, known: Known) -> str:
    camera, parts = found.best.camera, []
    for name, angle, sides in (("pan", camera.pan, "left right"), ("tilt", camera.tilt, "bottom top")):
        if name in found.found:
            size = f" ({name} {math.degrees(angle):.0f}°)" if known.field_of_view else ""
            parts.append(f"the {sides.split()[angle > 0]} of the picture farther away{size}")
    if "distance" in found.found:
        parts.append("wires at unequal distances")
    if "distortion" in found.found:
        parts.append(f"a lens that moves the corners by {camera.distortion:+.0%}")
    return ", and ".join(parts)


def _say_what_was_done(rectifier: Rectifier, known: Known, notes: Notes) -> None:
    found, wires = rectifier.survey, rectifier.wires
    along, between = rectifier.change_along(), rectifier.distances
    if max(along, float(np.ptp(between))) < _NOTICEABLE:
        return
    said = [f"The view has {_describe(found, known)}, and lengths were corrected for that."]
    if along >= _NOTICEABLE:
        said.append(f"The length that a pixel covers changes by {along:.1%} along the wires.")
    if np.ptp(between) >= _NOTICEABLE:
        near, far = wires[int(between.argmin())].name, wires[int(between.argmax())].name
        said.append(
            f"'{near}' is {np.ptp(between):.1%} nearer than '{far}'; a wrong diameter would look the same."
        )
    if not known.field_of_view and found.found & {"pan", "tilt"}:
        said.append("[camera] field_of_view would fix how far the wires are foreshortened.")
    notes.remark("perspective-corrected", " ".join(said))
