"""The wires as their own rulers: the camera's geometry, from their widths in the image.

A wire's width goes as 1/depth, and the length that a pixel covers along it as depth². So the trend of the
widths gives the perspective and the lens, and their ratios, against the stated sizes, give the distances.
Wires that are parallel converge as their widths shrink, which measures the trend more finely.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.quantities import Quantity
from irwire.core.stats.least_squares import Prior
from irwire.core.stats.model_averaging import Averaged, OptionalEffect, average_models
from irwire.core.stats.noise import correlation_length
from irwire.thermography.imaging.experiment import Specimen
from irwire.thermography.imaging.profiles.camera_model import CameraModel
from irwire.thermography.imaging.profiles.ruler_marks import BULGE, Marks, Seen, Term, gather_marks

_FAULTS = ("pan", "tilt", "distortion")
FIELD_OF_VIEW = Quantity(np.radians(32), np.radians(14))
"""The median and the spread of a log-normal prior. Thermal cameras have lenses from about 12° to 60°."""
ANGLE = np.radians(25)
"""Prior σ of the pan and the tilt of a camera that was not set straight."""
DISTORTION = Prior(-0.04, 0.04)
"""At the corners. Wide lenses draw them inward, by up to a tenth; few lenses push them out."""
DEPTH = 0.02
"""Prior σ of a wire's distance, as a share: a few millimetres in a close view."""
CHANCE = 0.3
"""The prior probability of each fault of the view. Most people aim straight, and some cannot."""
_OUT_OF_PLANE = 0.04
"""The same for wires that do not lie in one plane, which one block seldom allows."""
_OUTLIER = 3.0
"""In standard uncertainties: one sound reading in 400 lies farther out."""
_WIDEST = np.log(np.radians(150))
"""No lens is wider, whatever a step of the fit says."""
_MOST_ROUNDS, _SETTLED = 8, 1e-3
"""A step below this leaves an error of its square; from 40° aside that takes five rounds."""
_U_SETTLED = 0.2
"""As a share. The scatter of a few dozen readings gives their uncertainty no better."""
_STEP = 1e-6
"""For the derivatives by the camera's values, which are all below 1."""


@dataclass(frozen=True)
class Known:
    """What the user or the file says of the camera, with uncertainties above zero."""

    field_of_view: Quantity | None = None
    pan: Quantity | None = None
    tilt: Quantity | None = None
    distortion: Quantity | None = None

    @property
    def faults(self) -> list[str]:
        """Which of pan, tilt and distortion are stated."""
        return [name for name in _FAULTS if getattr(self, name)]


@dataclass(frozen=True)
class Geometry:
    camera: CameraModel
    depths: Floats
    """For each wire, the logarithm of its distance over that of the plane."""


@dataclass(frozen=True)
class Survey:
    best: Geometry
    errors: Mapping[str, Geometry]
    """For each independent error, the geometry one standard uncertainty away."""
    found: frozenset[str]
    """The effects that are stated or shown, such as "pan", "tilt", "distortion" and "distance"."""
    chi_squared: float
    """With all effects free, and with the priors."""
    degrees_of_freedom: int


def survey(shape: tuple[int, ...], wires: Sequence[Specimen], seen: Sequence[Seen], known: Known) -> Survey:
    """The geometry that the wires call for. What they do not show is absent from it, but is in its errors."""
    # Unless they are stated, pan and tilt are taken along and across the wires, where each acts alone.
    axis = complex(*seen[0].line.axis) if seen and not (known.pan or known.tilt) else 1
    camera_of = partial(_camera, shape, np.exp(-1j * np.angle(axis**4) / 4))
    marks, depths = gather_marks(wires, seen), [f"depth{i}" for i in range(len(wires))]
    for i, name in enumerate(depths):
        marks.terms[name] = Term(-marks.of_widths(marks.wire == i), Prior(0.0, DEPTH), "distance")
    averaged, chi_squared = _fit(camera_of, marks, known)
    names = ["pan", "tilt", *depths, "distortion", "field of view"]
    order = [list(averaged.values).index(name) for name in names]
    best = np.array([averaged.values[name] for name in names])
    # The columns of the Cholesky factor are independent errors, each named for the first thing that it moves.
    factor = np.linalg.cholesky(averaged.mean_square[np.ix_(order, order)] + 1e-12 * np.eye(len(order)))

    def geometry(point: Floats) -> Geometry:
        pan, tilt, *own, distortion, field = point.tolist()
        return Geometry(camera_of(field, pan, tilt, distortion), np.array(own) - np.mean(own))

    errors = {name: geometry(best + step) for name, step in zip(names, factor.T, strict=True)}
    return Survey(geometry(best), errors, averaged.present.union(known.faults), chi_squared, len(marks.u))


def _fit(camera_of: Callable[..., CameraModel], marks: Marks, known: Known) -> tuple[Averaged, float]:
    """Gauss–Newton steps, each from the effects that were chosen; and χ² with all effects free.

    `least_squares` would linearise where all effects are free, which is not where the errors are wanted. It
    also takes three times as long, for it differences the dozens of terms that are linear.
    """
    field = known.field_of_view or FIELD_OF_VIEW
    priors = {
        "field of view": Prior(np.log(field.value), field.u / field.value),
        "pan": _prior(known.pan, Prior(0.0, ANGLE)),
        "tilt": _prior(known.tilt, Prior(0.0, ANGLE)),
        "distortion": _prior(known.distortion, DISTORTION),
        "bulge": BULGE,
    } | {name: term.prior for name, term in marks.terms.items()}
    values, u = {name: prior.mean for name, prior in priors.items()}, marks.u
    values |= {name: np.tan(field.value / 2) * np.tan(values[name]) for name in ("pan", "tilt")}
    values["distortion"] = known.distortion.value if known.distortion else 0.0
    for _ in range(_MOST_ROUNDS):
        free, covariance, residuals = _linearise(camera_of, marks, priors, values, u)
        averaged = average_models(free, covariance, _effects(marks, values["field of view"], known))
        step = max(abs(averaged.values[name] - values[name]) for name in _FAULTS)
        values, widened = dict(averaged.values), _widened(marks, residuals[: len(u)] * u)
        if step < _SETTLED and np.allclose(widened, u, rtol=_U_SETTLED):
            break
        u = widened
    return averaged, float(residuals @ residuals)


def _camera(
    shape: tuple[int, ...], turn: complex, field: float, pan: float, tilt: float, distortion: float
) -> CameraModel:
    """The fit has the logarithm of the field of view, and pan and tilt as slopes of the inverse depth."""
    slope = complex(pan, tilt) * turn
    return CameraModel(shape, float(np.exp(min(field, _WIDEST))), slope.real, slope.imag, distortion)


def _prior(stated: Quantity | None, otherwise: Prior) -> Prior:
    return Prior(stated.value, stated.u) if stated else otherwise


def _linearise(
    camera_of: Callable[..., CameraModel],
    marks: Marks,
    priors: Mapping[str, Prior],
    values: Mapping[str, float],
    u: Floats,
) -> tuple[dict[str, float], Floats, Floats]:
    """The fit of the model as it is near `values`: its values, their covariance, and normalised residuals.

    The first five values are the camera's and the bulge. The readings are linear in all the others.
    """
    point = np.array(list(values.values()))
    means, sigmas = np.array([(prior.mean, prior.sigma) for prior in priors.values()]).T
    columns = np.column_stack([term.column for term in marks.terms.values()])

    def residuals(at: Floats) -> Floats:
        camera = camera_of(*at[:4])
        readings, bulge = marks.seen_through(camera)
        with_angles = np.r_[at[0], camera.pan, camera.tilt, at[3:]]
        return np.r_[(readings - at[4] * bulge - columns @ at[5:]) / u, (with_angles - means) / sigmas]

    here = residuals(point)
    numerical = [(residuals(point + _STEP * move) - here) / _STEP for move in np.eye(len(point))[:5]]
    jacobian = np.column_stack([*numerical, np.vstack([-columns / u[:, None], np.diag(1 / sigmas)[:, 5:]])])
    orthogonal, triangular = np.linalg.qr(jacobian)
    gain = np.linalg.solve(triangular, orthogonal.T)
    solution, left = point - gain @ here, here - jacobian @ (gain @ here)
    return dict(zip(values, solution.tolist(), strict=True)), gain @ gain.T, left


def _widened(marks: Marks, residuals: Floats) -> Floats:
    """The readings' uncertainties: wider for outliers, and for scatter and its correlation."""
    scores, widened = residuals / marks.u, []
    for part in np.split(scores, [len(marks.wire)]):
        clipped = np.clip(part, -_OUTLIER, _OUTLIER)
        variance = float(clipped @ clipped) / max(len(part), 1) * correlation_length(clipped)
        widened.append(np.maximum(np.abs(part) / _OUTLIER, 1) ** 2 * max(variance, 1.0) ** 0.5)
    return marks.u * np.concatenate(widened)


def _effects(marks: Marks, field: float, known: Known) -> dict[str, OptionalEffect]:
    slope = Prior(0.0, ANGLE * np.tan(np.exp(min(field, _WIDEST)) / 2))
    of_camera = {"pan": slope, "tilt": slope, "distortion": DISTORTION}
    unstated = [name for name in _FAULTS if name not in known.faults]
    effects = {name: OptionalEffect(CHANCE, {name: of_camera[name]}) for name in unstated}
    for effect, chance in (marks.chances | {"distance": _OUT_OF_PLANE}).items():
        if priors := {name: term.prior for name, term in marks.terms.items() if term.effect == effect}:
            effects[effect] = OptionalEffect(chance, priors, corrects=effect == "distance")
    return effects
