"""What to say first about a result, whichever the method and whatever shows it."""

from dataclasses import dataclass

from irwire.core.records import Estimate, FitSummary, Outcome, Record
from irwire.report import wording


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


def headline(outcome: Outcome) -> list[Finding]:
    """The measured conductivities; failing those, each wire's m; failing that, the first result."""
    everything = findings(outcome)
    first = [] if "conductivity" in outcome.undetermined else everything[:1]
    return conductivities(outcome) or [f for f in everything if f.wire and f.key == "m"] or first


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


def subtitle(record: Record) -> str:
    at = f", at {wording.celsius(record.temperature)}" if record.temperature else ""
    return (record.title or record.method) + at
