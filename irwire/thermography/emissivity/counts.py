"""Raw counts as temperatures, through the curve of a calibration profile."""

from collections.abc import Sequence

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.units import ZERO_CELSIUS
from irwire.readers.camera import Camera
from irwire.readers.camera.planck import Planck
from irwire.readers.camera.recording import Recording, as_recording
from irwire.readers.camera.scaling import linear, readings
from irwire.readers.camera.settings import COUNTS
from irwire.readers.camera.stack import Pixels, Stack
from irwire.thermography.emissivity.profile import CalibrationPoint, CountsCurve

# Of the calibrated span. This far outside it, the error of a line through its points has about doubled.
_SAFE_EXTRAPOLATION = 0.5


def read_counts(
    stack: Stack, camera: Camera, curve: CountsCurve, points: Sequence[CalibrationPoint], notes: Notes
) -> Recording:
    """`stack` in kelvin. It warns where the scene lies far outside the calibrated `points`."""
    planck = Planck(curve.gain, curve.b.value, 1.0, curve.offset)
    table = planck.kelvin(np.arange(65536)).astype(np.float32)

    def to_kelvin(stored: Pixels) -> Floats:
        if stored.dtype == np.uint16 and stored.min() > 0 and stored.max() < 65535:
            return table.take(stored, mode="wrap")
        return planck.kelvin(linear(stored, 1.0, 0.0, lowest=-np.inf)).astype(np.float32)

    cool, warm = planck.kelvin(np.percentile(readings(stack), (5, 99.5)))
    if {stack.unit, camera.unit} - {None, COUNTS} or camera.scale or not np.isfinite([cool, warm]).all():
        raise IrwireError(
            "calibration-mismatch",
            "The calibration is a curve for raw counts, and these frames are not counts of that kind.",
            "Remove the calibration, or any unit and scale, from [camera]; or calibrate on such files.",
            stack.path,
        )
    known = [point.temperature.value for point in points]
    low, high = min(known), max(known)
    calibrated = f"{low - ZERO_CELSIUS:.0f} to {high - ZERO_CELSIUS:.0f} °C"
    notes.remark(
        "frame-unit",
        f"The counts were turned into temperatures by a calibration from {calibrated}, good to "
        f"{curve.uncertainty.value:.2g} K for the same surface, lens and integration time.",
    )
    if max(low - cool, warm - high) > _SAFE_EXTRAPOLATION * (high - low):
        notes.warn(
            "outside-calibration",
            f"The scene reads {cool - ZERO_CELSIUS:.0f} to {warm - ZERO_CELSIUS:.0f} °C, far outside the "
            f"calibration ({calibrated}), so its temperatures may be distorted. Calibrate over this range, "
            "with the same camera settings.",
        )
    return as_recording(stack, camera, notes, to_kelvin)
