"""The outcome: each wire's m, and its conductivity where there is a standard."""

from collections.abc import Sequence

from irwire.core.notes import Notes
from irwire.core.records import Estimate, Outcome, WireResult
from irwire.core.stage import Stage
from irwire.core.stats.budget import Uncertain, effect, estimate, stated
from irwire.core.stats.determinacy import check_precision, split_undetermined
from irwire.thermography.fin.budget.conductivity import Measured, compared, worst_case
from irwire.thermography.fin.budget.unsettled import drift_uncertainty
from irwire.thermography.fin.checks.conditions import check_conditions
from irwire.thermography.fin.experiment import FinExperiment
from irwire.thermography.fin.fit.decays import Decays
from irwire.thermography.fin.model.section import section_of
from irwire.thermography.fin.read.profiles import Profiles, metres_per_unit
from irwire.thermography.imaging.frames.steady_image import SteadyImages

_REMEDY = "Measure more of the warm part, out to where the wires reach the room's temperature."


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
        metres = metres_per_unit(profiles)
        wires = [
            Measured(wire, decay, section_of(wire), metres, profile.width)
            for wire, decay, profile in zip(profiles.wires, decays.wires, profiles.profiles, strict=True)
        ]
        conductivities = _conductivities(wires, experiment, notes)
        known = [None if k is None else float(k.nominal_value) for k in conductivities]
        check_conditions(wires, profiles, known, notes)
        drift = drift_uncertainty(images, wires, known, notes) if images and not decays.transient else 0.0
        pixel = experiment.camera.pixel_size
        filmed = images or not profiles.profiles[0].base_seen  # or else exported as lines
        scale = pixel.value / stated("pixel size", pixel) if pixel and filmed else 1.0
        reference = next((measured for measured in wires if measured.wire.conductivity), wires[0])
        estimates = [
            _estimates(measured, reference, k, scale, drift, profiles.unit)
            for measured, k in zip(wires, conductivities, strict=True)
        ]
        return _outcome(wires, reference, estimates, notes)


def _conductivities(
    wires: Sequence[Measured], experiment: FinExperiment, notes: Notes
) -> list[Uncertain | None]:
    for standard in wires:
        if standard.wire.conductivity:
            known = stated(f"conductivity of {standard.wire.name}", standard.wire.conductivity)
            return [
                known if test is standard else compared(standard, known, test, experiment.surroundings, notes)
                for test in wires
            ]
    return [None] * len(wires)


def _estimates(
    measured: Measured, reference: Measured, k: Uncertain | None, scale: Uncertain, drift: float, unit: str
) -> dict[str, Estimate]:
    """`scale` is 1, with the uncertainty of the pixel size."""
    m = measured.decay.m * scale
    found = {"m": estimate(m, f"1/{unit}")}
    if measured is not reference:
        found["m_ratio"] = estimate(measured.decay.m / reference.decay.m, "1")
        if k is not None:
            found["conductivity"] = estimate(k * (1 + effect("remaining drift", drift, random=True)), "W/m/K")
    elif k is not None and measured.section:
        found["conductivity"] = estimate(k, "W/m/K")
        if unit == "m":
            coefficient = m**2 * k * measured.section.diameter / 4
            found["heat_transfer_coefficient"] = estimate(
                coefficient * measured.section.loss_factor(m.nominal_value), "W/m^2/K"
            )
    return found


def _outcome(
    wires: Sequence[Measured], reference: Measured, estimates: Sequence[dict[str, Estimate]], notes: Notes
) -> Outcome:
    """Leaves out what is not determined, and says so."""
    results = []
    undetermined: dict[str, str] = {}
    for measured, found in zip(wires, estimates, strict=True):
        name, standard = str(measured.wire.name), bool(measured.wire.conductivity)
        kept, reasons = split_undetermined(found, "")
        if standard and "conductivity" in reasons:
            del reasons["conductivity"]
            kept["conductivity"] = found["conductivity"]  # as stated
        undetermined |= {f"{name}.{key}": reason.strip() for key, reason in reasons.items()}
        tested = not standard and "conductivity" in found
        key, words = ("conductivity", "conductivity") if tested else ("m", "decay constant")
        if key in reasons:
            notes.warn("undetermined", f"The {words} of '{name}' is not determined. {reasons[key]}{_REMEDY}")
        elif tested or not any("conductivity" in other and "m_ratio" in other for other in estimates):
            check_precision(found[key], _REMEDY, notes, f"{words} of '{name}'")
        results.append(
            WireResult(
                name=name,
                role="standard" if standard else "test",
                results=kept,
                fit=measured.decay.fit,
                worst_case=worst_case(reference, measured) if tested and key in kept else None,
            )
        )
    return Outcome(wires=tuple(results), undetermined=undetermined)
