"""Whether the experiment, as it turned out, lies where the model holds and can tell the properties."""

import math
from collections.abc import Mapping

from irwire.core.notes import Notes
from irwire.core.stats.budget import Uncertain
from irwire.electrical.three_omega.fit.problem import LOG_C, LOG_K, SIDE_LOSS, specimen_of
from irwire.electrical.three_omega.fit.solve import Inversion, Solution
from irwire.electrical.three_omega.model.response import mean_rise
from irwire.electrical.three_omega.model.specimen import Specimen, corner_frequency, linearity_criterion
from irwire.electrical.three_omega.results import hidden_by_leads, undetermined

_MOST_CRITERION = 1.0
_RADIATION = 3.0  # W/m²/K: about what a wire loses in vacuum at room temperature
_MOST_RISE = 50.0
_MOST_HIDDEN_BY_LEADS = 0.02
_MOST_BIOT = 0.05
_MOST_SIDE_LOSS_SHARE = 0.1
_HEAT_CAPACITIES = (3e5, 5e6)
_LORENZ = 2.44e-8
_LEAST_LORENZ_RATIO = 0.6
_COLDEST_FOR_PLAUSIBILITY = 200.0


def check_design(
    inversion: Inversion, inputs: Mapping[str, Uncertain], temperature: float, notes: Notes
) -> None:
    best = inversion.best
    wire, missing = specimen_of(best.values), undetermined(best)
    for name, reason in missing.items():
        notes.warn("undetermined", f"The {name.replace('_', ' ')} cannot be determined. {reason}")
    if inversion.with_leads and inversion.leads_seen:
        _warn_of_leads(inversion.with_leads, notes)
    if "conductivity" in missing:
        return
    _check_range(best, wire, notes)
    _check_ends(inversion, notes)
    _check_heating(inversion, wire, notes)
    _check_side_loss(best, wire, inputs, notes)
    if temperature > _COLDEST_FOR_PLAUSIBILITY:
        _check_plausible(best, wire, temperature, notes)


def _warn_of_leads(with_leads: Solution, notes: Notes) -> None:
    wire = specimen_of(with_leads.values)
    if wire.lead:
        then = f", with k = {wire.conductivity:.4g} W/m/K" * (LOG_K in with_leads.fit.values)
        notes.warn(
            "leads-unstated",
            "The sweep looks as if the ends of the wire warm up: copper leads of "
            f"{wire.lead.diameter * 1e6:.0f} µm fit it far better{then}. The result assumes ends at "
            "ambient, and its uncertainty includes the difference. Describe the leads under [leads], or "
            "use thicker ones.",
        )


def _check_ends(inversion: Inversion, notes: Notes) -> None:
    best, leads = inversion.best, inversion.with_leads
    if "leads.diameter" in best.fit.fixed or inversion.leads_seen or LOG_K not in best.fit.values:
        return
    hidden = hidden_by_leads(best, leads) if leads else math.nan
    notes.check(
        "leads-unverified",
        "error in the conductivity that unstated leads could hide",
        hidden,
        at_most=_MOST_HIDDEN_BY_LEADS,
        warning="The result assumes that the ends of the wire stay at ambient, and this sweep cannot show "
        "whether they do. Thin leads make the conductivity read low. Describe them under [leads].",
    )


def _check_range(solution: Solution, wire: Specimen, notes: Notes) -> None:
    frequency, corner = solution.problem.sweep.frequency, corner_frequency(wire)
    notes.check(
        "no-plateau",
        "lowest frequency over the corner frequency",
        frequency.min() / corner,
        at_most=1.0,
        warning=f"The sweep starts above the corner at {corner:.3g} Hz, so the losses are extrapolated and "
        f"small faults have a large effect. Extend it down to {corner / 5:.2g} Hz.",
    )
    if LOG_C in solution.fit.values and "volumetric_heat_capacity" not in undetermined(solution):
        notes.check(
            "no-roll-off",
            "highest frequency over the corner frequency",
            frequency.max() / corner,
            at_least=1.0,
            warning=f"The sweep ends below the corner at {corner:.3g} Hz, so the heat capacity rests on a "
            f"slight change that the leads or a delay could also cause. Extend it up to {10 * corner:.2g} "
            "Hz.",
        )


def _check_heating(inversion: Inversion, wire: Specimen, notes: Notes) -> None:
    best, other = inversion.best, inversion.other_model
    current, linear = float(best.problem.sweep.current.max()), best.problem.response.linear
    criterion = linearity_criterion(wire, current)
    advice = 'Remove model = "linear", or lower the current.'
    within = notes.check(
        "non-linear",
        "linearity criterion LC",
        criterion,
        at_most=_MOST_CRITERION if linear else None,
        unit="%",
        warning=f"LC is {criterion:.1f} %: heating depends on temperature enough to put the linear model off "
        f"by about that much. {advice}",
    )
    if linear and within and wire.lead:
        gap = abs(specimen_of(other.values).conductivity / wire.conductivity - 1) if other else math.inf
        if gap > _MOST_CRITERION / 100:
            notes.warn(
                "non-linear",
                f"LC leaves out the leads; with them the linear model is off by over 1 %. {advice}",
            )
    rise = mean_rise(wire, float(best.problem.sweep.frequency.max()), current, linear=linear)
    if not math.isfinite(rise):  # endless leads that lose no heat have no mean temperature
        return
    notes.check(
        "large-rise",
        "mean temperature rise of the wire",
        rise,
        at_most=_MOST_RISE,
        unit="K",
        warning=f"The wire runs {rise:.0f} K above ambient, where its properties, its temperature "
        "coefficient and its radiation may differ from those assumed. Lower the current.",
    )


def _check_side_loss(
    solution: Solution, wire: Specimen, inputs: Mapping[str, Uncertain], notes: Notes
) -> None:
    fit, loss = solution.fit, wire.heat_transfer_coefficient
    biot = loss * wire.area / wire.perimeter / wire.conductivity
    notes.check(
        "thick-wire",
        "Biot number across the wire",
        biot,
        at_most=_MOST_BIOT,
        warning=f"The Biot number is {biot:.2g}, so the section is not at one temperature. Measure in "
        "vacuum.",
    )
    if SIDE_LOSS in fit.values:
        notes.check(
            "weak-side-loss",
            "noise of the heat transfer coefficient over its value",
            fit.u(SIDE_LOSS) / max(loss, 1e-9),
            at_most=0.5,
            warning="The side loss is too small to show beside conduction, so the heat transfer "
            "coefficient is only an upper limit. Use a longer wire.",
        )
    elif LOG_K in fit.values:
        share = abs(fit.sensitivity(SIDE_LOSS)[list(fit.values).index(LOG_K)]) * max(loss, _RADIATION)
        notes.check(
            "side-loss-matters",
            "share of the conductivity that depends on the side loss",
            share,
            at_most=None if inputs[SIDE_LOSS].std_dev else _MOST_SIDE_LOSS_SHARE,
            warning=f"A side loss of {max(loss, _RADIATION):.3g} W/m²/K moves the conductivity by about "
            f"{share:.0%}, one sweep cannot tell them apart, and the stated one counts as exact. Give "
            "heat_transfer_coefficient an uncertainty, or use a shorter wire, in vacuum.",
        )


def _check_plausible(solution: Solution, wire: Specimen, temperature: float, notes: Notes) -> None:
    """Confusing rms with peak, or ω with 3ω, fits perfectly; only the size of the answer shows it."""
    advice = "Check rms against peak, the gains, the sizes, and that the frequency is that of the current."
    if LOG_C in solution.fit.values and "volumetric_heat_capacity" not in undetermined(solution):
        notes.check(
            "implausible-heat-capacity",
            "volumetric heat capacity",
            wire.volumetric_heat_capacity,
            at_least=_HEAT_CAPACITIES[0],
            at_most=_HEAT_CAPACITIES[1],
            unit="J/m^3/K",
            warning=f"A heat capacity of {wire.volumetric_heat_capacity:.2g} J/m³/K is outside that of dense "
            f"solids. {advice}",
        )
    if LOG_K in solution.fit.values:
        electronic = _LORENZ * temperature * wire.length / (wire.resistance * wire.area)
        notes.check(
            "implausible-conductivity",
            "conductivity over that of the Wiedemann–Franz law",
            wire.conductivity / electronic,
            at_least=_LEAST_LORENZ_RATIO,
            warning=f"The electrons alone should conduct about {electronic:.3g} W/m/K, well above the "
            f"result. {advice}",
        )
