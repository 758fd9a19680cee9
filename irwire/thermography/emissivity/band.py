"""Radiance in a camera's band, and the correction for emissivity, which is linear in it."""

from functools import cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from irwire.core.arrays import Floats
from irwire.readers.camera import Camera

Band = Literal["long-wave", "mid-wave"] | tuple[float, float]
"""A name, or the shortest and the longest wavelength in metres."""

ROOM_TEMPERATURE = 293.15  # 20 °C, which cameras assume too
_SECOND_RADIATION_CONSTANT = 1.438776877e-2  # m K, CODATA 2018
_FIRST_RADIATION_CONSTANT = 1.191042972e-16  # W m²/sr, CODATA 2018
# In metres; the two windows of the atmosphere that thermal cameras use.
_NAMED = {"long-wave": (7.5e-6, 14e-6), "mid-wave": (3e-6, 5e-6)}
# It spans every camera's range, in steps of 0.05 %.
KELVIN_GRID = np.geomspace(100.0, 5000.0, 8000)


def band_of(camera: Camera) -> Band:
    if isinstance(camera.band, tuple):
        return camera.band[0].value, camera.band[1].value
    return camera.band or "long-wave"


@cache
def _table(band: Band) -> tuple[Floats, Floats]:
    """−1/T and the logarithm of the radiance, which lie close to a straight line."""
    short, long = _NAMED[band] if isinstance(band, str) else band
    nodes, weights = np.polynomial.legendre.leggauss(48)
    waves = (short + long) / 2 + (long - short) / 2 * nodes
    exponents = _SECOND_RADIATION_CONSTANT / np.outer(KELVIN_GRID, waves)
    spectra = _FIRST_RADIATION_CONSTANT / waves**5 / np.expm1(exponents)
    return -1 / KELVIN_GRID, np.log(spectra @ weights * (long - short) / 2)


def radiance(kelvin: ArrayLike, band: Band = "long-wave") -> Floats:
    """Planck's law integrated over the band, in W/m²/sr. NaN below 100 K and +inf above 5000 K."""
    coldness, logarithms = _table(band)
    with np.errstate(divide="ignore"):
        given = -1 / np.maximum(np.asarray(kelvin, float), 0.0)
    return np.exp(np.interp(given, coldness, logarithms, left=np.nan, right=np.inf))


def temperature(radiance: ArrayLike, band: Band = "long-wave") -> Floats:
    """The temperature in kelvin of a black body with this radiance; NaN where there is none."""
    coldness, logarithms = _table(band)
    with np.errstate(all="ignore"):
        return -1 / np.interp(np.log(np.asarray(radiance, float)), logarithms, coldness, np.nan, -0.0)


def apparent_temperature(
    kelvin: ArrayLike, emissivity: float, reflected: float, band: Band = "long-wave"
) -> Floats:
    """What a camera set to emissivity 1 reads: L = ε L(T) + (1 − ε) L(reflected)."""
    seen = emissivity * radiance(kelvin, band) + (1 - emissivity) * radiance(reflected, band)
    return temperature(seen, band)


def surface_temperature(
    apparent: ArrayLike, emissivity: float, reflected: float, band: Band = "long-wave"
) -> Floats:
    """The inverse of `apparent_temperature`; NaN where the reflection alone would be brighter."""
    emitted = radiance(apparent, band) - (1 - emissivity) * radiance(reflected, band)
    return temperature(emitted / emissivity, band)
