"""The conditions under which the comparison holds (Salvi and Jain, sections 2 to 4)."""

from collections import defaultdict
from collections.abc import Sequence

from irwire.core.notes import Notes
from irwire.thermography.fin.budget.conductivity import Measured
from irwire.thermography.fin.checks import each_wire

# The usual limit for taking a section as having one temperature.
MOST_BIOT = 0.1
# The paper asks for conductivities of one order of magnitude.
_MOST_CONDUCTIVITY_RATIO = 10.0
# In W/m²/K. Radiation alone gives a coated wire about 6, and a strong fan a thin one several hundred.
_PLAUSIBLE_H = (4.0, 1000.0)
# Two pieces of one stock differ by less, and so do two sound measurements.
_MOST_MATERIAL_MISMATCH = 0.05


def check_conditions(wires: Sequence[Measured], notes: Notes) -> None:
    _say_what_to_add(wires, notes)
    each_wire.check(
        "biot-number",
        "Biot number h D/(4k)",
        {str(measured.wire.name): biot for measured in wires if (biot := _biot_number(measured))},
        notes,
        at_most=MOST_BIOT,
        warning="The Biot number is {}, so the surface is much cooler than the core. The correction for "
        "that is then rough. Use thinner wires, or less air flow.",
    )
    _check_same_material(wires, notes)
    for standard in wires:
        if standard.wire.conductivity:
            _check_coefficient(standard, notes)
            _check_standard(standard, wires, notes)


def _biot_number(measured: Measured) -> float | None:
    """(m D/4)². Where no size is stated, the width in the image serves for D."""
    if measured.m and measured.section:
        return (measured.m * measured.section.diameter.nominal_value / 4) ** 2
    return measured.width and (measured.decay.m.nominal_value * measured.width / 4) ** 2


def _say_what_to_add(wires: Sequence[Measured], notes: Notes) -> None:
    missing = []
    if len(wires) < 2:
        missing.append("a second wire beside this one (or a recorded warm-up and volumetric_heat_capacity)")
    if any(measured.section is None for measured in wires):
        missing.append('each wire\'s diameter (--diameter "3.16 mm")')
    if not any(measured.wire.conductivity for measured in wires):
        missing.append(
            'which wire is the standard and its conductivity (--standard 1 --conductivity "50 W/m/K")'
        )
    if missing:
        notes.warn(
            "incomplete",
            f"For a conductivity, add {', and '.join(missing)}. `irwire init fin` writes an experiment file "
            "to fill in.",
        )


def _check_same_material(wires: Sequence[Measured], notes: Notes) -> None:
    by_material: dict[str, list[float]] = defaultdict(list)
    for measured in wires:
        if measured.wire.material and measured.section:
            relative = 1 / (measured.section.diameter * measured.decay.m**2).nominal_value
            by_material[measured.wire.material.casefold()].append(measured.k or relative)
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


def _check_coefficient(standard: Measured, notes: Notes) -> None:
    if standard.coefficient is not None:
        coefficient = standard.coefficient.nominal_value
        notes.check(
            "implausible-h",
            "heat transfer coefficient of the standard",
            coefficient,
            at_least=_PLAUSIBLE_H[0],
            at_most=_PLAUSIBLE_H[1],
            unit="W/m^2/K",
            warning=f"The standard's decay implies h = {coefficient:.3g} W/m²/K; radiation alone gives a "
            "coated wire about 6, and a strong fan a few hundred. Check the pixel size, the standard's "
            "conductivity and diameter, and which wire is the standard.",
        )


def _check_standard(standard: Measured, wires: Sequence[Measured], notes: Notes) -> None:
    ratios = {
        str(test.wire.name): test.k / standard.k for test in wires if test.tested and test.k and standard.k
    }
    if not ratios:
        return
    each_wire.check(
        "unlike-standard",
        "factor between the conductivity and that of the standard",
        {name: max(ratio, 1 / ratio) for name, ratio in ratios.items()},
        notes,
        at_most=_MOST_CONDUCTIVITY_RATIO,
        warning="The conductivity differs from the standard's by a factor of {}. One view then suits "
        "neither, and they feel different parts of the air flow. Choose a standard of the same order of "
        "magnitude.",
    )
    notes.check(
        "secondary-standard",
        "fin comparisons behind the standard's own value",
        int(standard.wire.secondary),
        at_most=0,
        warning=f"The conductivity of '{standard.wire.name}' came from a fin comparison itself, so errors of "
        "the method add up. State its full uncertainty, or use a standard measured another way, such as by "
        "laser flash.",
    )
