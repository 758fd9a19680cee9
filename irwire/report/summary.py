"""What to say first about a result, whichever the method and whatever shows it."""

from dataclasses import dataclass

from irwire.core.records import Check, Estimate, FitSummary, Outcome, Record
from irwire.report import wording

# Of a limit. A figure this near it could fail when the experiment is repeated.
_MARGIN = 0.15


@dataclass(frozen=True)
class Finding:
    """One estimate. `wire` is empty for a method that has no wires."""

    key: str
    estimate: Estimate
    wire: str = ""
    standard: bool = False
    worst_case: float | None = None

    @property
    def name(self) -> str:
        return f"{self.wire}: {wording.label(self.key)}" if self.wire else wording.label(self.key)

    @property
    def aside(self) -> str:
        """The relative uncertainty and, where the method has one, the worst-case sum."""
        parts = [f"± {relative}"] if (relative := wording.relative(self.estimate)) else []
        if self.worst_case is not None:
            parts.append(f"worst-case sum {wording.percent(self.worst_case)} at k = 1")
        if self.standard and self.key == "conductivity":
            parts.append("the standard, as stated")
        return "; ".join(parts)


def findings(outcome: Outcome) -> list[Finding]:
    return [Finding(key, estimate) for key, estimate in outcome.results.items()] + [
        Finding(
            key,
            estimate,
            wire.name,
            wire.role == "standard",
            wire.worst_case if key == "conductivity" else None,
        )
        for wire in outcome.wires
        for key, estimate in wire.results.items()
    ]


def conductivities(outcome: Outcome) -> list[Finding]:
    """Those that were measured, which a standard's was not."""
    return [
        finding for finding in findings(outcome) if finding.key == "conductivity" and not finding.standard
    ]


def undetermined(outcome: Outcome, *, leading: bool) -> list[tuple[str, str]]:
    """The name and the reason of each conductivity that is not determined, or else of each other quantity."""
    return [
        (wording.label(key), reason)
        for key, reason in outcome.undetermined.items()
        if (key.rpartition(".")[2] == "conductivity") == leading
    ]


def headline(outcome: Outcome) -> list[Finding]:
    """The measured conductivities; failing those, each wire's diffusivity or m, or the first result.

    Nothing less than a diffusivity takes the place of a conductivity that is not determined.
    """
    everything = findings(outcome)
    diffusivities, ms = ([f for f in everything if f.wire and f.key == key] for key in ("diffusivity", "m"))
    lesser = [] if undetermined(outcome, leading=True) else ms or everything[:1]
    return conductivities(outcome) or diffusivities or lesser


def supporting(outcome: Outcome) -> list[Finding]:
    leading = headline(outcome)
    return [finding for finding in findings(outcome) if finding not in leading]


def budgeted(outcome: Outcome) -> list[Finding]:
    """The leading results whose uncertainty has parts to show."""
    return [f for f in headline(outcome) if any(line.contribution for line in f.estimate.budget)]


def fits(outcome: Outcome) -> list[tuple[str, FitSummary]]:
    """Each fit, with the name of its wire."""
    named = [("", outcome.fit), *((wire.name, wire.fit) for wire in outcome.wires)]
    return [(name, fit) for name, fit in named if fit]


def exact_inputs(outcome: Outcome) -> list[str]:
    """The inputs that were given no uncertainty, although the leading results depend on them."""
    lines = [line for finding in headline(outcome) for line in finding.estimate.budget]
    felt = [line for line in lines if line.sensitivity is None or abs(line.sensitivity) > 0.01]
    return list(dict.fromkeys(line.source for line in felt if line.exact))


def verdict(check: Check) -> str:
    """One of "failed", "marginal" and "passed"."""
    if not check.passed or check.value is None:
        return "passed" if check.passed else "failed"
    limits = [limit for limit in (check.at_least, check.at_most) if limit is not None]
    span = limits[1] - limits[0] if len(limits) == 2 else float("inf")
    near = any(abs(check.value - limit) < _MARGIN * min(abs(limit), span) for limit in limits)
    return "marginal" if near else "passed"


def checks_with(record: Record, *verdicts: str) -> list[Check]:
    """In the order of `verdicts`."""
    return [check for wanted in verdicts for check in record.checks if verdict(check) == wanted]


def subtitle(record: Record) -> str:
    at = f", at {wording.celsius(record.temperature)}" if record.temperature else ""
    return (record.title or record.method) + at
