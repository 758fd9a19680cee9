"""What the uncertainty holds besides the noise and the stated inputs."""

from dataclasses import replace

import numpy as np

from irwire.core.stats.budget import Uncertain, fitted
from irwire.core.stats.rivals import bias_shifts, noise_of_shift, values_of, with_effect
from irwire.electrical.three_omega.fit.problem import ALPHA, LOG_K, Solution, specimen_of
from irwire.electrical.three_omega.fit.solve import Inversion
from irwire.electrical.three_omega.fit.weights import relative_pattern
from irwire.electrical.three_omega.model.specimen import end_conductance, feedback_number

UNSTATED_LEADS = "leads not stated"
_LONGEST_LEAD = 0.3  # m; about the size of a vacuum chamber


def with_model_errors(inversion: Inversion) -> dict[str, Uncertain]:
    """The fitted values with their whole budgets."""
    best, other, leads = inversion.best, inversion.other_model, inversion.with_leads
    # A pattern does not average down: it counts as an error of that share in the whole signal.
    by_signal = best.fit.sensitivity(ALPHA) * best.values[ALPHA] * relative_pattern(best)
    shifts = {"misfit of the model": dict(zip(best.fit.values, by_signal, strict=True))}
    if leads:
        shifts[UNSTATED_LEADS] = bias_shifts(values_of(best.fit), values_of(leads.fit))
    if other and best.problem.linear:
        shifts["non-linear heating left out"] = bias_shifts(values_of(best.fit), values_of(other.fit), 0.0)
    numbers = fitted(best.fit, inversion.inputs)
    for source, shift in shifts.items():
        numbers = with_effect(numbers, source, shift)
    return numbers


def hidden_by_leads(best: Solution, leads: Solution) -> float:
    """The relative error in k from the thinnest leads that the noise could hide.

    Long leads also let the whole wire warm up, which scales the signal and so leaves no trace in its shape.
    """
    thinness = leads.fit.values["lead_thinness"] + 2 * leads.fit.u("lead_thinness")
    wire = specimen_of({**leads.values, "lead_thinness": thinness})
    assert wire.lead
    conductance = end_conductance(wire, replace(wire.lead, length=_LONGEST_LEAD), np.zeros(1))[0].real
    warming = abs(feedback_number(wire, float(best.problem.sweep.current.max()))) / (8 * conductance)
    return float(2 * noise_of_shift(best.fit.u(LOG_K), leads.fit.u(LOG_K)) + warming)
