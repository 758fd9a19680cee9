"""A conductivity that the wire's material cannot have, and whether swapped wires would explain it."""

from collections.abc import Mapping, Sequence
from itertools import combinations, permutations

from irwire.core.materials import conductivity_range
from irwire.core.notes import Notes
from irwire.core.records import Estimate, Outcome
from irwire.thermography.fin.checks.each_wire import listed
from irwire.thermography.fin.experiment import Wire
from irwire.thermography.fin.model.section import section_of

Ranges = Mapping[str, tuple[float, float]]

# Any two or three wires may have changed places. A wider mix-up would explain almost any result.
_MOST_MISPLACED = 3


def check_materials(wires: Sequence[Wire], outcome: Outcome, notes: Notes) -> None:
    found = {
        wire.name: wire.results["conductivity"] for wire in outcome.wires if "conductivity" in wire.results
    }
    materials = {str(wire.name): wire.material or str(wire.name) for wire in wires if wire.name in found}
    ranges = {name: span for name, material in materials.items() if (span := conductivity_range(material))}
    if not ranges:
        return
    impossible = _impossible(found, ranges)
    standard = next((str(wire.name) for wire in wires if wire.conductivity), None)
    seen = " ".join(
        f"'{name}' {'is stated as' if name == standard else 'comes out at'} {found[name].value:.3g} W/m/K, "
        f"but {materials[name]} lies between {ranges[name][0]:g} and {ranges[name][1]:g}."
        for name in impossible
    )
    advice = "Check the names, the sizes, and the standard's conductivity and its unit."
    if impossible and standard and (swap := _explaining_swap(wires, found, standard, ranges)):
        moved, swapped = swap
        names = listed(f"'{name}'" for name in moved)
        values = listed(f"'{name}' would be {k.value:.3g}" for name, k in swapped.items() if name != standard)
        advice = (
            f"A swap would explain it: if {names} changed places, {values} "
            "W/m/K. List the wires as they lie in the picture or the table."
        )
    notes.check(
        "material-mismatch",
        "wires whose conductivity is impossible for their material",
        len(impossible),
        at_most=0,
        warning=f"{seen} {advice}",
    )


def _impossible(found: Mapping[str, Estimate], ranges: Ranges) -> list[str]:
    return [
        name
        for name, (low, high) in ranges.items()
        if not low - 2 * found[name].u <= found[name].value <= high + 2 * found[name].u
    ]


def _explaining_swap(
    wires: Sequence[Wire], found: Mapping[str, Estimate], standard: str, ranges: Ranges
) -> tuple[tuple[str, ...], dict[str, Estimate]] | None:
    """The fewest wires that must change places for all to be possible, and the conductivities then."""
    diameters = {
        str(w.name): s.diameter.nominal_value for w in wires if w.name in found and (s := section_of(w))
    }
    if standard not in diameters or len(diameters) < len(found):
        return None
    # k D goes as 1/m², so it belongs to the profile, whichever wire that is.
    products = {name: found[name].value * diameter for name, diameter in diameters.items()}
    for count in range(2, _MOST_MISPLACED + 1):
        for moved in combinations(found, count):
            for places in permutations(moved):
                place = {name: name for name in found} | dict(zip(moved, places, strict=True))
                scale = products[standard] / products[place[standard]]
                factors = {name: scale * products[place[name]] / products[name] for name in found}
                swapped = {
                    name: Estimate(value=k.value * factors[name], u=k.u * factors[name], unit=k.unit)
                    for name, k in found.items()
                }
                if not _impossible(swapped, ranges):
                    return moved, swapped
    return None
