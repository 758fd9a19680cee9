"""Profiles from a finite-volume solution that shares no code with the fitted models."""

import numpy as np
from scipy.linalg import solve_banded

import irwire
from irwire.thermography import Profile, Profiles
from irwire.thermography.fin.experiment import Wire

ROOM, DIAMETER, H = 296.0, 3e-3, 120.0
X = np.linspace(0.002, 0.09, 220)


def steady_rise(conductivity, x, relative_h=np.ones_like, length=0.4):
    """Of a rod whose base is 15 K above the room, and whose h is H times `relative_h(x)`."""
    nodes = np.linspace(0, length, 4001)
    bands = np.array([np.full(len(nodes), -1.0), np.full(len(nodes), 2.0), np.full(len(nodes), -1.0)])
    bands[1] += 4 * H * relative_h(nodes) / (conductivity * DIAMETER) * nodes[1] ** 2
    bands[0, 1], bands[1, 0], bands[2, -2] = 0.0, 1.0, -2.0
    return np.interp(x, nodes, solve_banded((1, 1), bands, 15.0 * (nodes == 0)))


def jet(centre=0.04, width=0.02, gain=0.6):
    return lambda x: 1 + gain * np.exp(-0.5 * ((x - centre) / width) ** 2)


def prop(centre=0.025, gain=3.0):
    return lambda x: 1 + gain * (np.abs(x - centre) < 0.002)


def filmed(rise, x=X, seed=0, **fields):
    kelvin = ROOM + rise + np.random.default_rng(seed).normal(0, 0.01, len(x))
    return Profile(x, kelvin, 0.01, ROOM, width=DIAMETER, **fields)


def pair(first=np.ones_like, second=None, seed=0):
    """The profiles of a standard of 100 W/m/K and a test wire of 40."""
    return [
        filmed(steady_rise(100, X, first), seed=seed),
        filmed(steady_rise(40, X, second or first), seed=seed + 99),
    ]


def analyse_profiles(profiles, each=({}, {}), **settings):
    stated = [
        {"name": "0", "conductivity": "100 W/m/K"},
        *({"name": str(i)} for i in range(1, len(profiles))),
    ]
    sizes = [{} if "width" in more else {"diameter": f"{DIAMETER} m"} for more in each]
    wires = tuple(Wire.model_validate(a | b | c) for a, b, c in zip(stated, sizes, each, strict=True))
    return irwire.analyse("fin", Profiles(wires, tuple(profiles), "m"), settings=settings)


def noted(result):
    return {note.code: note.message for note in result.remarks}


def warned(result):
    return {warning.code: warning.message for warning in result.warnings}
