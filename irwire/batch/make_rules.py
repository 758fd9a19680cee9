"""A batch as rules for make: one for each experiment, with its input files as prerequisites."""

import re
import shlex
from pathlib import Path

from irwire.analysis.freshness import also_read, watched_files
from irwire.batch.campaign import Job, find_jobs
from irwire.batch.order import prerequisites
from irwire.batch.overview import SUMMARY_FILE, overview_stamp
from irwire.core.records import RESULT_FILE
from irwire.report.manifest import read_manifest

# Make has no reliable way to spell other characters in a target or a prerequisite.
_SPELLABLE = re.compile(r"[\w./+,@-][\w./+,@ -]*(?<! )")


def make_rules(root: Path, out: Path, pipeline: Path | None, *, report: bool) -> str:
    """Where make cannot see a change (a deleted frame, a name it cannot spell), `outdated` stands for it."""
    jobs = find_jobs(root, out, pipeline)
    flags = [] if report else ["--no-report"]
    rules, targets = [], []
    changed = read_manifest(out).stamp != overview_stamp([job.name for job in jobs])
    before, _ = prerequisites(jobs)
    results = {job.name: job.out / RESULT_FILE for job in jobs}
    for number, job in enumerate(jobs, 1):
        stale = job.current_result(report=report) is None
        changed |= stale
        target = _spelt(results[job.name]) or (f"outdated-{number}" if stale else None)
        if target:
            command = _command("run", job.folder, job.out, job.pipeline, flags)
            needs = list(
                filter(None, map(_spelt, (*_inputs(job), *map(results.__getitem__, before[job.name]))))
            )
            if stale:
                needs.append("outdated")
            # The dash lets make go on after a failure; the summary then reports it, and fails.
            rules.append(
                f"{target}: {' '.join(needs)}\n\t-{command}\n" if command else f"{target}: outdated\n"
            )
            targets.append(target)
    if changed:
        targets.append("outdated")
    summary = _spelt(out / SUMMARY_FILE) or "summary"
    last = f"{summary}: {' '.join(targets)}\n\t{_command('batch', root, out, pipeline, flags)}\n"
    return "\n".join([f"IRWIRE ?= irwire\n.PHONY: all outdated\nall: {summary}\n", last, *rules])


def _inputs(job: Job) -> list[Path]:
    if job.source is None:
        return []
    read = also_read(read_manifest(job.out).stamp, job.source.folder)
    return [
        file
        for file in dict.fromkeys((*watched_files(job.source), *job.pipeline_files, *read))
        if file.exists()
    ]


def _spelt(path: Path) -> str | None:
    text = path.as_posix()
    return text.replace(" ", "\\ ") if _SPELLABLE.fullmatch(text) else None


def _command(verb: str, path: Path, out: Path, pipeline: Path | None, flags: list[str]) -> str | None:
    """None if a name holds a line break, which a recipe cannot. The closing batch then does the work."""
    place = path.as_posix()
    words = [verb, f"./{place}" if place.startswith("-") else place, "--out", out.as_posix(), *flags]
    line = shlex.join(words + (["--pipeline", pipeline.as_posix()] if pipeline else []))
    return None if re.search("[\r\n]", line) else "$(IRWIRE) " + line.replace("$", "$$")
