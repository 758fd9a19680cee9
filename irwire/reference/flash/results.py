"""The diffusivity and what follows from it, with Parker's value beside it."""

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.records import Alternative, Estimate, FitSummary, Outcome
from irwire.core.stage import Stage
from irwire.core.stats.budget import Uncertain, effect, estimate, stated
from irwire.core.stats.determinacy import check_precision, is_determined, split_undetermined, why_undetermined
from irwire.core.stats.windows import summarise
from irwire.reference.flash.budget import rate_and_rise, stated_heat_capacity
from irwire.reference.flash.experiment import FlashExperiment
from irwire.reference.flash.fit.stage import FittedShot
from irwire.reference.flash.model import PARKER
from irwire.reference.flash.reference_shot import Calibration

# Where a result of a solid can lie: from half a soft polymer's diffusivity to twice diamond's, and from a
# light foam's heat capacity to twice that of water.
_PLAUSIBLE = {"diffusivity": (4e-8, 2.5e-3), "volumetric_heat_capacity": (1e4, 1e7)}
_REMEDY = "Record from before the shot until well after the peak, with a stronger pulse."


class StateResults(Stage):
    """Give the diffusivity and, with a heat capacity or a reference shot, the conductivity."""

    def __call__(
        self, fitted: FittedShot, calibration: Calibration | None, experiment: FlashExperiment, notes: Notes
    ) -> Outcome:
        sample = experiment.sample
        rate, rise = rate_and_rise(fitted.solution, experiment.pulse)
        thickness = stated("thickness", sample.thickness)
        diffusivity = rate * thickness**2
        found = {"diffusivity": estimate(diffusivity, "m^2/s")}
        if not is_determined(found["diffusivity"]):
            cause = f"The diffusivity cannot be determined. {why_undetermined(found['diffusivity'])}"
            raise IrwireError("k-undetermined", cause, _REMEDY, fitted.shot.path)
        product = calibration.product if calibration else None
        capacity = stated_heat_capacity(sample) if product is None else product / (thickness * rise)
        if capacity is None:
            message = "For a conductivity, give the sample's heat capacity or a [reference] shot."
            notes.remark("diffusivity-only", message)
        else:
            found = {"conductivity": estimate(diffusivity * capacity, "W/m/K"), **found}
            found["volumetric_heat_capacity"] = estimate(capacity, "J/m^3/K")
            if product is not None and sample.density:
                found["specific_heat"] = estimate(capacity / stated("density", sample.density), "J/kg/K")
        results, undetermined = split_undetermined(found, "Improve that input.")
        _check(results, undetermined, notes)
        alternatives = (_parker(fitted, diffusivity, sample.thickness.value),)
        return Outcome(
            results=results, fit=_summary(fitted), alternatives=alternatives, undetermined=undetermined
        )


def _check(results: dict[str, Estimate], undetermined: dict[str, str], notes: Notes) -> None:
    if "conductivity" in undetermined:
        notes.warn("undetermined", f"The conductivity is left out. {undetermined['conductivity']}")
    leading = next(iter(results))
    check_precision(results[leading], _REMEDY, notes, leading)
    for name, (low, high) in _PLAUSIBLE.items():
        if name in results and not low <= (found := results[name]).value <= high:
            notes.warn(
                "implausible",
                f"The {name.replace('_', ' ')} is {found.value:.2g} {found.unit}, and that of solids lies "
                f"between {low:g} and {high:g}. Check the units of the times, the thickness and the signal.",
            )
            return


def _summary(fitted: FittedShot) -> FitSummary:
    solution, problem = fitted.solution, fitted.solution.problem
    time = problem.time[problem.used]
    words = [effect.words for name, effect in problem.effects.items() if name in solution.present]
    summary = summarise(
        " + ".join(words if "loss" in solution.present else ["adiabatic", *words]),
        fitted.seconds(time),
        fitted.signal(problem.signal[problem.used]),
        fitted.signal(problem.curve(solution.values, time)),
        ("s", fitted.shot.unit or "1"),
    )
    return summary.model_copy(update={"points": int(problem.counts[problem.used].sum())})


def _parker(fitted: FittedShot, diffusivity: Uncertain, thickness: float) -> Alternative:
    """The half time is read off the curve that fits best, so noise, drift and a jump are taken off."""
    best = fitted.automatic
    half_time = best.problem.half_time(best.values) * best.problem.guess.half_time
    value = PARKER * thickness**2 / half_time
    relative = effect("as for the fitted model", diffusivity.std_dev / diffusivity.nominal_value)
    return Alternative(
        name="Parker's half time",
        results={"diffusivity": estimate(value * (1 + relative), "m^2/s")},
        comment=f"0.1388 L²/t½, with t½ = {half_time:.4g} s. It ignores the heat loss and the pulse, "
        f"and is {value / diffusivity.nominal_value - 1:+.1%} from the fitted model; for comparison only.",
    )
