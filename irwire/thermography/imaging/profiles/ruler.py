"""The wires as their own rulers: the camera's geometry, from their widths in the image.

A wire's width goes as 1/depth, and the length that a pixel covers along it as depth². So the trend of the
widths gives the perspective and the lens, and their ratios, against the stated sizes, give the distances.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from irwire.core.arrays import Floats, Integers
from irwire.core.quantities import Quantity
from irwire.core.stats.least_squares import Fit, Parameter, Prior, least_squares
from irwire.core.stats.model_averaging import OptionalEffect, average_models
from irwire.thermography.imaging.detection.centreline import Centreline
from irwire.thermography.imaging.experiment import Specimen
from irwire.thermography.imaging.profiles.camera_model import CameraModel
from irwire.thermography.imaging.profiles.widths import U_EDGES, Widths

FIELD_OF_VIEW = Prior(np.radians(35), np.radians(15))
"""Thermal cameras are sold with lenses from about 12° to 60°."""
ANGLE = np.radians(20)
"""Prior σ of the pan and the tilt of a camera that was not set straight."""
DISTORTION = 0.05
"""Prior σ at the corners. Data sheets of wide infrared lenses give up to 10 %."""
DEPTH = 0.02
"""Prior σ of a wire's distance, as a share: a few millimetres in a close view."""
CHANCE = 0.3
"""The prior probability of each fault of the view. Most people aim straight, and some cannot."""
_DARK_EDGES = 0.03
"""Prior σ of the share of a round wire's width that is lost because emissivity falls at grazing angles."""
_BULGE = Prior(0.05, 0.05)
"""Seen at a slant, the middle of a round wire shows another place along it than its edges do, which moves its
width. The factor is (1 − π/4)/2 for an evenly bright cylinder, and less under dark edges and blur."""
_GLOW = 0.005
"""K. Over the contrast, the share by which a width moves if the room that the edges mirror is a few tenths
of a kelvin from the air."""
_ROLL = np.radians(2)
"""How far a strip or a bar is turned about its own axis, which shows more of its side."""
_GRID = 0.1
"""Pixels by which an edge may jump as it crosses the gaps between detector cells."""
_ANY_SIZE = 0.3
"""Prior σ of the logarithm of a size that is not stated, or belongs to another wire."""
_OUTLIER = 3.0
"""In standard uncertainties: one sound reading in 400 lies farther out."""


@dataclass(frozen=True)
class Seen:
    """One wire in one view; `wire` is its index."""

    wire: int
    line: Centreline
    widths: Widths


@dataclass(frozen=True)
class Known:
    """What the user or the file says of the camera, with uncertainties above zero."""

    field_of_view: Quantity | None = None
    pan: Quantity | None = None
    tilt: Quantity | None = None
    distortion: Quantity | None = None


@dataclass(frozen=True)
class Geometry:
    camera: CameraModel
    depths: Floats
    """For each wire, the logarithm of its distance over that of the plane."""


@dataclass(frozen=True)
class Survey:
    best: Geometry
    errors: Mapping[str, tuple[Geometry, Geometry]]
    """For each independent error, the geometry one standard uncertainty above and below."""
    found: frozenset[str]
    """Of "pan", "tilt", "distortion", "distance" and "size", those that are stated or are shown."""
    fit: Fit


@dataclass(frozen=True)
class _Table:
    """All readings of all wires."""

    wire: Integers
    points: Floats
    normals: Floats
    width: Floats
    u: Floats
    """Of the logarithm of `width`."""
    backlight: Floats
    contrast: Floats
    steepness: Floats
    lever: Floats
    """The place along the wire, in standard deviations of the places that carry the weight."""


def survey(shape: tuple[int, ...], wires: Sequence[Specimen], seen: Sequence[Seen], known: Known) -> Survey:
    """The most probable geometry. What the widths do not show is absent from it, but is in its errors."""
    table, priors, effects = _tabulate(seen), _priors(wires, seen, known), _effects(wires, seen, known)
    for effect in effects.values():
        priors |= {name: Prior(0.0, sigma) for name, sigma in effect.sigmas.items()}
    fit = _fit(shape, wires, table, known, priors)
    scores = np.abs(fit.residuals[: len(table.u)])
    if np.any(scores > _OUTLIER):
        fit = _fit(shape, wires, replace(table, u=table.u * np.maximum(scores / 2, 1)), known, priors)
    slope = ANGLE * np.tan(fit.values["field of view"] / 2)
    effects |= {n: OptionalEffect(CHANCE, {n: slope}) for n in ("pan", "tilt") if not getattr(known, n)}
    averaged = average_models(fit, effects)
    names = ["pan", "tilt", *(f"depth{i}" for i in range(len(wires))), "distortion", "field of view"]
    order = [list(fit.values).index(name) for name in names]
    best = np.array([averaged.values[name] for name in names])
    # The columns of the Cholesky factor are independent errors, each named for the first thing that it moves.
    factor = np.linalg.cholesky(averaged.mean_square[np.ix_(order, order)] + 1e-14 * np.eye(len(order)))

    def geometry(point: Floats) -> Geometry:
        return _geometry(shape, dict(zip(names, point, strict=True)), len(wires))

    errors = {
        n: (geometry(best + step), geometry(best - step)) for n, step in zip(names, factor.T, strict=True)
    }
    stated = {name for name in ("pan", "tilt", "distortion") if getattr(known, name)}
    return Survey(geometry(best), errors, averaged.present - {"grid", "roll"} | stated, fit)


def _geometry(shape: tuple[int, ...], values: Mapping[str, float], count: int) -> Geometry:
    field = float(np.clip(values["field of view"], np.radians(1), np.radians(150)))
    depths = np.array([values[f"depth{i}"] for i in range(count)])
    camera = CameraModel(shape, field, values["pan"], values["tilt"], values["distortion"])
    return Geometry(camera, depths - depths.mean())


def _fit(
    shape: tuple[int, ...],
    wires: Sequence[Specimen],
    table: _Table,
    known: Known,
    priors: Mapping[str, Prior],
) -> Fit:
    sizes = [wire.breadth.value for wire in wires if wire.breadth] or [1.0]
    breadth = np.array([wire.breadth.value if wire.breadth else sizes[0] for wire in wires])[table.wire]
    flat = np.array([wire.width is not None for wire in wires])[table.wire]
    shapes = dict.fromkeys(("size", "other size", "roll", "grid"), np.ones(len(table.u)))
    shapes |= {"taper": table.lever, "glow": 1 / table.contrast}
    columns = np.column_stack(list(shapes.values()))
    angles = [Prior(q.value, q.u) if q else Prior(0.0, ANGLE) for q in (known.pan, known.tilt)]
    logs = np.log(table.width / breadth)
    logs -= logs[table.u.argmin()] if len(logs) else 0.0

    def residuals(values: Mapping[str, float]) -> Floats:
        geometry = _geometry(shape, values, len(wires))
        of_round, of_flat, receding = geometry.camera.sight(table.points, table.normals)
        each = np.array([[values.get(f"{name}{i}", 0.0) for name in shapes] for i in range(len(wires))])
        expected = values["scale"] + np.sum(each[table.wire] * columns, axis=1) - geometry.depths[table.wire]
        bulge = values["bulge"] * receding * table.steepness * table.width
        expected += np.where(flat, 0.0, values["dark edges"] * table.backlight + bulge)
        turned = zip(angles, (geometry.camera.pan, geometry.camera.tilt), strict=True)
        of_angles = [prior.residual(angle) for prior, angle in turned]
        return np.r_[(logs + np.log(np.where(flat, of_flat, of_round)) - expected) / table.u, of_angles]

    free = {name: Parameter(prior.mean, scale=prior.sigma) for name, prior in priors.items()}
    reach = np.tan(priors["field of view"].mean / 2)
    free |= {
        n: Parameter(reach * np.tan(a.mean), scale=0.1) for n, a in zip(("pan", "tilt"), angles, strict=True)
    }
    return least_squares(residuals, free, noise="known", priors=priors, tolerance=1e-3)


def _tabulate(seen: Sequence[Seen]) -> _Table:
    rows = [np.empty((0, 11))]
    for one in seen:
        widths, at = one.widths, np.round(one.widths.arc).astype(int)
        lever = (widths.arc - widths.middle) / widths.spread
        columns = [
            widths.width,
            widths.u / widths.width,
            widths.backlight,
            widths.contrast,
            widths.steepness,
            lever,
        ]
        place = [one.line.points[at], one.line.normals()[at]]
        rows.append(np.column_stack([np.full(len(at), one.wire), *place, *columns]))
    table = np.vstack(rows)
    return _Table(table[:, 0].astype(int), table[:, 1:3], table[:, 3:5], *table[:, 5:].T)


def _unaveraged(one: Seen) -> float:
    """The share of a jump of the edges that is left in the mean width, as a share of the width per pixel.

    It averages away as the wire crosses rows of pixels, so a wire along a row keeps all of it.
    """
    rows = 12**0.5 * one.widths.spread * np.abs(one.line.axis).min()
    return float(1 / np.hypot(1, 2 * np.pi * rows) / one.line.width)


def _priors(wires: Sequence[Specimen], seen: Sequence[Seen], known: Known) -> dict[str, Prior]:
    field, lens = known.field_of_view, known.distortion
    priors = {
        "field of view": Prior(field.value, field.u) if field else FIELD_OF_VIEW,
        "distortion": Prior(lens.value, lens.u) if lens else Prior(0.0, DISTORTION),
        "scale": Prior(0.0, 1.0),
        "bulge": _BULGE,
        "dark edges": Prior(0.0, _DARK_EDGES),
    }
    for i, wire in enumerate(wires):
        parts = [wire.breadth.u / wire.breadth.value if wire.breadth else 0.0, 1e-4]
        for one in [one for one in seen if one.wire == i][:1]:
            shared = np.hypot(one.widths.u_shared, U_EDGES / 2) / one.line.width
            parts += [shared, one.widths.roughness * _unaveraged(one)]
        priors[f"size{i}"] = Prior(0.0, float(np.linalg.norm(parts)))
        priors[f"glow{i}"] = Prior(0.0, _GLOW)
    return priors


def _effects(wires: Sequence[Specimen], seen: Sequence[Seen], known: Known) -> dict[str, OptionalEffect]:
    count = range(len(wires))
    jumps = {one.wire: _GRID * _unaveraged(one) for one in reversed(seen)}
    grid = {
        f"{name}{i}": jumps.get(i, 1e-4) * share
        for i in count
        for name, share in (("grid", 1), ("taper", 0.5))
    }
    # Wires of no stated size often differ. Stated sizes are seldom grossly wrong, or in the wrong order.
    unlike = 0.003 if all(wire.breadth for wire in wires) else 0.9
    effects = {
        "distance": OptionalEffect(CHANCE / 3, {f"depth{i}": DEPTH for i in count}),
        "size": OptionalEffect(unlike, {f"other size{i}": _ANY_SIZE for i in count}),
        "grid": OptionalEffect(CHANCE, grid),
    }
    sides = {i: w.thickness.value / w.width.value for i, w in enumerate(wires) if w.width and w.thickness}
    if sides:
        effects["roll"] = OptionalEffect(0.5, {f"roll{i}": _ROLL * side for i, side in sides.items()})
    if not known.distortion:
        effects["distortion"] = OptionalEffect(CHANCE, {"distortion": DISTORTION})
    return effects
