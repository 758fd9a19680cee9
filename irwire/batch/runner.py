"""Runs a batch. Workers only compute; this process alone writes, so stopping it stops all writing."""

import os
import signal
import threading
import time
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from irwire.analysis.failures import explain, traceback_wanted
from irwire.api import run
from irwire.batch.campaign import BatchEntry, Job, find_jobs
from irwire.batch.order import prerequisites, waves
from irwire.batch.overview import overview
from irwire.core.errors import IrwireError
from irwire.core.progress import track
from irwire.core.records import RESULT_FILE
from irwire.report.folder import REFUSAL_FOLDER, Delivery, deliver, discard, mark_outdated
from irwire.report.refusal import save_picture
from irwire.result import delivery_of, load_result

_Finished = tuple[Job, Delivery | IrwireError]


def run_batch(
    root: str | Path,
    out: str | Path,
    *,
    jobs: int | None = None,
    pipeline: str | Path | None = None,
    report: bool = True,
    force: bool = False,
) -> list[BatchEntry]:
    """Analyse every experiment below `root` that has changed, and write the results and a summary to `out`.

    `jobs` is the number of processes, by default one for each core. With `force`, all are analysed again.
    """
    found = find_jobs(Path(root), Path(out), Path(pipeline) if pipeline else None)
    entries: dict[str, BatchEntry] = {}
    needs, cycles = prerequisites(found)
    for wave in waves(needs):
        ready = [job for job in found if job.name in wave]
        for job in ready:
            if job.name in cycles:
                entries[job.name] = _store(job, cycles[job.name])
            elif result := None if force else job.current_result(report=report):
                entries[job.name] = BatchEntry(job.name, job.method, result, reused=True)
        stale = [job for job in ready if job.name not in entries]
        for _, (job, made) in zip(track(stale, "Experiments"), _finished(stale, jobs, report), strict=True):
            entries[job.name] = _store(job, made)
    ordered = [entries[job.name] for job in found]
    deliver(replace(overview(ordered, Path(root).resolve().name, report=report), owner=Path(root)), Path(out))
    return ordered


def _store(job: Job, made: Delivery | IrwireError) -> BatchEntry:
    if isinstance(made, IrwireError):
        with suppress(IrwireError, OSError):
            mark_outdated(job.out, RESULT_FILE)
            if made.picture:
                made.remedy += f" This picture shows what was found: {save_picture(made.picture, job.out)}"
        return BatchEntry(job.name, job.method, error=made)
    try:
        deliver(made, job.out)
        discard(job.out / REFUSAL_FOLDER)
    except IrwireError as problem:
        return BatchEntry(job.name, job.method, error=problem)
    result = load_result(job.out)
    return BatchEntry(job.name, result.method, result)


def _finished(stale: Sequence[Job], jobs: int | None, report: bool) -> Iterator[_Finished]:
    """Each job as it ends. If a worker dies, the rest run one by one, so that only the culprit fails."""
    import joblib

    waiting = {job.name: job for job in stale}
    workers = min(jobs or joblib.cpu_count(), len(stale))
    with suppress(BrokenExecutor):
        for job, made in _in_workers(stale, workers, report) if stale else ():
            del waiting[job.name]
            yield job, made
    for job in waiting.values():
        try:
            yield from _in_workers([job], workers, report)
        except BrokenExecutor:
            cause = "The process that analysed it was ended, perhaps for want of memory."
            yield job, IrwireError("worker-died", cause, "Run it alone with `irwire run`.", job.folder)


def _in_workers(stale: Sequence[Job], workers: int, report: bool) -> Iterator[_Finished]:
    import joblib

    parallel = joblib.Parallel(
        workers, return_as="generator_unordered", batch_size=1, initializer=_serve, initargs=(os.getpid(),)
    )
    return parallel(joblib.delayed(_analyse)(job, report, Path.cwd()) for job in stale)


def _analyse(job: Job, report: bool, working_folder: Path) -> _Finished:
    os.chdir(working_folder)  # a worker may be left over from an earlier batch
    try:
        return job, delivery_of(run(job.folder, pipeline=job.pipeline), report=report)
    except Exception as problem:
        return job, explain(problem)


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if not traceback_wanted():
        warnings.simplefilter("ignore")
    if os.name == "posix":  # elsewhere the parent's number says nothing about whether it lives
        threading.Thread(target=watch, daemon=True).start()
