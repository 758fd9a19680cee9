"""The conductivity and the contact resistance, or the bound that one thickness gives."""

import numpy as np

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.plausible import is_plausible
from irwire.core.records import Alternative, Estimate, FitSummary, Outcome
from irwire.core.stage import Stage
from irwire.core.stats.budget import estimate
from irwire.core.stats.determinacy import check_precision, require_determined
from irwire.core.stats.windows import summarise
from irwire.reference.heat_flux.experiment import HeatFluxExperiment
from irwire.reference.heat_flux.fit import Line

_RESISTANCE = "m^2 K/W"
_REMEDY = "Use discs whose thicknesses differ more, and measure those well."


class StateResults(Stage):
    """Give the conductivity and the contact resistance; from one thickness, only a lower bound."""

    def __call__(self, line: Line, experiment: HeatFluxExperiment, notes: Notes) -> Outcome:
        apparent = estimate(line.thicknesses[-1] / line.resistances[-1], "W/m/K")
        if line.slope is None:
            return _bound(line, apparent, notes)
        if line.slope.nominal_value <= 0:
            _refuse(line, experiment)
        results = {"conductivity": estimate(1 / line.slope, "W/m/K")}
        require_determined(results["conductivity"], _REMEDY)
        check_precision(results["conductivity"], _REMEDY, notes)
        _check_plausible(results["conductivity"], notes)
        if len(line.discs) > 1:
            results["contact_resistance"] = estimate(line.contacts, _RESISTANCE)
        comment = (
            f"q d/ΔT of the thickest disc. It counts the contacts as material, and is "
            f"{apparent.value / results['conductivity'].value - 1:+.1%} from the line; for comparison only."
        )
        alone = Alternative(name="without the contacts", results={"conductivity": apparent}, comment=comment)
        return Outcome(results=results, fit=_summary(line), alternatives=(alone,))


def _bound(line: Line, apparent: Estimate, notes: Notes) -> Outcome:
    why = (
        f"One thickness cannot tell the contacts from the material, so it gives only a lower bound, "
        f"{apparent.value:.3g} W/m/K. Measure a disc two or three times as thick, or state "
        "contact_resistance under [sample]."
    )
    notes.warn("one-thickness", why)
    _check_plausible(apparent, notes)
    results = {
        "conductivity_lower_bound": apparent,
        "total_resistance": estimate(line.resistances[0], _RESISTANCE),
    }
    return Outcome(results=results, undetermined={"conductivity": why})


def _refuse(line: Line, experiment: HeatFluxExperiment) -> None:
    listed = ", ".join(f"{disc.resistance:.3g} m²K/W at {1e3 * disc.thickness:.4g} mm" for disc in line.discs)
    if experiment.sample.contact_resistance:
        cause = f"The stated contact resistance leaves nothing for the material: the discs have {listed}."
        raise IrwireError("k-undetermined", cause, "Check contact_resistance and its unit.")
    cause = f"The resistance does not grow with the thickness: it is {listed}."
    raise IrwireError("k-undetermined", cause, f"Check that each disc has its own thickness. {_REMEDY}")


def _check_plausible(conductivity: Estimate, notes: Notes) -> None:
    if not is_plausible("conductivity", conductivity.unit, conductivity.value):
        notes.warn(
            "implausible",
            f"The conductivity is {conductivity.value:.2g} W/m/K, which no material has. Check the units of "
            "the thickness, the flux and the area.",
        )


def _summary(line: Line) -> FitSummary:
    thickness, resistance = np.array([(disc.thickness, disc.resistance) for disc in line.discs]).T
    summary = summarise("linear", thickness, resistance, line.modelled(thickness), ("m", _RESISTANCE))
    # A line passes through two points whatever the truth.
    unknown = dict.fromkeys(("r_squared", "residual_rms", "residual_unit")) if len(thickness) < 3 else {}
    return summary.model_copy(update=unknown)
