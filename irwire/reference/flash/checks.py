"""The conditions under which a shot can be trusted, and what was done with its readings."""

from dataclasses import replace

import numpy as np

from irwire.core.notes import Notes
from irwire.core.signal.binning import block_means
from irwire.core.stage import Stage
from irwire.core.stats.determinacy import check_converged
from irwire.reference.flash.experiment import FlashExperiment, Pulse
from irwire.reference.flash.fit.problem import USUAL_ASPECT
from irwire.reference.flash.fit.stage import SAME_INSTANT, FittedShot

# In half times. An adiabatic disc has by then made 97 % of its rise, so a shorter record shows no cooling.
_SHORTEST_RECORD = 3.0
_LONGEST_PULSE = 1.0  # in half times; a triangle taken for a rectangle then costs about 2 %
# Of the rise. A pattern of this size can hide an error of about 2 % in the diffusivity.
_MOST_PATTERN = 0.005
_PATTERN_BLOCKS = 3  # to a half time: shorter than any feature of the curve, and longer than most hum
_NOISE_ALLOWANCE = 4.0  # times the variance that white noise would give, since real noise is correlated
_MOST_DISAGREEMENT = 0.02  # between a given model and the automatic one; twice a good instrument's scatter
_NOTICEABLE = 0.002  # of a result; the thickness is seldom known well enough for less to matter


class CheckShot(Stage):
    """Check the record's length, the pulse and the residuals, and say what was fitted and left out."""

    def __call__(self, fitted: FittedShot, experiment: FlashExperiment, notes: Notes) -> None:
        check_shot(fitted, experiment.pulse, notes)
        _note_rim(fitted, notes)


def check_shot(fitted: FittedShot, pulse: Pulse, notes: Notes) -> None:
    check_converged(fitted.solution.fit.converged, notes)
    _check_start(fitted, pulse, notes)
    _check_lengths(fitted, notes)
    if _check_given_model(fitted, notes):
        _check_residuals(fitted, notes)
    _note_effects(fitted, notes)
    _note_readings(fitted, notes)


def _check_lengths(fitted: FittedShot, notes: Notes) -> None:
    problem, values, half_time = fitted.solution.problem, fitted.solution.values, fitted.half_time
    length = (fitted.seconds(problem.time)[-1] - fitted.start) / half_time
    notes.check(
        "short-record",
        "length of the record after the shot, in half times",
        length,
        at_least=_SHORTEST_RECORD,
        warning=f"The fitted readings end {length:.1f} half times after the shot, before the cooling shows, "
        f"so the heat loss is hardly known. Record for {10 * half_time:.2g} s.",
    )
    duration = (values["duration"] + values["pulse"]) * problem.guess.half_time
    share = duration / (half_time - duration / 2)
    notes.check(
        "long-pulse",
        "length of the pulse, in half times",
        share,
        at_most=_LONGEST_PULSE,
        warning=f"The pulse lasts for {share:.1f} half times, so the result depends on its exact shape, "
        "which the uncertainty does not cover. Use a shorter pulse or a thicker sample.",
    )


def _check_start(fitted: FittedShot, pulse: Pulse, notes: Notes) -> None:
    expected = pulse.expected_start
    if abs(fitted.start - expected.value) <= SAME_INSTANT * fitted.half_time + 3 * expected.u:
        return
    if pulse.start:
        notes.warn(
            "input-disagrees",
            f"The record puts the shot at {fitted.start:.6g} s, and pulse.start at {expected.value:.6g} s. "
            "The record was followed. Check that key and the unit of the times.",
        )
    elif fitted.shot.time[0] > fitted.start - SAME_INSTANT * fitted.half_time:
        notes.warn(
            "shot-unseen",
            f"The curve's shape puts the shot at {fitted.start:.6g} s, not at zero, and no baseline confirms "
            "it. Check in the figure that the fit follows the rear face and not the pulse's glare. Then give "
            "pulse.start, or leave the glare out with stages.fit.window.",
        )


def _check_given_model(fitted: FittedShot, notes: Notes) -> bool:
    if fitted.solution is fitted.automatic:
        return True
    change = fitted.solution.values["rate"] / fitted.automatic.values["rate"] - 1
    return notes.check(
        "better-model",
        "difference between the given model and the automatic one",
        100 * abs(change),
        at_most=100 * _MOST_DISAGREEMENT,
        unit="%",
        warning=f"The given model is {change:+.1%} from the one that the record calls for. Leave out "
        "stages.fit.model, unless you must quote this one.",
    )


def _check_residuals(fitted: FittedShot, notes: Notes) -> None:
    problem, values = fitted.solution.problem, fitted.solution.values
    time, counts, weighted = (
        problem.time[problem.used],
        problem.counts[problem.used],
        problem.residuals(values),
    )
    sizes, sums, readings = block_means(time * _PATTERN_BLOCKS, weighted * np.sqrt(counts), counts)
    from_noise = np.mean(np.diff(weighted) ** 2) / 2 / (sizes * readings)
    excess = np.mean((sums / readings) ** 2 - _NOISE_ALLOWANCE * from_noise)
    pattern = max(float(excess), 0.0) ** 0.5
    notes.check(
        "poor-fit",
        "pattern in the residuals beyond the noise, over the rise",
        100 * pattern,
        at_most=100 * _MOST_PATTERN,
        unit="%",
        warning=f"The signal departs from the model by {pattern:.1%} of its rise, beyond the noise, so the "
        "diffusivity may be off by more than its uncertainty. Look at the residuals. An unsteady furnace, a "
        "second shot, light that passes the disc, an uneven beam or a layered sample can cause this.",
    )


def _note_effects(fitted: FittedShot, notes: Notes) -> None:
    solution, values = fitted.solution, fitted.solution.values
    problem = solution.problem
    disc, unit = problem.disc(values), problem.guess.half_time
    found = {
        "loss": f"heat loss, with a Biot number of {disc.biot:.2g}",
        "rim": f"a Biot number of {disc.rim_biot:.2g} for the rim",
        "pulse": f"a pulse of {(values['duration'] + values['pulse']) * unit:.3g} s",
        "delay": f"the shot at {fitted.start:.6g} s",
        "drift": f"a drift of {values['drift']:.2%} of the rise in each half time",
        "glare": "glare that fades after the pulse",
        "step": f"a lasting step of {values['step']:.1%} of the peak at the shot",
        "absorption": f"absorption of {disc.absorption:.1%} of the pulse in depth, which makes a jump",
        "exchange": f"radiation through the disc, which makes it jump by {disc.exchange:.1%}",
    }
    if said := [words for name, words in found.items() if name in solution.present]:
        notes.remark("effects-fitted", f"The fit includes {'; '.join(said)}.")
    if not problem.has_baseline:
        notes.remark(
            "no-baseline",
            "There are no readings before the shot, so the starting level was fitted, and a jump at the shot "
            "would go unseen.",
        )


def _note_readings(fitted: FittedShot, notes: Notes) -> None:
    problem, values = fitted.solution.problem, fitted.solution.values
    if count := int(fitted.spikes.sum() + problem.counts[~problem.used].sum()):
        notes.remark(
            "spikes-dropped", f"Spikes or the pulse's glare spoil {count} of the readings, left out."
        )
    if fitted.clipped.any():
        shot, guess = fitted.shot, problem.guess
        limit = (np.median(shot.signal[fitted.clipped]) - problem.level) / guess.height
        time = guess.elapsed(shot.time[fitted.clipped])
        if problem.curve(values, np.linspace(time[0], time[-1])).max() - limit > _MOST_PATTERN:
            notes.warn(
                "saturated",
                f"The signal stays at its limit for {fitted.clipped.sum()} readings, which were left out. A "
                "detector is seldom linear near its limit. Lower the gain or the pulse's energy.",
            )


def _note_rim(fitted: FittedShot, notes: Notes) -> None:
    solution = fitted.solution
    if solution.problem.aspect or "rim" in solution.present:
        return
    usual = replace(solution.problem, aspect=USUAL_ASPECT)
    change = (
        usual.solve(solution.present, solution.values, solution.noise).values["rate"]
        / solution.values["rate"]
        - 1
    )
    if abs(change) > _NOTICEABLE:
        notes.remark(
            "rim-unknown",
            f"No diameter is stated, so the rim loses no heat in the model. For a disc {2 / USUAL_ASPECT:g} "
            f"times as wide as it is thick, the diffusivity would change by about {change:+.1%}.",
        )
