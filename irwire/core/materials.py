"""Typical values near room temperature. They are good for planning, and are no reference data."""

import re
from dataclasses import dataclass
from typing import Literal

from ht import insulation

from irwire.core.errors import IrwireError, suggest

Kind = Literal["metal", "alloy", "polymer", "mineral", "insulation"]

SOURCES = {
    "Salvi 2020": "Salvi and Jain (2020), doi:10.1016/j.applthermaleng.2020.115482",
    "Jagueneau 2019": "Jagueneau, Jannot, Degiovanni and Ding (2019), doi:10.18280/ijht.370142",
    "Jannot 2019": "Jannot and Degiovanni (2019), doi:10.1016/j.ijthermalsci.2019.04.026",
    "ht": "the material tables of the Python library ht, after DIN EN 12524 and the ASHRAE Handbook",
    "mendeleev": "the table of elements of the Python library mendeleev 1.3.0",
    "Preproom": "Electrical Resistivity, in the information library of preproom.org",
    "Engineering ToolBox": "engineeringtoolbox.com/resistivity-conductivity-d_418.html",
}


@dataclass(frozen=True)
class Value:
    """In SI; `source` is a key of `SOURCES`."""

    value: float
    source: str


@dataclass(frozen=True)
class Material:
    name: str
    kind: Kind
    conductivity: Value
    heat_capacity: Value
    """Per volume."""
    resistivity: Value | None = None
    temperature_coefficient: Value | None = None

    @property
    def conducts_electricity(self) -> bool:
        return self.kind in ("metal", "alloy")


def _element(name: str, k: float, density: float, c: float, resistivity: float, alpha: float) -> Material:
    thermal = Value(k, "mendeleev"), Value(density * c, "mendeleev")
    return Material(name, "metal", *thermal, Value(resistivity, "Preproom"), Value(alpha, "Preproom"))


def _tabled(name: str, kind: Kind, entry: str, k: float | None = None, *electrical: Value) -> Material:
    """From an entry of ht, but with the conductivity `k` where the fin paper gives one."""
    conductivity = Value(k, "Salvi 2020") if k else Value(insulation.k_material(entry), "ht")
    capacity = insulation.rho_material(entry) * insulation.Cp_material(entry)
    return Material(name, kind, conductivity, Value(capacity, "ht"), *electrical)


def _from_paper(name: str, kind: Kind, source: str, k: float, c: float, *electrical: Value) -> Material:
    return Material(name, kind, Value(k, source), Value(c, source), *electrical)


_BRASS = Value(7.1e-8, "Engineering ToolBox"), Value(1.5e-3, "Engineering ToolBox")
_NICHROME = Value(1.10e-6, "Preproom"), Value(4e-4, "Preproom")
_TABLE = (
    _element("silver", 429, 10500, 235, 1.59e-8, 3.8e-3),
    _element("copper", 401, 8960, 385, 1.68e-8, 3.9e-3),
    _element("gold", 318, 19300, 129, 2.44e-8, 3.4e-3),
    _element("aluminium", 237, 2700, 897, 2.82e-8, 3.9e-3),
    _element("tungsten", 173, 19300, 132, 5.60e-8, 4.5e-3),
    _element("nickel", 90.9, 8900, 444, 6.99e-8, 6e-3),
    _element("iron", 80.4, 7870, 449, 1.0e-7, 5e-3),
    _element("platinum", 71.6, 21500, 133, 1.06e-7, 3.92e-3),
    _tabled("aluminium-6061", "alloy", "Metals, aluminium alloys", 182.7),
    _tabled("brass", "alloy", "Metals, brass", 115.0, *_BRASS),
    _tabled("carbon-steel", "alloy", "Metals, steel", 45.8),
    # The paper's temperature coefficient of Chromel looks ten times too large, so it is left out.
    _from_paper("chromel", "alloy", "Jagueneau 2019", 17.4, 3.83e6, Value(7.06e-7, "Jagueneau 2019")),
    _tabled("stainless-steel", "alloy", "Metals, stainless steel", 14.4),
    _from_paper("nichrome", "alloy", "Jannot 2019", 11.3, 3.78e6, *_NICHROME),
    _tabled("hdpe", "polymer", "Plastics, polyethylene / polythene, high density"),
    _tabled("acetal", "polymer", "Plastics, polyacetate", 0.28),
    _tabled("nylon", "polymer", "Plastics, polyamide (nylon)"),
    _tabled("ptfe", "polymer", "Plastics, polytetrafluoroethylene (PTFE)"),
    _tabled("polypropylene", "polymer", "Plastics, polypropylene", 0.20),
    _tabled("pmma", "polymer", "Plastics, polymethylmethacrylate (PMMA)"),
    _tabled("pvc", "polymer", "Plastics, Polyvinylchloride (PVC)", 0.14),
    _tabled("granite", "mineral", "Stone, granite"),
    _tabled("concrete", "mineral", "Concrete, medium density 2200 kg/m^3"),
    _tabled("quartz-glass", "mineral", "Glass, quartz"),
    _tabled("glass", "mineral", "Glass, soda lime"),
    _tabled("brick", "mineral", "Brick, fired clay, 1920 kg/m^3"),
    _from_paper("calcium-silicate", "insulation", "Jannot 2019", 0.12, 2.5e5),
    _tabled("mineral-wool", "insulation", "Mineral wool, felted, 100 kg/m^3"),
    _from_paper("quartz-felt", "insulation", "Jannot 2019", 0.035, 2.04e4),
    _tabled("polystyrene-foam", "insulation", "Expanded polystyrene, extruded"),
)
MATERIALS = {material.name: material for material in _TABLE}

_OTHER_NAMES = {
    "ag": "silver", "cu": "copper", "au": "gold", "al": "aluminium", "w": "tungsten", "ni": "nickel",
    "fe": "iron", "pt": "platinum", "aluminum": "aluminium", "aluminum-6061": "aluminium-6061",
    "stainless": "stainless-steel", "nicr": "nichrome", "pom": "acetal", "teflon": "ptfe",
    "pp": "polypropylene", "acrylic": "pmma", "polyamide": "nylon", "fused-silica": "quartz-glass",
    "xps": "polystyrene-foam", "rock-wool": "mineral-wool",
}  # fmt: skip

# How far real stock lies from the typical conductivity, as factors. A pure metal's name also stands for its
# alloys, which conduct down to a third as well, and it conducts little better than the table says. Fillers,
# grades and moisture move the others by a factor of two or three.
_SPREADS: dict[Kind, tuple[float, float]] = {
    "metal": (1 / 3, 1.25),
    "alloy": (0.5, 2.2),
    "polymer": (0.4, 3.0),
    "mineral": (1 / 3, 3.0),
    "insulation": (1 / 3, 3.0),
}
# What a specimen's name may hold beside its material: a shape, a role, a number or a grade such as 316L.
_NO_MATERIAL = re.compile(
    r"wire|rod|bar|strip|tube|pin|sample|specimen|standard|reference|test|\d+[a-z]?|[a-z]"
)


def conductivity_range(name: str) -> tuple[float, float] | None:
    """What a specimen of this name can conduct, in W/m/K; None if the name is no material of the table."""
    words = [word for word in re.findall(r"[^\W_]+", name.casefold()) if not _NO_MATERIAL.fullmatch(word)]
    key = _key(" ".join(words))
    members = [material for material in _TABLE if material.name == key] or [
        material for material in _TABLE if key == "steel" and material.name.endswith(key)
    ]
    if not members:
        return None
    limits = [
        material.conductivity.value * spread for material in members for spread in _SPREADS[material.kind]
    ]
    return float(f"{min(limits):.2g}"), float(f"{max(limits):.2g}")


def _key(name: str) -> str:
    key = re.sub(r"[\s_-]+", "-", name.strip().casefold())
    return _OTHER_NAMES.get(key, key)


def find_material(name: str) -> Material:
    """By its name or a usual other one, in any letter case, with spaces or hyphens."""
    key = _key(name)
    if key in MATERIALS:
        return MATERIALS[key]
    # A family name such as "steel" is nearer to its members than spelling alone would say.
    family = [known for known in MATERIALS if key in known.split("-")]
    hint = f"Did you mean {' or '.join(map(repr, family))}?" if family else suggest(key, MATERIALS)
    raise IrwireError(
        "unknown-material",
        f"The table has no material '{name[:60]}'.",
        f"{hint} `irwire plan materials` lists them; for any other, give --conductivity and --heat-capacity.",
    )
