"""From frames of a surface at known temperatures to a profile."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.quantities import Quantity
from irwire.core.stats.least_squares import Prior
from irwire.readers.camera import Camera
from irwire.readers.camera.planck import Planck
from irwire.thermography.emissivity import checks
from irwire.thermography.emissivity.band import ROOM_TEMPERATURE, band_of, radiance, temperature
from irwire.thermography.emissivity.chart import calibration_chart
from irwire.thermography.emissivity.fits import (
    CAMERA_OFFSET,
    EmissivityFit,
    Signal,
    fit_counts,
    fit_emissivity,
    slope_of,
)
from irwire.thermography.emissivity.profile import CalibrationPoint, EmissivityProfile
from irwire.thermography.emissivity.region import (
    Region,
    find_surface,
    level_in,
    rectangle,
    response,
    rival_share,
    unevenness,
)
from irwire.thermography.emissivity.shots import Shots, read_shots

REPEATABILITY = 0.1  # K: no camera and thermometer agree better than this from one point to the next
_ROOMS = (273.0, 323.0)  # K: a fitted reflection outside 0 to 50 °C is an offset of the camera
_WELL_KNOWN_REFLECTION = 3.0  # K: a vaguer fit is no better than assuming a room at 20 °C
# The prior σ of b, relative. A detector's response shifts a band's by a tenth; the two bands differ twofold.
_KNOWN_BAND, _UNKNOWN_BAND = 0.1, 1.0


@dataclass(frozen=True)
class _Points:
    known: Floats
    read: Floats
    u: Floats
    """In kelvin."""
    unevenness: float


def calibrate_emissivity(
    sources: Sequence[str | Path],
    temperatures: Sequence[str | Quantity] = (),
    *,
    region: Region | None = None,
    camera: Camera | None = None,
    notes: Notes | None = None,
) -> EmissivityProfile:
    """The emissivity that best matches recordings to their known temperatures; for raw counts, their curve.

    Without `temperatures`, each comes from a name such as plate_40C.tif, and one folder may hold them all.
    `region` is left, top, right and bottom in pixels; without it the surface is found.
    """
    camera, notes = camera or Camera(), notes or Notes()
    earlier = len(notes.warnings)
    found = read_shots([Path(source) for source in sources], temperatures, camera, notes)
    known = np.array([shot.temperature.value for shot in found.shots])
    images = np.array([shot.image for shot in found.shots])
    checks.check_span(known, None if found.are_counts else camera.reflected_temperature, notes)
    slopes = response(images, known)
    surface = rectangle(region, slopes) if region else find_surface(slopes)
    checks.require_surface(slopes, surface)
    read, noise = np.array([level_in(image, surface) for image in images]).T
    per_kelvin = float(np.median(slopes[surface])) if found.are_counts else 1.0
    stated = np.array([shot.temperature.u for shot in found.shots])
    u = np.sqrt(stated**2 + (noise / per_kelvin) ** 2 + REPEATABILITY**2)
    points = _Points(known, read, u, unevenness(slopes, surface))
    checks.check_surface(points.unevenness, 0.0 if region else rival_share(slopes, surface), notes)
    checks.check_drift({s.name: level_in(s.change, surface)[0] / per_kelvin for s in found.shots}, notes)
    content, calibrated = (_counts_curve if found.are_counts else _emissivity)(points, found, camera, notes)
    notes.show(calibration_chart(images[-1], surface, known, read, calibrated, found.are_counts))
    residuals = [Quantity(round(error, 3), unit="K") for error in (calibrated - known).tolist()]
    content["points"] = [
        CalibrationPoint(data=shot.name, temperature=shot.temperature, residual=residual)
        for shot, residual in zip(found.shots, residuals, strict=True)
    ]
    return EmissivityProfile(**content, warnings=tuple(w.message for w in notes.warnings[earlier:]))


def _emissivity(points: _Points, found: Shots, camera: Camera, notes: Notes) -> tuple[dict[str, Any], Floats]:
    signal: Signal = partial(radiance, band=band_of(camera))
    inverse: Signal = partial(temperature, band=band_of(camera))
    if found.planck:
        own = replace(found.planck, offset=0.0)
        signal, inverse = own.signal, own.kelvin
    fit = fit_emissivity(points.known, points.read, points.u, camera.reflected_temperature, signal)
    value = round(min(fit.emissivity.value, 1.0), 4)
    reflected = camera.reflected_temperature or _implied_reflection(fit, signal, inverse, notes)
    surroundings = reflected.value if reflected else ROOM_TEMPERATURE
    with np.errstate(all="ignore"):
        calibrated = inverse((signal(points.read) - (1 - value) * signal(surroundings)) / value)
    # An offset in temperature, of the camera or of the thermometer, does tilt the line a little.
    seen = float(np.nan_to_num(np.mean(calibrated - points.known), posinf=0.0)) if reflected else 0.0
    shifted = points.read + np.hypot(CAMERA_OFFSET, seen)
    tilt = fit_emissivity(points.known, shifted, points.u, None, signal).emissivity.value
    tilt -= fit_emissivity(points.known, points.read, points.u, None, signal).emissivity.value
    u = math.hypot(fit.emissivity.u, value * points.unevenness, tilt)
    checks.check_emissivity(fit.emissivity.value, u, notes)
    checks.check_residuals(fit.largest_residual, notes)
    checks.check_offset(calibrated - points.known, notes)
    emissivity = Quantity(value, float(f"{u:.2g}"))
    content = camera.model_dump(include={"recorded_emissivity", "band"})
    return content | {"emissivity": emissivity, "reflected_temperature": reflected}, calibrated


def _implied_reflection(fit: EmissivityFit, signal: Signal, inverse: Signal, notes: Notes) -> Quantity | None:
    """The surroundings that the fit's background points to, if it tells them well and they are a room's."""
    kelvin = float(inverse(fit.reflection.value))
    if _ROOMS[0] < kelvin < _ROOMS[1]:
        u = float(fit.reflection.u / slope_of(signal, kelvin))
        if u < _WELL_KNOWN_REFLECTION:
            notes.remark(
                "emissivity", "The reflected temperature was fitted, and takes up any camera offset."
            )
            return Quantity(round(kelvin, 2), float(f"{u:.2g}"), "K")
    notes.remark("emissivity", "The reflected temperature is not known; the residuals take it as 20 °C.")
    return None


def _counts_curve(
    points: _Points, found: Shots, camera: Camera, notes: Notes
) -> tuple[dict[str, Any], Floats]:
    if not points.read[-1] > points.read[0]:
        remedy = "Check that each temperature belongs to its recording."
        raise IrwireError("bad-calibration", "The counts do not rise with the temperature.", remedy)
    middle, band = float(points.known.mean()), partial(radiance, band=band_of(camera))
    b = float(middle**2 * slope_of(band, middle) / band(middle))
    prior = Prior(b, b * (_KNOWN_BAND if camera.band else _UNKNOWN_BAND))
    fit = fit_counts(points.known, points.read, points.u, prior)
    checks.check_residuals(fit.largest_residual, notes)
    checks.check_curve(fit.uncertainty, float(np.ptp(points.known)), notes)
    planck = Planck(*(float(f"{x:.9g}") for x in (fit.planck.gain, fit.planck.b, 1, fit.planck.offset)))
    curve = {"gain": planck.gain, "b": f"{planck.b} K", "offset": planck.offset}
    return {"counts": curve | {"uncertainty": f"{fit.uncertainty:.2g} K"}}, planck.kelvin(points.read)
