"""Paints a simulated fin rig as an ideal camera sees it, in radiance above that of the room."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from irwire.core.arrays import Floats, Integers
from irwire.simulate.camera import radiance
from irwire.simulate.clutter import Backdrop, Point, Reflection, Rod, Texture, Thing
from irwire.simulate.fin_rig import FinRig

SUBPIXELS = 3
"""Points to a pixel, each way. Edges are antialiased as well, so more would change nothing visible."""


class _Footprint(NamedTuple):
    """The points that an object covers, how fully, and a value at each: its rise or its arc length."""

    points: Integers
    cover: Floats
    values: Floats


class Scene:
    """Works out once what lies where, on a canvas that reaches `margin` pixels beyond the frame."""

    def __init__(self, rig: FinRig, margin: int = 0) -> None:
        self.rig, self.margin = rig, margin
        axes = ((np.arange((size + 2 * margin) * SUBPIXELS) + 0.5) / SUBPIXELS for size in rig.camera.shape)
        rows, columns = np.meshgrid(*(axis - 0.5 - margin for axis in axes), indexing="ij", sparse=True)
        self._rays = rig.camera.rays(rows, columns, rig.angle)
        self._bench = rig.on_bench(self._rays)
        self._along, self._across = rig.straightened(*self._bench)
        self._wall = self._emitted(self._wall_rise(rows, columns), 1.0)
        self._within_block = self._block_outline()
        block = self._covered(self._within_block).ravel()
        self._block = np.flatnonzero(block), block[block > 0]
        self._wires = [self._wire(index) for index in range(len(rig.wires))]
        self._reflections = [
            (index, item.strength, self._wire(index, item))
            for item in rig.clutter
            if isinstance(item, Reflection)
            for index in range(len(rig.wires))
        ]
        self._things = [item for item in rig.clutter if isinstance(item, Thing)] + self._props()
        self._placed: dict[Thing, tuple[Point, _Footprint]] = {}

    def paint(self, time: float, block_rise: float, wires: Sequence[tuple[Floats, Floats]]) -> Floats:
        """The picture when each wire has the given rises at the given positions. Painted back to front."""
        canvas = self._wall.flatten()
        self._paint_things(canvas, time, block_rise, in_front=False)
        for index, strength, (points, cover, arc) in self._reflections:
            canvas[points] += strength * cover * self._wire_radiance(index, arc, *wires[index])
        # The block and the wires meet edge to edge, so they hide the wall but not each other.
        for points, cover in (self._block, *((wire.points, wire.cover) for wire in self._wires)):
            canvas[points] *= 1 - cover
        canvas[self._block[0]] += self._block[1] * self._emitted(block_rise, self.rig.block_emissivity)
        for index, (points, cover, arc) in enumerate(self._wires):
            canvas[points] += cover * self._wire_radiance(index, arc, *wires[index])
        self._paint_things(canvas, time, block_rise, in_front=True)
        return canvas.reshape(self._wall.shape)

    def _emitted(self, rise: float | Floats, emissivity: float | Floats) -> Floats:
        return emissivity * (radiance(self.rig.ambient + rise) - radiance(self.rig.ambient))

    def _covered(self, inside: Floats, softness: float = 0.0) -> Floats:
        share = np.clip(inside / max(softness, self.rig.camera.pixel_size / SUBPIXELS) + 0.5, 0, 1)
        return share.round() if self.rig.camera.point_sampled and not softness else share

    def _wall_rise(self, rows: Floats, columns: Floats) -> Floats:
        (height, width), (down, right) = self.rig.camera.shape, self.rig.wall_gradient
        rise = self.rig.wall_rise + down * (rows / height - 0.5) + right * (columns / width - 0.5)
        for item in self.rig.clutter:
            if isinstance(item, Texture):
                rise += item.at(*self._bench)
            elif isinstance(item, Backdrop):
                rise += item.at(*np.broadcast_arrays((rows + 0.5) / height, (columns + 0.5) / width))
        return rise

    def _block_outline(self) -> Floats:
        """How far inside the block each point lies."""
        if self.rig.hub:
            return self.rig.hub / 2 - np.maximum(np.abs(self._along), np.abs(self._across))
        return np.minimum(-self._along, self._block_reach() - np.abs(self._across))

    def _block_reach(self) -> float:
        return float(self.rig.wire_offsets()[-1] + 2.5 * self.rig.wires[-1].breadth)

    def _wire(self, index: int, reflection: Reflection | None = None) -> _Footprint:
        """Where lines of sight meet a cylinder or a box, and how far along its surface they do."""
        wire, root = self.rig.wires[index], self.rig.root(index)
        across, softness = self._across, 0.0
        if reflection:
            across = reflection.shift - across if reflection.mirrored else across - reflection.shift
            softness = reflection.softness
        cosine, sine = np.cos(wire.direction), np.sin(wire.direction)
        aside = ((across - root.imag) * cosine - (self._along - root.real) * sine).ravel()
        near = np.flatnonzero(
            np.abs(aside) < wire.breadth + wire.thickness + softness + self.rig.camera.pixel_size
        )
        along, across, slope_x, slope_y, within_block = (
            field.ravel()[near]
            for field in (self._along, across, self._rays.slope_x, self._rays.slope_y, self._within_block)
        )
        aside, stretch = aside[near], 1 - self.rig.sag * root.imag
        arc = ((along - root.real) * cosine + (across - root.imag) * sine) * stretch
        slope_along, slope_aside = slope_x * cosine + slope_y * sine, slope_y * cosine - slope_x * sine
        if wire.width:
            half = (wire.width + wire.thickness * np.abs(slope_aside)) / 2
            surface = np.full(len(near), -wire.thickness / 2)
        else:
            slant = 1 + slope_aside**2
            half = wire.diameter / 2 * np.sqrt(slant)
            surface = -(aside * slope_aside + np.sqrt(np.maximum(half**2 - aside**2, 0))) / slant
        cover = self._covered(half - np.abs(aside), softness) * self._covered(wire.length - arc)
        emerged = arc if reflection else np.where(arc > -wire.breadth, -within_block * stretch, arc)
        cover *= self._covered(emerged)
        seen = cover > 0
        return _Footprint(near[seen], cover[seen], (arc + surface * slope_along)[seen])

    def _wire_radiance(self, index: int, arc: Floats, positions: Floats, rises: Floats) -> Floats:
        emissivity = np.full(len(arc), self.rig.emissivity)
        for position, length, bare in self.rig.wires[index].bare_spots:
            emissivity[np.abs(arc - position) < length / 2] = bare
        return self._emitted(np.interp(arc, positions, rises), emissivity)

    def _props(self) -> list[Thing]:
        reach = 1.5 * self._block_reach()
        return [
            Rod(
                (prop.position, -reach),
                (prop.position, reach),
                prop.length,
                prop.rise,
                in_front=prop.in_front,
            )
            for prop in self.rig.props
        ]

    def _paint_things(self, canvas: Floats, time: float, block_rise: float, in_front: bool) -> None:
        for thing in self._things:
            if thing.in_front == in_front and thing.during[0] <= time <= thing.during[1]:
                points, cover, rise = self._footprint(thing, thing.displacement(time))
                if thing.heated:
                    rise = rise * block_rise / self.rig.base_rise
                canvas[points] += cover * (
                    self._emitted(rise, self.rig.camera.emissivity_setting) - canvas[points]
                )

    def _footprint(self, thing: Thing, moved: Point) -> _Footprint:
        if thing not in self._placed or self._placed[thing][0] != moved:
            along, across = (
                (place - shift).astype(np.float32) for place, shift in zip(self._bench, moved, strict=True)
            )
            inside, rise = thing.shape(along.ravel(), across.ravel())
            cover = self._covered(inside, thing.softness)
            points = np.flatnonzero(cover)
            self._placed[thing] = moved, _Footprint(points, cover[points], rise[points].astype(float))
        return self._placed[thing][1]
