"""Whether the experiment, as it turned out, lies where the model holds and can tell the properties."""

import math
from collections.abc import Mapping

from irwire.core.notes import Notes
from irwire.core.records import Outcome
from irwire.core.stats.budget import Uncertain
from irwire.core.stats.determinacy import UNDETERMINED_FROM, check_converged, check_precision
from irwire.electrical.three_omega.budget import hidden_by_leads
from irwire.electrical.three_omega.fit.problem import LOG_K, SIDE_LOSS, specimen_of
from irwire.electrical.three_omega.fit.solve import Inversion, Solution
from irwire.electrical.three_omega.model.response import mean_rise
from irwire.electrical.three_omega.model.specimen import Specimen, corner_frequency, linearity_criterion
from irwire.electrical.wire.checks import (
    COLDEST_FOR_PLAUSIBILITY,
    check_biot,
    check_rise,
    electronic_conductivity,
)

_MOST_CRITERION = 1.0  # %; the limit of Ding et al. for the linear model
_RADIATION = 3.0  # W/m²/K: about what a wire loses in vacuum at room temperature
_MOST_HIDDEN_BY_LEADS = 0.02  # about the uncertainty that the diameter and the coefficient leave anyway
_MOST_SIDE_LOSS_SHARE = 0.1  # h is seldom known to 20 %, which then moves k by 2 %
_HEAT_CAPACITIES = (3e5, 5e6)  # J/m³/K; dense solids lie between 1 and 4.2 million, and porous fibres below
_LEAST_LORENZ_RATIO = 0.6  # metals reach about 0.9, and rms mistaken for peak halves that


def check_design(inversion: Inversion, outcome: Outcome, temperature: float, notes: Notes) -> None:
    best, wire = inversion.best, specimen_of(inversion.best.values)
    for reason in () if inversion.leads_seen else dict.fromkeys(outcome.undetermined.values()):
        names = " and the ".join(
            n.replace("_", " ") for n, why in outcome.undetermined.items() if why == reason
        )
        notes.warn("undetermined", f"The {names} cannot be determined. {reason}")
    if inversion.with_leads and inversion.leads_seen:
        _warn_of_leads(inversion.with_leads, notes)
    if "conductivity" in outcome.undetermined:
        return
    check_converged(best.fit.converged, notes)
    has_capacity = "volumetric_heat_capacity" in outcome.results
    _check_range(best, wire, has_capacity, notes)
    _check_ends(inversion, notes)
    _check_heating(inversion, wire, notes)
    _check_side_loss(best, wire, inversion.inputs, notes)
    if temperature > COLDEST_FOR_PLAUSIBILITY:
        _check_plausible(best, wire, has_capacity, temperature, notes)
    if "conductivity" in outcome.results and not notes.warnings:  # any other warning names the cause
        check_precision(outcome.results["conductivity"], "Raise the current, or average for longer.", notes)


def _warn_of_leads(with_leads: Solution, notes: Notes) -> None:
    wire = specimen_of(with_leads.values)
    if wire.lead:
        then = f", with k = {wire.conductivity:.4g} W/m/K" if LOG_K in with_leads.fit.values else ""
        notes.warn(
            "leads-unstated",
            "The sweep looks as if the ends of the wire warm up: copper leads of "
            f"{wire.lead.diameter * 1e6:.0f} µm fit it far better{then}. A result assumes ends at "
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


def _check_range(solution: Solution, wire: Specimen, has_capacity: bool, notes: Notes) -> None:
    frequency, corner = solution.problem.sweep.frequency, corner_frequency(wire)
    notes.check(
        "no-plateau",
        "lowest frequency over the corner frequency",
        frequency.min() / corner,
        at_most=1.0,
        warning=f"The sweep starts above the corner at {corner:.3g} Hz, so the losses are extrapolated and "
        f"small faults have a large effect. Extend it down to {corner / 5:.2g} Hz.",
    )
    if has_capacity:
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
    if math.isfinite(rise):  # semi-infinite leads that lose no heat have no mean temperature
        check_rise(rise, notes)


def _check_side_loss(
    solution: Solution, wire: Specimen, inputs: Mapping[str, Uncertain], notes: Notes
) -> None:
    fit, loss = solution.fit, wire.heat_transfer_coefficient
    check_biot(loss, wire.area, wire.perimeter, wire.conductivity, notes)
    if SIDE_LOSS in fit.values:
        notes.check(
            "weak-side-loss",
            "noise of the heat transfer coefficient over its value",
            fit.u(SIDE_LOSS) / max(loss, 1e-9),
            at_most=UNDETERMINED_FROM,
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


def _check_plausible(
    solution: Solution, wire: Specimen, has_capacity: bool, temperature: float, notes: Notes
) -> None:
    """Confusing rms with peak, or ω with 3ω, fits perfectly; only the size of the answer shows it."""
    advice = "Check rms against peak, the gains, the sizes, and that the frequency is that of the current."
    if has_capacity:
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
        electronic = electronic_conductivity(wire.resistance * wire.area / wire.length, temperature)
        notes.check(
            "implausible-conductivity",
            "conductivity over that of the Wiedemann–Franz law",
            wire.conductivity / electronic,
            at_least=_LEAST_LORENZ_RATIO,
            warning=f"The electrons alone should conduct about {electronic:.3g} W/m/K, well above the "
            f"result. {advice}",
        )
