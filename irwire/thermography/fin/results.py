"""The outcome: each wire's m, and its conductivity where there is a standard."""

from irwire.core.notes import Notes
from irwire.core.records import Estimate, Outcome, WireResult
from irwire.core.stage import Stage
from irwire.core.stats.budget import Uncertain, effect, estimate, stated
from irwire.core.stats.determinacy import check_precision, is_determined, why_undetermined
from irwire.thermography.fin.budget.conductivity import Measured, measure, worst_case
from irwire.thermography.fin.budget.unsettled import drift_uncertainty
from irwire.thermography.fin.checks.conditions import check_conditions
from irwire.thermography.fin.experiment import FinExperiment, standard_index
from irwire.thermography.fin.fit.decays import Decays
from irwire.thermography.fin.read.profiles import Profiles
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
        wires = measure(profiles, decays, experiment.surroundings, notes)
        check_conditions(wires, notes)
        drift = drift_uncertainty(images, wires, notes) if images and not decays.transient else 0.0
        pixel = experiment.camera.pixel_size
        filmed = images or not profiles.profiles[0].base_seen  # or else exported as lines
        scale = pixel.value / stated("pixel size", pixel) if pixel and filmed else 1.0
        reference = wires[standard_index(profiles.wires) or 0]
        results, undetermined = [], {}
        for measured in wires:
            found = _estimates(measured, reference, scale, drift, profiles.unit)
            _check_main_result(measured, found, any(other.tested for other in wires), notes)
            results.append(result := _result(measured, reference, found))
            for key in (key for key in found if key not in result.results):
                undetermined[f"{result.name}.{key}"] = why_undetermined(found[key])
        return Outcome(wires=tuple(results), undetermined=undetermined)


def _estimates(
    measured: Measured, reference: Measured, scale: Uncertain, drift: float, unit: str
) -> dict[str, Estimate]:
    """`scale` is 1, with the uncertainty of the pixel size."""
    found = {"m": estimate(measured.decay.m * scale, f"1/{unit}")}
    if measured is not reference:
        found["m_ratio"] = estimate(measured.decay.m / reference.decay.m, "1")
    if measured.tested:
        unsettled = 1 + effect("remaining drift", drift, random=True)
        found["conductivity"] = estimate(measured.conductivity * unsettled, "W/m/K")
    elif measured.k and measured.section:
        found["conductivity"] = estimate(measured.conductivity, "W/m/K")
        if unit == "m":
            found["heat_transfer_coefficient"] = estimate(measured.coefficient * scale**2, "W/m^2/K")
    return found


def _check_main_result(measured: Measured, found: dict[str, Estimate], compared: bool, notes: Notes) -> None:
    """A test wire's conductivity, or else m. The precision of m counts only if no wire was `compared`."""
    main = found["conductivity" if measured.tested else "m"]
    what = f"{'conductivity' if measured.tested else 'decay constant'} of '{measured.wire.name}'"
    if not is_determined(main):
        notes.warn("undetermined", f"The {what} is not determined. {why_undetermined(main)} {_REMEDY}")
    elif measured.tested or not compared:
        check_precision(main, _REMEDY, notes, what)


def _result(measured: Measured, reference: Measured, found: dict[str, Estimate]) -> WireResult:
    """Without what is not determined. The standard's conductivity stands as it was stated."""
    as_stated = None if measured.tested else "conductivity"
    kept = {key: value for key, value in found.items() if is_determined(value) or key == as_stated}
    return WireResult(
        name=str(measured.wire.name),
        role="standard" if measured.wire.conductivity else "test",
        results=kept,
        fit=measured.decay.fit,
        worst_case=worst_case(reference, measured) if measured.tested and "conductivity" in kept else None,
    )
