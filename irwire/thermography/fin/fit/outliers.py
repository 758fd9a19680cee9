"""Single readings that lie far off the curve through the others, such as a loose thermocouple's."""

from dataclasses import replace

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.quantities import Quantity
from irwire.core.signal.spikes import find_spikes
from irwire.thermography.fin.fit.joint import ROUGH, JointFit, compare_fits
from irwire.thermography.fin.fit.problem import Samples
from irwire.thermography.fin.fit.weights import weigh_samples

# The usual level for discarding a reading. It holds for the whole table, by Bonferroni's correction.
_SIGNIFICANCE = 0.01
# A fin has three or four parameters, so fewer readings than this cannot outvote one.
_READINGS_PER_OUTLIER = 5
# In an image, or among more readings than this, the neighbours show an outlier and it has little leverage.
_MOST_SEARCHED = 100
# On one wire. More than this are no accidents.
_MOST_SUSPECTS = 3
# Values of m times the measured length, 2 % apart: from a wire that hardly cools to one that does at once.
_DECAYS = np.geomspace(0.3, 60, 270)


def drop_outliers(samples: tuple[Samples, ...], ambient: Quantity) -> tuple[Samples, ...]:
    """A forward search: the suspects are left out, and each that the rest predict is let in again."""
    searched = [not wire.profile.width and len(wire.position) <= _MOST_SEARCHED for wire in samples]
    samples = tuple(
        w if few else w.only(~find_spikes(w.level)) for w, few in zip(samples, searched, strict=True)
    )
    suspects = {(i, point) for i, wire in enumerate(samples) if searched[i] for point in _suspects(wire)}
    readings = sum(len(wire.position) for wire in samples)
    while suspects:
        rest = tuple(
            wire.only(np.array([(i, point) not in suspects for point in range(len(wire.position))]))
            for i, wire in enumerate(samples)
        )
        fit = weigh_samples(rest, ambient, robust=False)
        outliers = {suspect for suspect in suspects if readings * _p_value(fit, *suspect) < _SIGNIFICANCE}
        if outliers == suspects:
            return rest
        suspects = outliers
    return samples


def _suspects(wire: Samples) -> list[int]:
    kept = np.ones(len(wire.position), dtype=bool)
    for _ in range(min(len(kept) // _READINGS_PER_OUTLIER, _MOST_SUSPECTS)):
        kept[np.flatnonzero(kept)[_worst(wire.position[kept], wire.level[kept])]] = False
    return [int(point) for point in np.flatnonzero(~kept)]


def _worst(position: Floats, level: Floats) -> int:
    """The reading without which a fin fits best. For each m the fit is linear, so deletion is exact."""
    z = np.outer(_DECAYS, (position - position[0]) / np.ptp(position))
    columns = [np.ones_like(z), np.exp(-z)]
    if len(position) > _READINGS_PER_OUTLIER + 1:  # enough for a tip too
        columns.append(np.exp(z - z[:, -1:]))
    basis = np.linalg.qr(np.stack(columns, axis=2))[0]
    centred = level - np.median(level)
    residuals = centred - np.einsum("mij,mj->mi", basis, centred @ basis)
    leverage = np.sum(basis**2, axis=2)
    chi_squared = np.sum(residuals**2, axis=1, keepdims=True)
    without = chi_squared - residuals**2 / np.maximum(1 - leverage, 1e-9)
    return int(without.min(axis=0).argmin())


def _p_value(fit: JointFit, wire: int, point: int) -> float:
    """Of the rise in χ² when the reading joins a fit without it."""
    samples, used = list(fit.samples), fit.samples[wire].used.copy()
    used[point] = True
    samples[wire] = replace(samples[wire], used=used)
    return compare_fits(fit.refit(samples, tolerance=ROUGH), fit, added=1).p_value
