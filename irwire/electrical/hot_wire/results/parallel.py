"""The parallel wire's results, with their budgets, and every other model beside them."""

from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.notes import Notes
from irwire.core.records import Alternative, Estimate, FitSummary, Outcome
from irwire.core.stage import Stage
from irwire.core.stats.budget import Uncertain, effect, estimate
from irwire.core.stats.determinacy import is_determined, why_undetermined
from irwire.electrical.hot_wire.budget.parallel import widen
from irwire.electrical.hot_wire.fit.parallel.curve import CurveFit, wires_capacity
from irwire.electrical.hot_wire.fit.parallel.nuisance import SWITCHING
from irwire.electrical.hot_wire.fit.parallel.stage import ModelFits, is_given
from irwire.electrical.hot_wire.model.iso import MOST_DEVIATION, mean_and_deviation
from irwire.electrical.hot_wire.read.data import Heating, TemperatureLog, since_switch_on
from irwire.electrical.hot_wire.read.picture import refusals_show
from irwire.electrical.hot_wire.results.shared import judge_precision, summarise_fit

_MODELS = {
    "M0": "ISO 8894-2: the mean of k(t) while θ(2t)/θ(t) falls from 2.4 to 1.5",
    "plateau": "The k(t) of ISO 8894-2, where it is flattest",
    "line-source": "A fit of the equation of ISO 8894-2, which has no wires",
    "M1": "With the heater's heat capacity and contact resistance",
    "M2": "M1 with a lag of the thermocouple",
    "coupled-semi-infinite": "Both wires store heat; the sample is semi-infinite",
    "coupled-fitted-faces": "Both wires store heat; the sample's faces are at a fitted distance",
    "coupled": "Both wires store heat; the sample's faces are where they were stated to be",
}
_UNITS = {"contact_resistance": "K m/W", "time_constant": "s"}


@dataclass(frozen=True)
class _Reading:
    values: dict[str, Uncertain]
    summary: FitSummary
    comment: str = ""


class StateResults(Stage):
    """Give the chosen model's results with their budgets, and all the models side by side."""

    def __call__(self, fits: ModelFits, log: TemperatureLog, heating: Heating, notes: Notes) -> Outcome:
        logged = since_switch_on(log, heating)
        readings = {name: _from_fit(fit, *logged) for name, fit in fits.curves.items()}
        readings |= {name: _from_standard(fits, name) for name in fits.readings}
        chosen = readings[fits.chosen]
        results, undetermined = _estimates(widen(chosen.values, fits, *logged, notes))
        own = estimate(chosen.values["conductivity"], "W/m/K")
        with refusals_show(log, heating):
            judge_precision(own, results["conductivity"], notes, given=is_given(fits))
        if why := undetermined.get("volumetric_heat_capacity"):
            notes.warn("undetermined", f"The heat capacity is left out. {why}")
        for name in _UNITS.keys() - results.keys() - undetermined.keys():
            undetermined[name] = f"The model {fits.chosen} does not have it."
        alternatives = [
            _alternative(name, readings.get(name), results["conductivity"].value, name == fits.chosen)
            for name in _MODELS
            if name in readings or name in ("M0", "plateau")
        ]
        return Outcome(
            results=results | _nuisance_results(fits, heating, notes),
            fit=chosen.summary,
            alternatives=tuple(alternatives),
            undetermined=dict(sorted(undetermined.items())),
        )


def _nuisance_results(fits: ModelFits, heating: Heating, notes: Notes) -> dict[str, Estimate]:
    values = fits.shown.uncertain
    results = {"oven_drift": estimate(values["drift"], "K/s")} if "drift" in values else {}
    for name in sorted(SWITCHING & fits.choice.problem.freed & fits.best.fit.values.keys()):
        time = results[name] = estimate(heating.switched_on.nominal_value + values[name], "s")
        notes.remark("switching-found", f"The fit gives {name} = {time.value:.2f} ± {2 * time.u:.2f} s.")
    return results


def _from_fit(found: CurveFit, times: Floats, temperatures: Floats) -> _Reading:
    values = dict(found.uncertain)
    if found.model.startswith("coupled"):
        values["time_constant"] = wires_capacity(values) * values["contact_resistance"] / 2
    return _Reading(values, summarise_fit(found.model, found, times, temperatures))


def _from_standard(fits: ModelFits, name: str) -> _Reading:
    curve, mask, inputs = fits.standard, fits.readings[name], fits.choice.problem.inputs
    times, ratios = curve.times[mask], curve.ratios[mask]
    power, distance = (inputs[key] / inputs[key].nominal_value for key in ("power_per_length", "distance"))

    spread = effect("spread of k(t)", 1.0)

    def mean(series: Floats) -> Uncertain:
        together = np.cov(series[mask], curve.conductivities[mask])[0, 1]
        return mean_and_deviation(times, series[mask])[0] + np.copysign(series[mask].std(), together) * spread

    conductivity, diffusivity = mean(curve.conductivities) * power, mean(curve.diffusivities) * distance**2
    deviation = mean_and_deviation(times, curve.conductivities[mask])[1]
    comment = f"The ratio runs from {ratios[0]:.2f} to {ratios[-1]:.2f}"
    comment += f", and k(t) is within {deviation:.1%} of its mean."
    if name == "M0":
        comment += f" The 5% rule of ISO 8894-2 {'accepts' if deviation <= MOST_DEVIATION else 'REJECTS'} it."
    window = float(times[0]), float(times[-1])
    summary = FitSummary(model=name, window=window, window_unit="s", points=len(times))
    values = {"conductivity": conductivity, "heat_capacity": conductivity / diffusivity}
    return _Reading(values, summary, comment)


def _estimates(values: dict[str, Uncertain]) -> tuple[dict[str, Estimate], dict[str, str]]:
    results = {
        "conductivity": estimate(values["conductivity"], "W/m/K"),
        "volumetric_heat_capacity": estimate(values["heat_capacity"], "J/m^3/K"),
        "diffusivity": estimate(values["conductivity"] / values["heat_capacity"], "m^2/s"),
    }
    results |= {name: estimate(values[name], unit) for name, unit in _UNITS.items() if name in values}
    undetermined = {
        name: f"{why_undetermined(found)} It is below {found.value + 2 * found.u:.2g} {found.unit}."
        for name, found in results.items()
        if name != "conductivity" and not is_determined(found)
    }
    return {name: found for name, found in results.items() if name not in undetermined}, undetermined


def _alternative(name: str, reading: _Reading | None, reported: float, chosen: bool) -> Alternative:
    if reading is None:
        why = "The heating is too short for it" if name == "M0" else "It does not level off here"
        return Alternative(name=name, comment=f"{_MODELS[name]}. {why}.")
    results = {
        key: found.model_copy(update={"budget": ()}) for key, found in _estimates(reading.values)[0].items()
    }
    difference = results["conductivity"].value / reported - 1
    differs = f"It differs from the result by {difference:+.1%}."
    standing = "This is the reported model." if chosen else differs
    comment = f"{_MODELS[name]}. {standing} {reading.comment}".strip()
    return Alternative(name=name, results=results, fit=reading.summary, comment=comment)
