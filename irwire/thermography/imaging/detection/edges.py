"""Where the two edges of a bar lie in a cut across it, quickly enough to follow it a cut at a time.

The cut is a blurred bar between two flanks. Nothing is assumed of the background but that it is even over
the few pixels beside each edge.
"""

from typing import NamedTuple

import numpy as np

from irwire.core.arrays import Floats

BAR_RESIDUAL = 0.02
"""Scatter of a wire's cut about a blurred bar, over the contrast: a cylinder darkens toward its edges."""
# Standard deviation of the width about the expected one, as a share of it: perspective and coats of paint.
_WIDTH_PRIOR = 0.1
# Beyond this ratio of blur to width a bar looks like a Gaussian, and its width cannot be told.
_MOST_BLUR = 0.45
# Pixels. The area of a pixel alone blurs by 0.29.
_LEAST_BLUR = 0.3


class Edges(NamedTuple):
    """What each cut shows. Levels are in the image's unit, and lengths in that of `BarModel.across`."""

    core: Floats
    left: Floats
    right: Floats
    shift: Floats
    """How far the bar lies to the right of the cut's middle."""
    u_shift: Floats
    widening: Floats
    scatter: Floats
    """The root mean square of the residuals, or the noise if that is more."""

    @property
    def contrast(self) -> Floats:
        return self.core - (self.left + self.right) / 2


def half_span(width: float, blur: float) -> float:
    """How far from the axis a cut reaches: past the blurred edge, but hardly to a neighbour."""
    return width / 2 + 2 * blur + max(1.0, 0.1 * width)


def _shapes(across: Floats, width: float, blur: float) -> Floats:
    """Shape (n, 3): the share of the core, the left flank and the right flank at each distance."""
    from scipy.special import ndtr

    past_left, past_right = ndtr((across + width / 2) / blur), ndtr((across - width / 2) / blur)
    return np.column_stack([past_left - past_right, 1 - past_left, past_right])


def _orthogonal_to(shapes: Floats) -> Floats:
    """The matrix that leaves the residuals of a least-squares fit of `shapes`."""
    return np.eye(len(shapes)) - shapes @ np.linalg.pinv(shapes)


class BarModel:
    """Linear least squares for the three levels, and one Gauss–Newton step for the two edges."""

    def __init__(self, across: Floats, width: float, blur: float) -> None:
        self.across, self.width = across, width
        shapes = _shapes(across, width, blur)
        bells = np.exp(-0.5 * ((across[:, None] + [width / 2, -width / 2]) / blur) ** 2)
        self._without_bar = _orthogonal_to(shapes)
        edges = self._without_bar @ (bells * [-1, 1] / (blur * (2 * np.pi) ** 0.5))
        self._gram = (edges.T @ edges).tolist()
        self._projections = np.vstack([np.linalg.pinv(shapes), edges.T])
        self._without_edges = self._without_bar - edges @ np.linalg.pinv(edges)

    def measure(self, cuts: Floats, noise: float) -> Edges:
        """`cuts` is one cut, or one in each row."""
        core, left, right, at_left, at_right = self._projections @ cuts.T
        variance = ((cuts @ self._without_edges) ** 2).sum(axis=-1) / len(self.across) + noise**2
        a, b = core - left, core - right
        (ll, lr), (_, rr) = self._gram
        # The normal equations of shift and widening. An edge counts as much as it has contrast.
        shifts = a * a * ll + 2 * a * b * lr + b * b * rr + variance / self.width**2
        both = (b * b * rr - a * a * ll) / 2
        widenings = (a * a * ll - 2 * a * b * lr + b * b * rr) / 4
        widenings += variance / (_WIDTH_PRIOR * self.width) ** 2
        sideways, outward = a * at_left + b * at_right, (b * at_right - a * at_left) / 2
        determinant = shifts * widenings - both**2
        shift = (sideways * widenings - outward * both) / determinant
        widening = (outward * shifts - sideways * both) / determinant
        u_shift = (variance * widenings / determinant) ** 0.5
        return Edges(core, left, right, shift, u_shift, widening, variance**0.5)

    def likeness(self, cuts: Floats, noise: float) -> Floats:
        """The log of how much better the bar fits each cut than a parabola, which is any smooth backdrop."""
        smooth = _orthogonal_to(np.vander(self.across / self.across[-1], 3))
        parabola, bar = (np.mean((cuts @ rest) ** 2, axis=-1) for rest in (smooth, self._without_bar))
        return np.log((parabola + noise**2) / (bar + noise**2))


def fit_bar(across: Floats, cut: Floats, width: float, blur: float) -> tuple[float, float, float]:
    """The shift, width and blur that fit one cut best, within a factor of two of the width given.

    The levels are solved for at each step (variable projection).
    """
    from scipy import optimize

    def unpack(free: Floats) -> tuple[float, float, float]:
        shift, wider, softer = np.tanh(free).tolist()
        fitted = width * 2**wider
        softest = max(_MOST_BLUR * fitted, 2 * _LEAST_BLUR)
        return shift * width / 2, fitted, _LEAST_BLUR * (softest / _LEAST_BLUR) ** ((1 + softer) / 2)

    def residuals(free: Floats) -> Floats:
        shift, *size = unpack(free - 1)  # MINPACK scales its steps by the start, which must not be zero
        shapes = _shapes(across - shift, *size)
        return shapes @ np.linalg.solve(shapes.T @ shapes + 1e-9 * np.eye(3), cut @ shapes) - cut

    softness = 2 * np.log(blur / _LEAST_BLUR) / np.log(max(_MOST_BLUR * width / _LEAST_BLUR, 2)) - 1
    start = 1 + np.array([0, 0, np.arctanh(np.clip(softness, -0.7, 0.7))])
    found = optimize.leastsq(residuals, start, full_output=True, ftol=1e-3, maxfev=40, factor=0.5)[0]
    return unpack(found - 1)
