"""The views of a sliding table, joined into one profile for each wire."""

from dataclasses import replace

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.notes import Notes
from irwire.thermography.imaging.profiles.profile import Profile

_FEWEST_OVERLAPPING = 10
_MOST_MISMATCH = 0.01
_U_UNCHECKED_LEVEL = 0.03  # K


def moved(profile: Profile, distance: float, level: float = 0.0) -> Profile:
    return replace(
        profile,
        position=profile.position + distance,
        kelvin=profile.kelvin + level,
        tip=profile.tip and replace(profile.tip, value=profile.tip.value + distance),
    )


def _overlap(near: Profile, far: Profile) -> Floats:
    """Rows: the difference of the two where both have samples, its noise, the slope, and the rise."""
    shared = (far.position >= near.position[0]) & (far.position <= near.position[-1])
    position, kelvin = far.position[shared], far.kelvin[shared]
    if len(position) < 4:
        return np.empty((4, 0))
    slope = np.polynomial.Polynomial.fit(position, kelvin, 3 if len(position) > 30 else 1).deriv()(position)
    noise = np.full(len(position), np.hypot(near.noise, far.noise))
    difference = np.interp(position, near.position, near.kelvin) - kelvin
    return np.array([difference, noise, slope, np.abs(kelvin - (far.background or kelvin[-1]))])


def join_views(
    joined: list[Profile | None], placed: list[Profile | None], name: str, notes: Notes
) -> list[Profile | None]:
    pairs = [(near, far) for near, far in zip(joined, placed, strict=True) if near and far]
    if not any(placed):
        notes.remark("view-unused", f"The view '{name}' shows no warm wire, and was left out.")
        return joined
    overlap = np.hstack([np.empty((4, 0)), *(_overlap(near, far) for near, far in pairs)])
    checked = notes.check(
        "views-apart",
        f"samples that the view '{name}' shares with the one before",
        overlap.shape[1],
        at_least=_FEWEST_OVERLAPPING,
        warning=f"The view '{name}' does not overlap the one before, so its offset and the camera's drift "
        "cannot be checked. Move the table by at most three quarters of the field of view.",
    )
    if checked:
        distance, level = _match(overlap, name, notes)
    else:
        steps = [(near.background or 0.0) - (far.background or 0.0) for near, far in pairs]
        distance, level = 0.0, float(np.mean(steps or [0.0]))
    return [
        _merged(near, moved(far, distance, level), checked) if near and far else near or far
        for near, far in zip(joined, placed, strict=True)
    ]


def _match(overlap: Floats, name: str, notes: Notes) -> tuple[float, float]:
    """The slip of the table (where the overlap proves one) and the camera's drift between two views."""
    difference, noise, slope, rise = overlap
    design = np.column_stack([np.ones_like(slope), -slope]) / noise[:, None]
    solver = np.linalg.pinv(design)
    level, slip = solver @ (difference / noise)
    if abs(slip) < 4 * np.linalg.norm(solver[1]):
        level, slip = np.average(difference, weights=noise**-2), 0.0
    left = float(np.mean((difference - level + slip * slope) ** 2) - 2 * np.mean(noise**2))
    mismatch = np.hypot(max(left, 0.0) ** 0.5, slip * np.mean(np.abs(slope))) / max(
        rise.mean(), 20 * noise.mean()
    )
    notes.check(
        "views-disagree",
        f"mismatch of the view '{name}' in its overlap, as a share of the rise",
        float(mismatch),
        at_most=_MOST_MISMATCH,
        warning=f"The view '{name}' differs from the one before by {mismatch:.1%} of the rise where they "
        f"overlap, beyond the camera's drift. It was moved by {slip * 1e3:+.2f} mm to fit. Check its offset "
        "and the pixel size, that the base and the air flow stayed the same, and the camera for shading.",
    )
    return float(slip), float(level)


def _merged(near: Profile, far: Profile, checked: bool) -> Profile:
    seam = (near.position[-1] + far.position[0]) / 2
    seam = min(seam, far.position[-1])
    keep, add = near.position < seam, far.position >= seam
    return replace(
        near,
        position=np.r_[near.position[keep], far.position[add]],
        kelvin=np.r_[near.kelvin[keep], far.kelvin[add]],
        backdrop=None,  # matching the overlap has already bent any shading
        tip=far.tip or near.tip,
        u_level=near.u_level if checked else float(np.hypot(near.u_level, _U_UNCHECKED_LEVEL)),
    )
