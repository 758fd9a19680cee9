"""The conditions under which the comparison holds (Salvi and Jain, sections 2 to 4)."""

from collections.abc import Sequence

from irwire.core.notes import Notes
from irwire.thermography.fin.experiment import Wire
from irwire.thermography.fin.fit.stage import Decays
from irwire.thermography.fin.read.profiles import Profiles, metres_per_unit

MOST_BIOT = 0.1
MOST_CONDUCTIVITY_RATIO = 10.0
_PLAUSIBLE_H = (4.0, 1000.0)
_MOST_MATERIAL_MISMATCH = 0.05


def check_wires(
    profiles: Profiles, decays: Decays, conductivities: Sequence[float | None], notes: Notes
) -> None:
    metres = metres_per_unit(profiles)
    by_material: dict[str, list[float]] = {}
    for wire, profile, decay, k in zip(
        profiles.wires, profiles.profiles, decays.wires, conductivities, strict=True
    ):
        m = decay.m.nominal_value
        diameter = wire.diameter.value / metres if wire.diameter and metres else profile.width
        if diameter is None:
            continue
        biot = (m * diameter / 4) ** 2
        notes.check(
            "biot-number",
            f"{wire.name}: radial Biot number h D/(4k)",
            biot,
            at_most=MOST_BIOT,
            warning=f"'{wire.name}' has a Biot number of {biot:.2g}, so its surface is cooler than its core "
            "and its conductivity seems too high. Use thinner wires, or less air flow.",
        )
        if wire.material:
            by_material.setdefault(wire.material.casefold(), []).append(k or 1 / (diameter * m**2))
        if k and metres and wire.conductivity:
            coefficient = m**2 * k * diameter / metres / 4
            notes.check(
                "implausible-h",
                "heat transfer coefficient of the standard",
                coefficient,
                at_least=_PLAUSIBLE_H[0],
                at_most=_PLAUSIBLE_H[1],
                unit="W/m^2/K",
                warning=f"The standard's decay implies h = {coefficient:.3g} W/m²/K; radiation alone gives "
                "a coated wire about 6, and a strong fan a few hundred. Check the pixel size, the "
                "standard's conductivity and diameter, and which wire is the standard.",
            )
    for material, values in by_material.items():
        if len(values) > 1:
            mismatch = max(values) / min(values) - 1
            notes.check(
                "same-material-differs",
                f"spread of D m² among the wires of {material}",
                mismatch,
                at_most=_MOST_MATERIAL_MISMATCH,
                warning=f"The wires of {material} should agree, but differ by {mismatch:.0%}. Expect an "
                "error of that size on the others. Check the diameters, the coating, and that the air flow "
                "is even.",
            )


def check_pair(standard: Wire, test: Wire, ratio: float, notes: Notes) -> None:
    """`ratio` is the test wire's conductivity over the standard's."""
    notes.check(
        "unlike-standard",
        f"{test.name}: conductivity over that of the standard",
        ratio,
        at_least=1 / MOST_CONDUCTIVITY_RATIO,
        at_most=MOST_CONDUCTIVITY_RATIO,
        warning=f"'{test.name}' conducts {ratio:.2g} times as well as the standard, so one view suits "
        "neither, and they feel different parts of the air flow. Choose a standard of the same order of "
        "magnitude.",
    )
    notes.check(
        "secondary-standard",
        "fin comparisons behind the standard's own value",
        int(standard.secondary),
        at_most=0,
        warning=f"The conductivity of '{standard.name}' came from a fin comparison itself, so errors of the "
        "method add up. State its full uncertainty, or use a standard measured another way, such as by "
        "laser flash.",
    )
