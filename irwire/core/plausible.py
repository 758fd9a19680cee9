"""The range in which each physical input is plausible.

Each is far wider than any laboratory's, so that what falls outside is a slip of the unit or the exponent.
"""

import math

Range = tuple[float, float]

# By SI unit, then by a word in the key; "" stands for every other key. The sign and an exact zero are for
# the field's own type to judge.
_RANGES: dict[str, dict[str, Range]] = {
    "m": {
        "diameter": (1e-9, 0.5),  # from a nanowire to a borehole
        "pixel_size": (1e-7, 0.05),  # from a microscope to a wire one pixel wide
        "thickness": (1e-10, 2.0),  # from one layer of atoms to a block
        "width": (1e-9, 5.0),
        "uncertainty": (0.0, 0.1),
        "position": (0.0, 10.0),
        "offset": (0.0, 10.0),
        "window": (0.0, 10.0),
        "distance": (1e-5, 100.0),
        "": (1e-7, 1000.0),  # up to a borehole's depth
    },
    "m^2": {"": (1e-18, 1.0)},
    "s": {"interval": (1e-6, 3600.0), "": (0.0, 1e10)},  # a logger's clock may count from 1970
    "Hz": {"": (1e-6, 1e8)},
    "m/s": {"": (0.0, 100.0)},  # a wind tunnel
    "K": {
        "reflected": (150.0, 800.0),  # from a clear sky to a furnace's mouth
        "air_temperature": (200.0, 400.0),
        "temperature": (0.01, 3500.0),  # from a dilution refrigerator to graphite
        "": (0.0, 3500.0),
    },
    "W/m/K": {"": (1e-3, 1e4)},  # from an evacuated panel to cold, pure copper
    "J/m^3/K": {"": (500.0, 1e7)},  # from air to twice that of water
    "J/kg/K": {"": (20.0, 2e4)},  # from a cold metal to hydrogen
    "kg/m^3": {"": (0.1, 2.5e4)},  # from an aerogel to osmium
    "m^2/s": {"": (1e-9, 1e-2)},  # from a tenth of a polymer's to ten times diamond's
    "W/m^2/K": {"": (1e-3, 1e5)},  # from radiation in the cold to boiling
    "A": {"": (1e-9, 1e3)},
    "V": {"": (1e-12, 1e4)},
    "W": {"": (1e-9, 1e5)},  # up to a borehole's heater
    "W/m": {"": (1e-6, 1e4)},
    "ohm": {"uncertainty": (0.0, 1e6), "": (1e-6, 1e9)},
    "ohm/m": {"": (1e-6, 1e13)},
    "1/K": {"": (1e-7, 0.1)},  # from a precision alloy to twice a thermistor
    "1": {
        "mismatch": (0.0, 0.5),
        "uncertainty": (0.0, 0.5),
        "emissivity": (0.0, 1.0),
        "humidity": (0.0, 1.0),
    },
}


def plausible_range(key: str, si_unit: str) -> Range:
    ranges = _RANGES.get(si_unit, {})
    return next((limits for word, limits in ranges.items() if word in key), (0.0, math.inf))


def is_plausible(key: str, si_unit: str, value: float) -> bool:
    low, high = plausible_range(key, si_unit)
    return value == 0 or low <= abs(value) <= high
