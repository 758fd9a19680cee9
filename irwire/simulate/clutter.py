"""What else a camera sees on a bench.

Points are (along, across) in metres, from the middle of the block's face; `across` grows from the first wire
to the last. Rises are apparent temperatures above the room, in kelvin.
"""

from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats

Point = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class Thing:
    """An opaque object."""

    in_front: bool = False
    """It hides the wires and the block; otherwise they hide it."""
    heated: bool = False
    """Its rise follows that of the block in time."""
    during: tuple[float, float] = (-np.inf, np.inf)
    """The times between which it is in view."""
    velocity: Point = (0.0, 0.0)
    """In m/s, from the start of `during` or from time zero."""
    softness: float = 0.0
    """The width of its edge, for an object that is out of focus."""

    def shape(self, along: Floats, across: Floats) -> tuple[Floats, Floats]:
        """How far inside the outline each point lies (negative outside), and its rise."""
        raise NotImplementedError

    def displacement(self, time: float) -> Point:
        elapsed = time - (self.during[0] if np.isfinite(self.during[0]) else 0.0)
        return self.velocity[0] * elapsed, self.velocity[1] * elapsed


@dataclass(frozen=True)
class Rod(Thing):
    """A lead, a finger or the post of a stand: of even width, with round ends."""

    start: Point
    end: Point
    diameter: float
    rise: float
    decay: float = 0.0
    """The rise falls as exp(−decay s) along it."""
    bend: float = 0.0
    """How far its middle lies to the side of the straight line."""

    def shape(self, along: Floats, across: Floats) -> tuple[Floats, Floats]:
        chord = complex(*self.end) - complex(*self.start)
        x, y = _turned(along - self.start[0], across - self.start[1], float(np.angle(chord)))
        share = np.clip(x / abs(chord), 0, 1)
        slope = 4 * self.bend * (1 - 2 * share) / abs(chord)
        aside = (y - 4 * self.bend * share * (1 - share)) / np.sqrt(1 + slope**2)
        distance = np.sqrt((x - share * abs(chord)) ** 2 + aside**2)
        return self.diameter / 2 - distance, self.rise * np.exp(-self.decay * abs(chord) * share)


@dataclass(frozen=True)
class Slab(Thing):
    """A hot plate or a motor; or, if it reaches out of the picture, the edge of a table or a window."""

    centre: Point
    size: Point
    rise: float
    gradient: Point = (0.0, 0.0)
    """Change of the rise from one side to the other, in each direction."""
    angle: float = 0.0
    corner: float = 0.0
    """Radius of the corners. Half the size makes a disc."""

    def shape(self, along: Floats, across: Floats) -> tuple[Floats, Floats]:
        x, y = _turned(along - self.centre[0], across - self.centre[1], self.angle)
        out_x, out_y = np.abs(x) - self.size[0] / 2 + self.corner, np.abs(y) - self.size[1] / 2 + self.corner
        outside = np.sqrt(np.maximum(out_x, 0) ** 2 + np.maximum(out_y, 0) ** 2)
        rise = self.rise + self.gradient[0] * x / self.size[0] + self.gradient[1] * y / self.size[1]
        return self.corner - outside - np.minimum(np.maximum(out_x, out_y), 0), rise


@dataclass(frozen=True)
class Reflection:
    """The wires once more, in a glossy table."""

    shift: float
    """Across the wires."""
    strength: float = 0.15
    mirrored: bool = False
    """The wires appear in the reverse order."""
    softness: float = 0.0


@dataclass(frozen=True)
class Texture:
    """Warm and cold patches on the wall, with a standard deviation `rise` and about `grain` across."""

    rise: float
    grain: float = 10e-3
    seed: int = 0

    def at(self, along: Floats, across: Floats) -> Floats:
        import cv2
        from scipy import ndimage

        cells = 8  # to a grain
        noise = np.random.default_rng(self.seed).normal(size=(256, 256))
        tile = ndimage.gaussian_filter(noise, cells / 3, mode="wrap")
        x, y = ((cells * place / self.grain).astype(np.float32) for place in (along, across))
        tile *= self.rise / tile.std()
        return np.asarray(cv2.remap(tile, x, y, cv2.INTER_CUBIC, borderMode=cv2.BORDER_WRAP))


@dataclass(frozen=True, eq=False)
class Backdrop:
    """Any picture of rises, stretched to fill the frame behind everything else."""

    rises: Floats

    def at(self, down: Floats, right: Floats) -> Floats:
        """`down` and `right` run from 0 to 1 over the frame."""
        import cv2

        height, width = self.rises.shape
        x, y = (right * width - 0.5).astype(np.float32), (down * height - 0.5).astype(np.float32)
        rises = self.rises.astype(float)
        return np.asarray(cv2.remap(rises, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT))


Clutter = Thing | Reflection | Texture | Backdrop


def lead(across: float, bend: float = 4e-3, diameter: float = 1.8e-3, rise: float = 10.0) -> Rod:
    """A heater's lead that leaves the block at `across` and curves away. It decays as a specimen does."""
    side = float(np.sign(across))
    end = (0.1, across + 6 * side * bend)
    return Rod((-2e-3, across), end, diameter, rise, decay=25.0, bend=-side * bend, heated=True)


def stand(along: float, rise: float = 1.0, diameter: float = 8e-3) -> Rod:
    """A post that crosses the whole picture behind the wires."""
    return Rod((along, -1.0), (along, 1.0), diameter, rise)


def motor(centre: Point, diameter: float = 25e-3, rise: float = 8.0) -> Slab:
    """A round, warm body some way behind the wires."""
    return Slab(
        centre, (diameter, diameter), rise, (rise / 4, 0.0), corner=diameter / 2, softness=diameter / 8
    )


def hand(
    fingertip: Point,
    angle: float = np.pi / 2,
    during: tuple[float, float] = (-np.inf, np.inf),
    velocity: Point = (0.0, 0.0),
) -> tuple[Rod, ...]:
    """Four fingers and a forearm in front of the wires. The arm lies toward `angle` from the fingertip."""

    def part(start: complex, end: complex, diameter: float, rise: float, decay: float) -> Rod:
        a, b = (complex(*fingertip) + 1e-3 * point * np.exp(1j * angle) for point in (start, end))
        ends = (float(a.real), float(a.imag)), (float(b.real), float(b.imag))
        return Rod(*ends, diameter, rise, decay, in_front=True, during=during, velocity=velocity)

    tips = (15 - 21j, 8 + 0j, 14 + 21j, 30 + 42j)  # mm
    fingers = (part(90 + 0.85j * tip.imag, tip, 15e-3, 10.0, 4.0) for tip in tips)
    return (*fingers, part(120 + 9j, 500 + 9j, 75e-3, 10.5, 0.0))


def _turned(x: Floats, y: Floats, angle: float) -> tuple[Floats, Floats]:
    cosine, sine = float(np.cos(angle)), float(np.sin(angle))
    return x * cosine + y * sine, y * cosine - x * sine
