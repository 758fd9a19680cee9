"""The order of a batch: an experiment comes after those that it takes values from."""

from collections.abc import Sequence
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter

from irwire.analysis.links import links_in
from irwire.batch.campaign import Job
from irwire.core.errors import IrwireError
from irwire.core.records import RESULT_FILE


def prerequisites(jobs: Sequence[Job]) -> tuple[dict[str, list[str]], dict[str, IrwireError]]:
    """For each job, the jobs to do before it; and an error for each that lies on a cycle, and so has none."""
    by_path = {path.resolve(): job.name for job in jobs for path in (job.folder, job.out / RESULT_FILE)}
    needs: dict[str, list[str]] = {job.name: [] for job in jobs}
    for job in jobs:
        with suppress(IrwireError):  # running the job tells of it
            for link in links_in(job.source.content, job.source.folder) if job.source else ():
                if name := by_path.get(link.path.resolve()) or by_path.get(link.experiment() or link.path):
                    needs[job.name].append(name)
    errors: dict[str, IrwireError] = {}
    while cycle := _cycle_in(needs):
        cause = f"The experiments take their values from each other in a circle: {' → '.join(cycle)}."
        errors |= dict.fromkeys(
            cycle, IrwireError("chain-cycle", cause, "Give one of them a value of its own.")
        )
        needs |= {name: [] for name in cycle}
    return needs, errors


def waves(needs: dict[str, list[str]]) -> list[tuple[str, ...]]:
    """Groups of jobs that can run together, in order."""
    sorter, groups = TopologicalSorter(needs), []
    sorter.prepare()
    while ready := sorter.get_ready():
        groups.append(ready)
        sorter.done(*ready)
    return groups


def _cycle_in(needs: dict[str, list[str]]) -> list[str]:
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as problem:
        return list(reversed(problem.args[1]))
    return []
