"""A single probe's conductivity with its budget, and the other readings beside it."""

from irwire.core.notes import Notes
from irwire.core.records import Alternative, Outcome
from irwire.core.stats.budget import estimate
from irwire.core.stats.windows import summarise
from irwire.electrical.hot_wire.budget.probe import widen_cylinder, widen_slope
from irwire.electrical.hot_wire.checks.probe import check_cylinder, remark_on_slope
from irwire.electrical.hot_wire.checks.shared import check_plausible
from irwire.electrical.hot_wire.fit.probe.model_choice import ProbeFits
from irwire.electrical.hot_wire.results.shared import judge_precision, summarise_fit

_MODELS = {
    "slope": "The slope of the heating in log time.",
    "cooling-slope": "The slope of the cooling in log time.",
    "cylinder": "The whole curve, with the probe's own heat, its contact and a drift.",
}
_NEEDS_SENSOR = (
    "A single wire cannot tell it from its own contact resistance; it takes a sensor at a distance."
)


def probe_outcome(fits: ProbeFits, notes: Notes) -> Outcome:
    problem, cylinder, values, summaries = fits.problem, fits.cylinder, {}, {}
    for name, slope in fits.slopes.items():
        inside = slope.phase.within(slope.window)
        at, measured = slope.phase.times[inside], slope.phase.temperatures[inside]
        values[name] = slope.conductivity
        summaries[name] = summarise(name, at, measured, slope.line(at), ("s", "K"))
    if cylinder:
        values["cylinder"] = cylinder.best.conductivity
        summaries["cylinder"] = summarise_fit("cylinder", cylinder.best, problem.times, problem.temperatures)
    if cylinder and fits.chosen == "cylinder":
        check_cylinder(cylinder, notes)
        conductivity = estimate(widen_cylinder(cylinder), "W/m/K")
    else:
        remark_on_slope(fits, notes)
        conductivity = estimate(widen_slope(fits, notes), "W/m/K")
    own = {name: estimate(value, "W/m/K") for name, value in values.items()}
    judge_precision(own[fits.chosen], conductivity, notes, given=fits.obeyed)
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
