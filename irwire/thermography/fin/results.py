"""Conductivity from the ratio of two decay constants (Salvi and Jain, equations 6 and 8)."""

from collections.abc import Sequence
from dataclasses import dataclass

from irwire.core.notes import Notes
from irwire.core.quantities import Quantity
from irwire.core.records import Outcome, WireResult
from irwire.core.stage import Stage
from irwire.core.stats.budget import Uncertain, effect, estimate, stated
from irwire.thermography.fin.budget.unequal_cooling import cooling_ratio
from irwire.thermography.fin.budget.unsettled import drift_uncertainty
from irwire.thermography.fin.checks.conditions import check_pair, check_wires
from irwire.thermography.fin.experiment import FinExperiment, Wire
from irwire.thermography.fin.fit.stage import Decay, Decays
from irwire.thermography.fin.read.profiles import Profiles, metres_per_unit
from irwire.thermography.imaging.frames.steady_image import SteadyImages


def conductivity_from_decay(
    standard_conductivity: float, standard_m: float, standard_diameter: float, m: float, diameter: float
) -> float:
    """k = k_S m_S² D_S / (m² D). The unit of m cancels."""
    return standard_conductivity * standard_m**2 * standard_diameter / (m**2 * diameter)


def worst_case_sum(conductivity: float, diameters: Sequence[float], ms: Sequence[float]) -> float:
    """The relative error of k if the relative errors of all its inputs add up."""
    return conductivity + sum(diameters) + 2 * sum(ms)


@dataclass(frozen=True)
class _Measured:
    wire: Wire
    decay: Decay
    diameter: Uncertain


class CompareWithStandard(Stage):
    """Gives each wire's conductivity from the standard's, with its budget, and checks the conditions."""

    def __call__(
        self,
        profiles: Profiles,
        decays: Decays,
        experiment: FinExperiment,
        notes: Notes,
        images: SteadyImages | None,
    ) -> Outcome:
        wires = [
            _Measured(
                wire, decay, stated(f"diameter of {wire.name}", wire.diameter) if wire.diameter else None
            )
            for wire, decay in zip(profiles.wires, decays.wires, strict=True)
        ]
        standard = next((measured for measured in wires if measured.wire.conductivity), None)
        _say_what_to_add(wires, standard, notes)
        metres = metres_per_unit(profiles)
        conductivities = _conductivities(wires, standard, metres, experiment, notes)
        known = [None if k is None else k.nominal_value for k in conductivities]
        check_wires(profiles, decays, known, notes)
        drift = drift_uncertainty(images, decays, known, metres, notes) if images else 0.0
        pixel = experiment.camera.pixel_size
        scale = pixel.value / stated("pixel size", pixel) if pixel and images else 1.0
        reference, results = standard or wires[0], []
        for measured, conductivity in zip(wires, conductivities, strict=True):
            m = measured.decay.m * scale
            found = {"m": estimate(m, f"1/{profiles.unit}")}
            worst = None
            if measured is not reference:
                found["m_ratio"] = estimate(measured.decay.m / reference.decay.m, "1")
            if conductivity is not None and measured is not standard:
                unsettled = 1 + effect("remaining drift", drift, random=True)
                found["conductivity"] = estimate(conductivity * unsettled, "W/m/K")
                worst = _worst_case(reference, measured)
            elif conductivity is not None:
                found["conductivity"] = estimate(conductivity, "W/m/K")
                if profiles.unit == "m":
                    coefficient = m**2 * conductivity * measured.diameter / 4
                    found["heat_transfer_coefficient"] = estimate(coefficient, "W/m^2/K")
            role = "standard" if measured is standard else "test"
            results.append(
                WireResult(
                    name=str(measured.wire.name),
                    role=role,
                    results=found,
                    fit=measured.decay.fit,
                    worst_case=worst,
                )
            )
        return Outcome(wires=tuple(results))


def _conductivities(
    wires: Sequence[_Measured],
    standard: _Measured | None,
    metres: float | None,
    experiment: FinExperiment,
    notes: Notes,
) -> list[Uncertain | None]:
    if standard is None or standard.wire.conductivity is None or standard.diameter is None:
        return [None] * len(wires)
    known = stated(f"conductivity of {standard.wire.name}", standard.wire.conductivity)
    standard_m = standard.decay.m.nominal_value / (metres or 1.0)
    coefficient = standard_m**2 * known.nominal_value * standard.diameter.nominal_value / 4
    mismatch = experiment.surroundings.h_mismatch
    found: list[Uncertain | None] = []
    for test in wires:
        if test is standard or test.diameter is None:
            found.append(known if test is standard else None)
            continue
        diameters = (standard.diameter.nominal_value, test.diameter.nominal_value)
        k = conductivity_from_decay(known, standard.decay.m, standard.diameter, test.decay.m, test.diameter)
        k *= cooling_ratio(
            str(test.wire.name),
            diameters,
            test.decay.typical_rise,
            coefficient,
            experiment.surroundings,
            notes,
        )
        k *= stated("equal air flow at both wires", Quantity(1.0, mismatch.value if mismatch else 0.0))
        # A wire's surface is cooler than its core, which lowers m² by the share (m D)²/32.
        thick = [
            (w.decay.m.nominal_value / (metres or 1.0) * d) ** 2 / 32
            for w, d in zip((standard, test), diameters, strict=True)
        ]
        k *= 1 + effect("radial temperature gradient", (thick[0] - thick[1]) / 3**0.5)
        check_pair(standard.wire, test.wire, k.nominal_value / known.nominal_value, notes)
        found.append(k)
    return found


def _worst_case(standard: _Measured, test: _Measured) -> float:
    known = standard.wire.conductivity or Quantity(1.0)
    return worst_case_sum(
        known.u / known.value,
        [wire.diameter.std_dev / wire.diameter.nominal_value for wire in (standard, test)],
        [wire.decay.m.std_dev / wire.decay.m.nominal_value for wire in (standard, test)],
    )


def _say_what_to_add(wires: Sequence[_Measured], standard: _Measured | None, notes: Notes) -> None:
    missing = []
    if len(wires) < 2:
        missing.append("a second wire beside this one")
    if any(wire.diameter is None for wire in wires):
        missing.append('each wire\'s diameter (--diameter "3.16 mm")')
    if standard is None:
        missing.append(
            'which wire is the standard and its conductivity (--standard 1 --conductivity "50 W/m/K")'
        )
    if missing:
        notes.warn(
            "incomplete",
            f"For a conductivity, add {', and '.join(missing)}. `irwire init fin` writes an experiment file "
            "to fill in.",
        )
