"""A single probe's conductivity with its budget, and the other readings beside it."""

from irwire.core.arrays import Floats
from irwire.core.notes import Notes
from irwire.core.records import Alternative, Outcome
from irwire.core.stats.budget import estimate
from irwire.core.stats.determinacy import check_converged
from irwire.core.stats.windows import summarise
from irwire.electrical.hot_wire.budget.single_wire import widen_cylinder, widen_slope
from irwire.electrical.hot_wire.checks.shared import check_corrections, check_plausible, check_residuals
from irwire.electrical.hot_wire.fit.probe import ProbeFits
from irwire.electrical.hot_wire.results.shared import judge_precision, summarise_fit

_MODELS = {
    "slope": "The slope of the heating in log time.",
    "cooling-slope": "The slope of the cooling in log time.",
    "cylinder": "The whole curve, for a probe that stores heat behind a contact resistance.",
}
_NEEDS_SENSOR = (
    "A single wire cannot tell it from its own contact resistance; it takes a sensor at a distance."
)


def probe_outcome(fits: ProbeFits, times: Floats, temperatures: Floats, notes: Notes) -> Outcome:
    power, values, summaries = fits.problem.inputs["power_per_length"], {}, {}
    for name, slope in fits.slopes.items():
        inside = slope.phase.within(slope.window)
        at, measured = slope.phase.times[inside], slope.phase.temperatures[inside]
        values[name] = slope.conductivity(power)
        summaries[name] = summarise(name, at, measured, slope.line(at), ("s", "K"))
    if fits.cylinder:
        values["cylinder"] = fits.cylinder.best.uncertain["conductivity"]
        summaries["cylinder"] = summarise_fit(fits.cylinder.best, times, temperatures)
    if fits.cylinder and fits.chosen == "cylinder":
        check_converged(fits.cylinder.best.fit.converged, notes)
        check_residuals(notes, fits.cylinder.best)
        check_corrections(notes, fits.cylinder.best)
        conductivity = estimate(widen_cylinder(fits.cylinder, notes), "W/m/K")
    else:
        if fits.problem.may_drift and not fits.slopes[fits.chosen].phase.drift.std_dev:
            notes.remark(
                "drift-unknown", "The log has too little baseline to show a drift, so none is taken off."
            )
        conductivity = estimate(widen_slope(fits, values[fits.chosen], notes), "W/m/K")
    own = {name: estimate(value, "W/m/K") for name, value in values.items()}
    judge_precision(own[fits.chosen], conductivity, notes, given=fits.window_given)
    check_plausible(notes, "conductivity", conductivity.value)
    return Outcome(
        results={"conductivity": conductivity},
        fit=summaries[fits.chosen],
        alternatives=tuple(
            Alternative(
                name=name, results={"conductivity": found}, fit=summaries[name], comment=_MODELS[name]
            )
            for name, found in own.items()
        ),
        undetermined=dict.fromkeys(("diffusivity", "volumetric_heat_capacity"), _NEEDS_SENSOR),
    )
