"""The expected uncertainty is the analysis's own, on simulated runs of the plan."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.records import Estimate, Notice, Record
from irwire.report.summary import findings

_CLEARLY_OFF = 2.5  # standard uncertainties; the median of three sound runs passes it once in 4000


@dataclass(frozen=True)
class SimulatedRuns:
    expected: dict[str, Estimate]
    """The assumed values, with the uncertainties of the run whose conductivity had the median one."""
    warnings: tuple[Notice, ...]
    """Those that more than one run gave."""
    error: float
    """The median error of the conductivity, as a share of it. Every stated input was true."""

    def report(self, notes: Notes) -> dict[str, Estimate]:
        for warning in self.warnings:
            notes.warn(warning.code, f"A simulated run of this plan warns: {warning.message}")
        conductivity = self.expected["conductivity"]
        if abs(self.error) * conductivity.value > _CLEARLY_OFF * conductivity.u:
            notes.warn(
                "plan-biased",
                f"Simulated runs of this plan are {self.error:+.1%} off, which their uncertainty does not "
                "cover. Leave more of the settings to the plan, or use another method.",
            )
        return self.expected


def simulate_runs(
    run: Callable[[int], Record], truth: Mapping[str, float], runs: int, remedy: str
) -> SimulatedRuns:
    """`run` simulates and analyses with a seed. If most runs give no conductivity, the plan is refused."""
    results, failures = [], []
    for seed in range(runs):
        try:
            result = run(seed)
        except IrwireError as problem:
            failures.append(problem.cause)
        else:
            if "conductivity" in _estimates(result):
                results.append(result)
            else:
                failures.append("The conductivity is left undetermined.")
        if 2 * len(failures) > runs:
            raise unsuitable(f"A simulated run of the best plan gives no result. {failures[0]}", remedy)
    conductivities = [_estimates(result)["conductivity"] for result in results]
    typical = results[_median_index([found.u / found.value for found in conductivities])]
    errors = [found.value / truth["conductivity"] - 1 for found in conductivities]
    counts = Counter(code for result in results for code in {warning.code for warning in result.warnings})
    wordings: dict[str, Notice] = {}
    for warning in (warning for result in (typical, *results) for warning in result.warnings):
        wordings.setdefault(warning.code, warning)
    estimates = _estimates(typical)
    return SimulatedRuns(
        {name: _centred(estimates[name], value) for name, value in truth.items() if name in estimates},
        tuple(warning for code, warning in wordings.items() if counts[code] > 1),
        errors[_median_index(errors)],
    )


def unsuitable(cause: str, remedy: str) -> IrwireError:
    return IrwireError("unsuitable", cause, remedy)


def _estimates(result: Record) -> dict[str, Estimate]:
    return {finding.key: finding.estimate for finding in findings(result) if not finding.standard}


def _median_index(values: Sequence[float]) -> int:
    return sorted(range(len(values)), key=values.__getitem__)[len(values) // 2]


def _centred(found: Estimate, value: float) -> Estimate:
    return found.model_copy(update={"value": value})
