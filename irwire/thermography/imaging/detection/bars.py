"""Finding wires with no hints: bars of even width whose own temperature decays along them."""

from dataclasses import dataclass, replace

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.thermography.imaging.background import dominant_plane

_DIRECTIONS = 4
_FAINTEST_CUT = 8.0  # in noise
_FAINTEST_WIRE = 15.0  # in noise
_STRONGEST_VOTE = 300.0  # in noise
_LEAST_DECAY = 0.02
_SHARE_OF_STRONGEST = 0.12


@dataclass(frozen=True)
class Bar:
    """A rough wire, in pixels."""

    points: Floats
    """Shape (n, 2): column and row, from the base on."""
    width: float
    sign: int
    """+1 if the base is warmer than the rest of the wire, -1 if colder."""
    contrast: float = 0.0
    decay: float = 0.0
    """The share of its contrast that it loses along its length."""

    @property
    def direction(self) -> Floats:
        chord = self.points[-1] - self.points[0]
        return chord / (np.linalg.norm(chord) or 1.0)

    @property
    def score(self) -> float:
        slenderness = float(np.linalg.norm(self.points[-1] - self.points[0])) / self.width
        return self.contrast * self.decay * min(slenderness, 6.0)

    def moved(self, column: float, row: float) -> "Bar":
        return replace(self, points=self.points + np.array([column, row]))


def find_bars(image: Floats, noise: float, signs: tuple[int, ...] = (1, -1)) -> list[Bar]:
    """The wires in `image`, the clearest first."""
    groups = []
    for angle in _edge_directions(image, noise):
        turned, to_image = _turn(image, angle)
        groups += [_bars_along_rows(sign * turned, to_image, noise, sign) for sign in signs]
    on_wall = np.abs(image - dominant_plane(image)) < 4 * noise
    groups = [[bar for bar in group if not _is_wall(bar, on_wall)] for group in groups]
    best = max(groups, key=lambda group: sum(bar.score for bar in group), default=[])
    if not best:
        return []
    strongest = max(best, key=lambda bar: bar.score)
    # Wires in other directions must look the part: a block or a clamp can fade a little too.
    others = [bar for group in groups if group is not best for bar in group if bar.decay > 0.7]
    kept: list[Bar] = []
    for bar in sorted(best, key=lambda bar: -bar.score) + sorted(others, key=lambda bar: -bar.score):
        clear = (
            bar.contrast >= _SHARE_OF_STRONGEST * strongest.contrast and bar.score > 0.02 * strongest.score
        )
        if clear and bar.sign == strongest.sign and not any(_overlap(bar, other) for other in kept):
            kept.append(bar)
    return kept


def _edge_directions(image: Floats, noise: float) -> list[float]:
    """The directions in which most edges run, in radians."""
    from scipy import ndimage, signal
    from skimage.feature import structure_tensor

    down, mixed, right = structure_tensor(
        ndimage.gaussian_filter(image, 1.0), sigma=1.5, mode="nearest", order="rc"
    )
    strength = np.hypot(right - down, 2 * mixed) ** 0.5 / 8  # Sobel's filter has a gain of 8
    degrees = np.degrees(np.arctan2(2 * mixed, right - down)) / 2 + 90
    # One very hot thing in view must not outvote the wires.
    weights = np.minimum(strength, _STRONGEST_VOTE * noise) * (strength > noise)
    votes = np.bincount(degrees.round().astype(int).ravel() % 180, weights.ravel(), 180)
    votes = ndimage.gaussian_filter1d(votes, 2.5, mode="wrap")
    peaks = signal.find_peaks(np.tile(votes, 3), height=0.03 * votes.max() + 1e-12, distance=15)[0]
    peaks = peaks[(peaks >= 180) & (peaks < 360)] - 180
    return [float(np.radians(peak)) for peak in sorted(peaks, key=lambda peak: -votes[peak])[:_DIRECTIONS]]


def _turn(image: Floats, angle: float) -> tuple[Floats, Floats]:
    """`image` turned so that `angle` runs along the rows (NaN outside), and the affine map back."""
    import cv2

    axes = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    extent = np.array(image.shape[::-1]) - 1
    size = np.round(np.abs(axes.T) @ extent).astype(int)
    to_image = np.column_stack([axes, extent / 2 - axes @ size / 2])
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    shape = (int(size[0]) + 1, int(size[1]) + 1)
    level = (image - np.median(image)).astype(np.float32)
    turned = cv2.warpAffine(level, to_image, shape, flags=flags, borderMode=cv2.BORDER_REPLICATE)
    inside = cv2.warpAffine(np.ones_like(level), to_image, shape, flags=flags) > 0.5
    return np.where(inside, cv2.GaussianBlur(turned, (3, 3), 0.6), np.nan), to_image


def cut_across(values: Floats, least: float) -> Floats:
    """The bumps in one cut across the wires. Columns: centre, width at half height, height, level."""
    from scipy import signal

    inside = np.flatnonzero(np.isfinite(values))
    if len(inside) < 5:
        return np.empty((0, 4))
    cut = values[inside].astype(float)
    peaks, found = signal.find_peaks(cut, prominence=least, width=1.0)
    left, right = found["left_ips"], found["right_ips"]
    return np.column_stack([inside[0] + (left + right) / 2, right - left, found["prominences"], cut[peaks]])


def _link_cuts(turned: Floats, noise: float) -> list[Floats]:
    """Chains of bumps that keep their place and width. Columns: position, then those of `cut_across`."""
    stride = 1 + turned.shape[1] // 500
    chains: list[list[tuple[float, ...]]] = []
    active: list[list[tuple[float, ...]]] = []
    for position in range(0, turned.shape[1], stride):
        # A bare spot can hide a wire for a few diameters.
        active = [
            chain
            for chain in active
            if position - chain[-1][0] <= min(len(chain) * stride, 3 * chain[-1][2] + 6) + stride
        ]
        for centre, width, height, level in cut_across(turned[:, position], _FAINTEST_CUT * noise).tolist():
            for chain in active:
                last, usual = chain[-1], chain[-min(len(chain), 8)][2]
                near = abs(centre - last[1]) <= 0.2 * usual + 1 + 0.1 * (position - last[0])
                if last[0] < position and near and abs(width - usual) <= 0.25 * usual + 1:
                    chain.append((position, centre, width, height, level))
                    break
            else:
                chains.append([(position, centre, width, height, level)])
                active.append(chains[-1])
    return [np.array(chain) for chain in chains if len(chain) >= 8]


def _decaying_part(chain: Floats) -> Floats:
    """From the high end on, without the level tail that shows against a warmer or colder wall."""
    from scipy import ndimage

    third = len(chain) // 3
    if chain[:third, 4].mean() < chain[-third:, 4].mean():
        chain = chain[::-1]
    levels = ndimage.median_filter(chain[:, 4], 7, mode="nearest")
    last = np.median(levels[-max(3, len(chain) // 10) :])
    warm = np.flatnonzero(levels - last >= 0.02 * (levels.max() - last))
    return chain[: max(warm[-1] + 1, 8)]


def _bars_along_rows(turned: Floats, to_image: Floats, noise: float, sign: int) -> list[Bar]:
    bars = []
    for chain in _link_cuts(turned, noise):
        chain = _decaying_part(chain)
        parts = np.array([np.median(part, axis=0) for part in np.array_split(chain, 6)])
        heights, levels = parts[:, 3], parts[:, 4]
        width, contrast, fall = float(np.median(parts[:3, 2])), heights.max(), levels[0] - levels[-1]
        # The gap between two wires also fades, but keeps its own level; an edge falls in one step.
        own = fall > max(0.5 * (heights[0] - heights[-1]), _LEAST_DECAY * contrast, 5 * noise)
        gradual = np.sum(-np.diff(levels) > 0.02 * fall) >= 3
        convex = levels[2:4].mean() < levels[-1] + 0.7 * fall
        long = abs(chain[-1, 0] - chain[0, 0]) >= 0.8 * width
        if own and gradual and convex and long and contrast > _FAINTEST_WIRE * noise:
            points = chain[:, :2] @ to_image[:, :2].T + to_image[:, 2]
            bars.append(Bar(points, width, sign, float(contrast), min(float(fall / contrast), 1.0)))
    return bars


def _is_wall(bar: Bar, on_wall: Mask) -> bool:
    """A wall with a gradient, seen between two unheated wires, fades too; but it goes on beside them."""
    columns, rows = np.clip(bar.points.round().astype(int), 0, np.array(on_wall.shape[::-1]) - 1).T
    own_area = bar.width * float(np.linalg.norm(bar.points[-1] - bar.points[0]))
    return bool(on_wall[rows, columns].mean() > 0.8 and on_wall.sum() > 1.5 * own_area)


def _overlap(bar: Bar, other: Bar) -> bool:
    """Whether `bar` is a piece of `other`, or of its continuation."""
    tail = other.points[-1] - other.points[-max(2, len(other.points) // 3)]
    reach = np.arange(0, 2000, 2.0)[:, None]
    onward = other.points[-1] + reach * tail / (np.linalg.norm(tail) or 1.0)
    line = np.vstack(
        [other.points, onward, other.points[0] - reach[: 3 * int(other.width) + 10] * other.direction]
    )
    distances = np.linalg.norm(bar.points[:: 1 + len(bar.points) // 30, None] - line, axis=2).min(axis=1)
    return bool(np.mean(distances < (bar.width + other.width) / 2) > 0.3)
