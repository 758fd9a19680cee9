"""The stopping rule: whether a recording suffices and, if not, how much more of it is needed.

Stopping at the first good look would favour looks that are good by chance (optional stopping). So, much as
in two-stage sampling, the first three quarters of the data must suffice on their own, and the result is
that of all the data. The rule judges uncertainties and warnings; it has no value that it hopes to see.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from irwire.core.records import Estimate
from irwire.report import summary, wording
from irwire.thermography.imaging.frames.steady_image import SteadyImages
from irwire.watch.look import Look

EARLIER_SHARE = 0.75
"""With less, confirming takes longer; with more, the two looks share their luck."""
LEAST_GAIN = 0.05
"""The last quarter lowers u by 13 % if it is all noise, and by 5 % if a third of its variance is."""
_LONGEST_EXTENSION = 3.0  # times the recording so far; two looks cannot tell the trend farther out
_CURED_BY_WAITING = {
    "not-steady": "the readings are still changing",
    "steady-unverified": "the recording is too short to show a steady state",
    "weak-signal": "the signal is still weak beside its noise",
    "no-roll-off": "the sweep has not reached the corner frequency",
    "imprecise": "the uncertainty is still large",
}
_CONFIRMING = "the result is being confirmed"

Estimates = dict[str, Estimate]


@dataclass(frozen=True)
class Verdict:
    suffices: bool
    reason: str
    more: float | None = None
    """The further data needed, as a share of what there is; None if that cannot be told."""
    usable: bool = False
    """More data might improve the result, but it has no fault that waiting would cure."""
    at_least: bool = False
    """`more` is only a lower bound."""


def judge(
    look: Look, look_at_first: Callable[[float], Look | None], precision: float | None = None
) -> Verdict:
    """`look_at_first` analyses a share of the data. `precision` is a relative expanded uncertainty."""
    quarter = 1 / EARLIER_SHARE - 1
    if fault := _fault(look):
        wait = _wait_for_steady_state(look)
        return Verdict(False, fault, max(wait, quarter) if wait else None)
    now = _leading(look)
    usable = precision is None or _reaches(now, precision)
    before = _comparable(look_at_first(EARLIER_SHARE), now)
    if before is None:
        return Verdict(False, _CONFIRMING, quarter, usable, at_least=not usable)
    # For pure noise this difference is independent of the later value, so the test cannot bias it.
    if any(abs(now[name].value - before[name].value) > now[name].u for name in now):
        return Verdict(False, "the result is still moving", quarter, usable, at_least=True)
    if precision and usable and _reaches(before, precision):
        return Verdict(True, f"the uncertainty is within ± {wording.percent(precision)}", 0.0, True)
    if precision and usable:
        return Verdict(False, _CONFIRMING, quarter, True)
    more = max(_more_for(precision, before[name], now[name]) for name in now) if precision else math.inf
    if more <= _LONGEST_EXTENSION:
        return Verdict(False, "the uncertainty is still falling", (1 + more) / EARLIER_SHARE - 1)
    # An uncertainty that rests on noise is noisy itself, and can be level between two looks by chance.
    if not _is_level(before, now) or (
        any(map(_rests_on_noise, now.values()))
        and not _is_level(_comparable(look_at_first(EARLIER_SHARE**2), now), before)
    ):
        return Verdict(False, "the uncertainty is still changing", quarter, usable, at_least=True)
    missed = f", although ± {wording.percent(precision)} was not reached" if precision else ""
    return Verdict(True, f"more data would not lower the uncertainty{missed}", 0.0, True)


def _fault(look: Look) -> str | None:
    if "conductivity" in look.outcome.undetermined or not _leading(look):
        return "the conductivity is not determined yet"
    codes = {warning.code for warning in look.notes.warnings}
    return next((reason for code, reason in _CURED_BY_WAITING.items() if code in codes), None)


def _leading(look: Look) -> Estimates:
    return {finding.name: finding.estimate for finding in summary.headline(look.outcome)}


def _comparable(earlier: Look | None, now: Estimates) -> Estimates | None:
    """An earlier look's results, if they are sound and of the same quantities."""
    return (
        _leading(earlier)
        if earlier and not _fault(earlier) and _leading(earlier).keys() == now.keys()
        else None
    )


def _expanded(estimate: Estimate) -> float:
    return wording.COVERAGE_FACTOR * estimate.u / abs(estimate.value) if estimate.value else math.inf


def _reaches(estimates: Estimates, precision: float) -> bool:
    return all(_expanded(estimate) <= precision for estimate in estimates.values())


def _is_level(before: Estimates | None, now: Estimates) -> bool:
    return before is not None and all(abs(now[n].u - before[n].u) <= LEAST_GAIN * before[n].u for n in now)


def _rests_on_noise(estimate: Estimate) -> bool:
    """Whether the budget's random lines would let the last quarter gain `LEAST_GAIN`."""
    noise = sum(line.contribution**2 for line in estimate.budget if line.random)
    return noise * (1 / EARLIER_SHARE - 1) > 2 * LEAST_GAIN * estimate.u**2


def _wait_for_steady_state(look: Look) -> float:
    settlings = [
        view.settling for run in look.runs if (images := run.get(SteadyImages)) for view in images.views
    ]
    # n frames span n − 1 intervals, and the share is one of frames.
    shares = (
        each.wait / each.times[-1] * (1 - 1 / len(each.times)) for each in settlings if each.times[-1] > 0
    )
    return float(max(shares, default=0.0))


def _more_for(precision: float, before: Estimate, now: Estimate) -> float:
    """The further share of data that reaches `precision`, by u² = floor² + noise²/n through the two looks."""
    earlier, later = _expanded(before) ** 2, _expanded(now) ** 2
    noise = min((earlier - later) / (1 / EARLIER_SHARE - 1), later)
    room = precision**2 - (later - noise)
    return noise / room - 1 if room > 0 else math.inf
