"""A wire's axis in the image, and the cross-section that the camera sees."""

from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats
from irwire.thermography.imaging.places import Places, arc_lengths, as_places, as_points, perpendicular

ACROSS_STEP = 0.5
"""Pixels between the samples of a cut: the Nyquist spacing of the pixel grid."""
PIXEL_VARIANCE = 1 / 12
"""The blur, in pixels squared, of a pixel's own area. Bilinear sampling adds twice as much."""
SHARPEST = 0.15
"""Pixels. Any less blur is lost within the pixel's own area."""
FEWEST_POINTS = 8
"""A shorter line has no direction."""
# Pixels between the knots of a centreline: a wire does not bend on a shorter scale.
_KNOT_SPACING = 24.0
# Priors on a wire's curvature and on its change from knot to knot, as slopes. It may sag freely, but a
# change of curvature needs evidence.
_CURVATURE, _CURVATURE_CHANGE = 0.05, 0.002
# In units of a point's uncertainty: the scale of the Cauchy loss, beyond which a point counts as an outlier.
_OUTLIER = 3.0


@dataclass(frozen=True)
class Centreline:
    points: Floats
    """Shape (n, 2): column and row, one pixel apart, from the base to the last place where the wire shows."""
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
        return perpendicular(tangents) / np.linalg.norm(tangents, axis=1, keepdims=True)

    def strip(self, image: Floats, half_width: float) -> tuple[Floats, Floats]:
        """Distances across the wire, and `image` at each point (rows) and distance; NaN outside it."""
        from scipy import ndimage

        across, places = cut_places(self, half_width)
        return across, ndimage.map_coordinates(image, [places.imag, places.real], order=1, cval=np.nan)

    def coordinates(self, shape: tuple[int, ...]) -> tuple[Floats, Floats]:
        """For every pixel, the arc length along the wire and the distance from its axis."""
        axis, normal = self.axis, perpendicular(self.axis)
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


def cut_places(line: Centreline, half_width: float, step: float = ACROSS_STEP) -> tuple[Floats, Places]:
    """Distances across a line, and the place at each of its points (rows) and each distance."""
    steps = int(half_width / step)
    across = step * np.arange(-steps, steps + 1)
    return across, as_places(line.points)[:, None] + as_places(line.normals())[:, None] * across


def optical_blur(line: Centreline) -> float:
    """The blur of the optics alone, without that of the pixels and of sampling between them."""
    return float(max(line.blur**2 - 3 * PIXEL_VARIANCE, SHARPEST**2) ** 0.5)


def blurred_edge(distance: Floats, blur: Floats | float) -> tuple[Floats, Floats, Floats]:
    """The share of a pixel's signal that comes from one side of an edge, and its two derivatives.

    The pixel is one unit wide, its centre lies `distance` inside the edge, and the optics blur by a Gaussian
    of standard deviation `blur`. The derivatives are with respect to `distance` and to the square of `blur`.
    """
    from scipy.special import ndtr

    ends = (distance + np.array([[0.5], [-0.5]])) / blur
    below, density = ndtr(ends), np.exp(-(ends**2) / 2) / np.sqrt(2 * np.pi)
    integral = blur * (ends * below + density)
    return integral[0] - integral[1], below[0] - below[1], (density[0] - density[1]) / (2 * blur)


def silhouette(line: Centreline, across: Floats) -> tuple[Floats, Floats]:
    """A wire's share of the pixels that lie `across` from its axis, and its slope by the nearer edge."""
    near, slope, _ = blurred_edge(line.width / 2 - np.abs(across), optical_blur(line))
    far = blurred_edge(line.width / 2 + np.abs(across), optical_blur(line))[0]
    return near + far - 1, slope


def smooth_curve(points: Floats, u: Floats, width: float, back: float, shape: tuple[int, ...]) -> Floats:
    """Points one pixel apart on a P-spline through `points`, which have the sideways uncertainties `u`.

    The curve starts `back` pixels before the first point, and runs on to the edge of the image. Past the
    last good point it keeps its curvature, as a sagging wire does.
    """
    from scipy.interpolate import BSpline

    places, good = as_places(points), np.flatnonzero(u <= 3 * u.min() + 0.3)
    chord = places[max(good[-1], min(FEWEST_POINTS, len(points)) - 1)] - places[0]
    axis = chord / abs(chord)
    turned = (places - places[0]) / axis
    forward, sideways = turned.real, turned.imag
    spacing, length = max(_KNOT_SPACING, 1.5 * width), float(np.linalg.norm(shape))
    knots = min(forward.min(), -back) - 1 + spacing * np.arange(-3, (2 * length + abs(back)) / spacing + 5)
    design = BSpline.design_matrix(forward, knots, 3, extrapolate=True).toarray()
    identity = np.eye(design.shape[1])
    bending = np.diff(identity, 2, axis=0) / (_CURVATURE * spacing)
    stiffness = np.vstack([bending, np.diff(identity, 3, axis=0) / (_CURVATURE_CHANGE * spacing)])
    weights = u**-2
    for _ in range(3):
        weighted = design.T * weights
        coefficients = np.linalg.solve(weighted @ design + stiffness.T @ stiffness, weighted @ sideways)
        weights = 1 / (u**2 + ((sideways - design @ coefficients) / _OUTLIER) ** 2)
    dense = np.arange(-back, length)
    curve = places[0] + axis * (dense + 1j * BSpline(knots, coefficients, 3)(dense))
    arc = arc_lengths(curve)
    even = as_points(np.interp(np.arange(arc[-1]), arc, curve))
    inside = np.all((even >= -0.5) & (even <= np.array(shape[::-1]) - 0.5), axis=1)
    first = int(inside.argmax())
    return even[: max(first + int(np.argmin(np.r_[inside[first:], False])), FEWEST_POINTS)]
