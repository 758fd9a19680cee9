"""The views of a sliding table, joined into one profile for each wire."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.notes import Notes
from irwire.core.stats.comparison import compare_chi_squared
from irwire.thermography.imaging.profiles.profile import Profile

_FEWEST_OVERLAPPING = 10
"""Samples. They fix the step between two views to a third of the noise."""
_MOST_MISMATCH = 0.01
"""Of the rise. A step this large between two views moves a result by about 1 %."""
_FAINTEST = 20.0
"""In noise. A mismatch is judged against no smaller rise, for noise alone would be 1 % of it."""
_U_UNCHECKED_LEVEL = 0.03
"""K. How well the background carries the camera's offset from one view to the next: about its pattern."""
_CUBIC = 30
"""Samples from which an overlap is long enough to bend, and is fitted with a cubic for its slope."""
_CORRELATION = 2.0
"""Neighbouring samples share their pixels, so two of them count as one."""


class _Overlap(NamedTuple):
    """At each sample that two views share."""

    difference: Floats
    noise: Floats
    slope: Floats
    rise: Floats
    backdrop: Floats
    """The difference of the backgrounds."""
    u_position: Floats
    """How far the unknown geometry may shift one view against the other."""


_NO_OVERLAP = np.empty((len(_Overlap._fields), 0))


def moved(profile: Profile, distance: float, level: float = 0.0, backdrop_level: float = 0.0) -> Profile:
    return replace(
        profile,
        position=profile.position + distance,
        kelvin=profile.kelvin + level,
        backdrop=None if profile.backdrop is None else profile.backdrop + backdrop_level,
        tip=profile.tip and replace(profile.tip, value=profile.tip.value + distance),
    )


def join_views(
    joined: list[Profile | None], placed: list[Profile | None], name: str, notes: Notes
) -> list[Profile | None]:
    """`joined`, continued by the profiles `placed` of the view `name`.

    The backgrounds are joined as the wires are, so they still show any shading that lies on the wires.
    """
    pairs = [(near, far) for near, far in zip(joined, placed, strict=True) if near and far]
    if not any(placed):
        notes.remark("view-unused", f"The view '{name}' shows no warm wire, and was left out.")
        return joined
    overlap = _Overlap(*np.hstack([_NO_OVERLAP, *(_overlap(near, far) for near, far in pairs)]))
    checked = notes.check(
        "views-apart",
        f"samples that the view '{name}' shares with the one before",
        len(overlap.rise),
        at_least=_FEWEST_OVERLAPPING,
        warning=f"The view '{name}' does not overlap the one before, so its offset and the camera's drift "
        "cannot be checked. Move the table by at most three quarters of the field of view.",
    )
    if checked:
        shift = _match(overlap, name, notes)
    else:
        step = float(np.mean([(near.background or 0) - (far.background or 0) for near, far in pairs] or [0]))
        shift = 0.0, step, step
    return [
        _merged(near, moved(far, *shift), checked) if near and far else near or far
        for near, far in zip(joined, placed, strict=True)
    ]


def _overlap(near: Profile, far: Profile) -> Floats:
    shared = (far.position >= near.position[0]) & (far.position <= near.position[-1])
    position, kelvin = far.position[shared], far.kelvin[shared]
    if len(position) < 4:
        return _NO_OVERLAP
    curve = np.polynomial.Polynomial.fit(position, kelvin, 3 if len(position) > _CUBIC else 1)
    backdrop = np.zeros(len(position))
    if near.backdrop is not None and far.backdrop is not None:
        backdrop = np.interp(position, near.position, near.backdrop) - far.backdrop[shared]
    apart = [
        np.interp(position, near.position, _error(near, name)) - _error(far, name)[shared]
        for name in {**near.position_errors, **far.position_errors}
    ]
    overlap = _Overlap(
        difference=np.interp(position, near.position, near.kelvin) - kelvin,
        noise=np.full(len(position), np.hypot(near.noise, far.noise)),
        slope=curve.deriv()(position),
        rise=np.abs(kelvin - (far.background or kelvin[-1])),
        backdrop=backdrop,
        u_position=np.linalg.norm([0 * position, *apart], axis=0),
    )
    return np.array(overlap)


def _error(profile: Profile, name: str) -> Floats:
    return profile.position_errors.get(name, np.zeros_like(profile.position))


def _match(overlap: _Overlap, name: str, notes: Notes) -> tuple[float, float, float]:
    """The slip of the table, where the overlap proves one; and the steps of the wires and the background."""
    backdrop_step = float(np.average(overlap.backdrop, weights=overlap.noise**-2))
    level, slip, residuals = _fit_slip(overlap, overlap.backdrop - backdrop_step)
    left = max(float(np.mean(residuals**2) - _CORRELATION * np.mean(overlap.noise**2)), 0.0) ** 0.5
    rise = max(overlap.rise.mean(), _FAINTEST * overlap.noise.mean())
    unexplained = max(abs(slip) - 2 * overlap.u_position.mean(), 0.0)
    mismatch = float(np.hypot(left, unexplained * np.mean(np.abs(overlap.slope))) / rise)
    notes.check(
        "views-disagree",
        f"mismatch of the view '{name}' in its overlap, as a share of the rise",
        mismatch,
        at_most=_MOST_MISMATCH,
        warning=f"The view '{name}' differs from the one before by {mismatch:.1%} of the rise where they "
        f"overlap, beyond the camera's drift. It was moved by {slip * 1e3:+.2f} mm to fit. Check its offset "
        "and the pixel size, and that the base and the air flow stayed the same.",
    )
    return slip, level, backdrop_step


def _fit_slip(overlap: _Overlap, bend: Floats) -> tuple[float, float, Floats]:
    """The step in level, the slip (zero unless significant), and the residuals.

    Shading stays with the camera, so it bends the overlap as it bends the background. The share of that
    `bend` is fitted too, under a prior that spans none and all of it.
    """
    design = np.column_stack([np.ones_like(bend), bend, -overlap.slope])
    weights = 1 / (overlap.noise * _CORRELATION**0.5)
    rows, target = np.vstack([design * weights[:, None], [0, 2, 0]]), np.r_[overlap.difference * weights, 1]
    held, slipped = np.r_[np.linalg.lstsq(rows[:, :2], target)[0], 0], np.linalg.lstsq(rows, target)[0]
    simpler, richer = (float(np.sum((target - rows @ fit) ** 2)) for fit in (held, slipped))
    test = compare_chi_squared(simpler, richer, added=1, degrees_of_freedom=len(rows) - 3, noise_known=True)
    found = slipped if test.significant else held
    return float(found[0]), float(found[2]), overlap.difference - design @ found


def _merged(near: Profile, far: Profile, checked: bool) -> Profile:
    seam = min((near.position[-1] + far.position[0]) / 2, far.position[-1])
    keep, add = near.position < seam, far.position >= seam

    def join(first: Floats, second: Floats) -> Floats:
        return np.concatenate([first[keep], second[add]])

    return replace(
        near,
        position=join(near.position, far.position),
        kelvin=join(near.kelvin, far.kelvin),
        backdrop=None if near.backdrop is None or far.backdrop is None else join(near.backdrop, far.backdrop),
        tip=far.tip or near.tip,
        u_level=near.u_level if checked else float(np.hypot(near.u_level, _U_UNCHECKED_LEVEL)),
        position_errors={
            name: join(_error(near, name), _error(far, name))
            for name in {**near.position_errors, **far.position_errors}
        },
        pixels=None if near.pixels is None else join(near.pixels, np.full((len(add), 2), np.nan)),
        width_response=None,
        sampler=None,
    )
