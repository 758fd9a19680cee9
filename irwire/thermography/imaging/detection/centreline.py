"""A wire's axis in the image, and the cross-section that the camera sees.

Pixel centres lie at whole numbers; a point is (column, row).
"""

from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats

ACROSS_STEP = 0.5
"""Pixels between the samples of a cut: the Nyquist spacing of the pixel grid."""
INTERPOLATION_VARIANCE = 1 / 6
"""The blur, in pixels squared, that bilinear sampling adds."""
# Pixels between the knots of a centreline: a wire does not bend on a shorter scale.
_KNOT_SPACING = 24.0
# Priors on a wire's curvature and on its change from knot to knot, as slopes. It may sag freely, but a
# change of curvature needs evidence.
_CURVATURE, _CURVATURE_CHANGE = 0.05, 0.002
# In units of a point's uncertainty: the scale of the Cauchy loss, beyond which a point counts as an outlier.
_OUTLIER = 3.0


def blurred_bar(across: Floats, width: float, blur: float) -> Floats:
    """The share of a pixel's signal that comes from a bar, at a distance `across` from its axis."""
    from scipy.special import ndtr

    return ndtr((across + width / 2) / blur) - ndtr((across - width / 2) / blur)


@dataclass(frozen=True)
class Centreline:
    points: Floats
    """Shape (n, 2), one pixel of arc length apart, from the base to the last place where the wire shows."""
    width: float
    blur: float
    """Standard deviation of the edges as `strip` samples them."""
    sign: int = 1
    """+1 if the base is warmer than the rest of the wire, -1 if colder."""
    base_seen: bool = False
    """The first point lies on the face of the block, and not on the edge of the picture."""
    tip: float | None = None
    """Arc length to the tip, if it is in view."""

    @property
    def reach(self) -> float:
        """How far from the axis the wire's signal spreads."""
        return self.width / 2 + 2.5 * self.blur

    @property
    def axis(self) -> Floats:
        chord = self.points[-1] - self.points[0]
        return chord / np.linalg.norm(chord)

    def normals(self) -> Floats:
        tangents = np.gradient(self.points, axis=0)
        return tangents[:, ::-1] * [-1, 1] / np.linalg.norm(tangents, axis=1, keepdims=True)

    def strip(self, image: Floats, half_width: float) -> tuple[Floats, Floats]:
        """Distances across the wire, and `image` at each point (rows) and distance; NaN outside it."""
        from scipy import ndimage

        steps = int(half_width / ACROSS_STEP)
        across = ACROSS_STEP * np.arange(-steps, steps + 1)
        places = self.points[:, None] + across[:, None] * self.normals()[:, None]
        return across, ndimage.map_coordinates(image, places.transpose(2, 0, 1)[::-1], order=1, cval=np.nan)

    def coordinates(self, shape: tuple[int, ...]) -> tuple[Floats, Floats]:
        """For every pixel, the arc length along the wire and the distance from its axis."""
        axis, normal = self.axis, self.axis[::-1] * [-1, 1]
        columns, rows = np.arange(shape[1]), np.arange(shape[0])[:, None]
        forward, sideways = columns * axis[0] + rows * axis[1], columns * normal[0] + rows * normal[1]
        own_forward, own_sideways = self.points @ axis, self.points @ normal
        lean = np.arctan2(np.gradient(own_sideways), np.gradient(own_forward))
        height = sideways - np.interp(forward, own_forward, own_sideways)
        arc = np.interp(forward, own_forward, np.arange(len(lean)))
        arc += forward - np.clip(forward, own_forward[0], own_forward[-1])
        return (
            arc + height * np.interp(forward, own_forward, np.sin(lean)),
            height * np.interp(forward, own_forward, np.cos(lean)),
        )


def smooth_curve(points: Floats, u: Floats, width: float, back: float, shape: tuple[int, ...]) -> Floats:
    """Points one pixel apart on a P-spline through `points`, which have the sideways uncertainties `u`.

    The curve starts `back` pixels before the first point, and runs on to the edge of the image. Past the
    last good point it keeps its curvature, as a sagging wire does.
    """
    from scipy.interpolate import BSpline

    good = np.flatnonzero(u <= 3 * u.min() + 0.3)
    chord = points[max(good[-1], min(7, len(points) - 1))] - points[0]
    axis = chord / np.linalg.norm(chord)
    normal = axis[::-1] * [-1, 1]
    forward, sideways = (points - points[0]) @ axis, (points - points[0]) @ normal
    spacing, length = max(_KNOT_SPACING, 1.5 * width), float(np.linalg.norm(shape))
    knots = min(forward.min(), -back) - 1 + spacing * np.arange(-3, (2 * length + abs(back)) / spacing + 5)
    design = BSpline.design_matrix(forward, knots, 3, extrapolate=True).toarray()
    identity = np.eye(design.shape[1])
    bending = np.diff(identity, 2, axis=0) / (_CURVATURE * spacing)
    stiffness = np.vstack([bending, np.diff(identity, 3, axis=0) / (_CURVATURE_CHANGE * spacing)])
    weights = 1 / u
    for _ in range(3):
        weighted = design * weights[:, None]
        coefficients = np.linalg.solve(
            weighted.T @ weighted + stiffness.T @ stiffness, weighted.T @ (sideways * weights)
        )
        weights = 1 / np.hypot(u, (sideways - design @ coefficients) / _OUTLIER)
    dense = np.arange(-back, length)
    curve = points[0] + dense[:, None] * axis + BSpline(knots, coefficients, 3)(dense)[:, None] * normal
    arc = np.r_[0, np.cumsum(np.linalg.norm(np.diff(curve, axis=0), axis=1))]
    curve = np.column_stack([np.interp(np.arange(arc[-1]), arc, values) for values in curve.T])
    inside = np.all((curve >= -0.5) & (curve <= np.array(shape[::-1]) - 0.5), axis=1)
    first = int(inside.argmax())
    return curve[: max(first + int(np.argmin(np.r_[inside[first:], False])), 8)]
