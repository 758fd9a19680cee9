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
"""Of the rise. A step this large between two views moves m by about 1 %."""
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
    overlap = _Overlap(*np.hstack([np.empty((5, 0)), *(_overlap(near, far) for near, far in pairs)]))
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
        return np.empty((5, 0))
    curve = np.polynomial.Polynomial.fit(position, kelvin, 3 if len(position) > _CUBIC else 1)
    backdrop = np.zeros(len(position))
    if near.backdrop is not None and far.backdrop is not None:
        backdrop = np.interp(position, near.position, near.backdrop) - far.backdrop[shared]
    overlap = _Overlap(
        difference=np.interp(position, near.position, near.kelvin) - kelvin,
        noise=np.full(len(position), np.hypot(near.noise, far.noise)),
        slope=curve.deriv()(position),
        rise=np.abs(kelvin - (far.background or kelvin[-1])),
        backdrop=backdrop,
    )
    return np.array(overlap)


def _match(overlap: _Overlap, name: str, notes: Notes) -> tuple[float, float, float]:
    """The slip of the table, where the overlap proves one; and the steps of the wires and the background."""
    backdrop_step = float(np.average(overlap.backdrop, weights=overlap.noise**-2))
    # Shading stays with the camera, so it bends the overlap as it bends the background.
    level, slip, residuals = min(
        (_fit_slip(overlap, overlap.difference - bend) for bend in (0.0, overlap.backdrop - backdrop_step)),
        key=lambda fit: float(np.sum((fit[2] / overlap.noise) ** 2)),
    )
    left = max(float(np.mean(residuals**2) - _CORRELATION * np.mean(overlap.noise**2)), 0.0) ** 0.5
    rise = max(overlap.rise.mean(), _FAINTEST * overlap.noise.mean())
    mismatch = float(np.hypot(left, slip * np.mean(np.abs(overlap.slope))) / rise)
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


def _fit_slip(overlap: _Overlap, difference: Floats) -> tuple[float, float, Floats]:
    """The step in level, the slip (zero unless significant), and the residuals."""
    design = np.column_stack([np.ones_like(difference), -overlap.slope])
    weights = 1 / (overlap.noise * _CORRELATION**0.5)
    step = np.array([np.average(difference, weights=weights**2), 0.0])
    slipped = np.linalg.lstsq(design * weights[:, None], difference * weights)[0]
    simpler, richer = (float(np.sum(((difference - design @ fit) * weights) ** 2)) for fit in (step, slipped))
    test = compare_chi_squared(simpler, richer, added=1, degrees_of_freedom=len(design) - 2, noise_known=True)
    level, slip = slipped if test.significant else step
    return float(level), float(slip), difference - design @ [level, slip]


def _merged(near: Profile, far: Profile, checked: bool) -> Profile:
    seam = min((near.position[-1] + far.position[0]) / 2, far.position[-1])
    keep, add = near.position < seam, far.position >= seam

    def join(first: Floats, second: Floats) -> Floats:
        return np.concatenate([first[keep], second[add]])

    def error(profile: Profile, name: str) -> Floats:
        return profile.position_errors.get(name, np.zeros_like(profile.position))

    return replace(
        near,
        position=join(near.position, far.position),
        kelvin=join(near.kelvin, far.kelvin),
        backdrop=None if near.backdrop is None or far.backdrop is None else join(near.backdrop, far.backdrop),
        tip=far.tip or near.tip,
        u_level=near.u_level if checked else float(np.hypot(near.u_level, _U_UNCHECKED_LEVEL)),
        position_errors={
            name: join(error(near, name), error(far, name))
            for name in {**near.position_errors, **far.position_errors}
        },
        pixels=None if near.pixels is None else join(near.pixels, np.full((len(add), 2), np.nan)),
        width_response=None,
        sampler=None,
    )
