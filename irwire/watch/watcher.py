"""Analyses an experiment again whenever its data have grown, until they suffice."""

import time
from dataclasses import replace
from pathlib import Path

from irwire import api
from irwire.analysis.failures import explain
from irwire.analysis.source import Source, read_source
from irwire.core.errors import IrwireError
from irwire.core.files import natural_key
from irwire.core.records import Notice
from irwire.readers.intake import taking_in
from irwire.report.wording import counted
from irwire.result import Result
from irwire.watch.arrivals import LONG_SILENCE, SHORT_SILENCE, Arrivals
from irwire.watch.look import Look, look_at, prepared
from irwire.watch.portion import Portion
from irwire.watch.status import Status, duration, status_of
from irwire.watch.stopping import Verdict

POLL_INTERVAL = 0.5
"""Seconds; as quick as a person at the bench would notice."""


class Watcher:
    """`precision` is the relative expanded uncertainty at which to stop."""

    def __init__(self, path: Path, precision: float | None = None) -> None:
        self._path, self._precision = path, precision
        self._source = read_source(path)
        _require_sound_settings(self._source)
        self._arrivals = Arrivals(spill=True)
        self._portion = Portion(self._arrivals)
        self._started = time.monotonic()
        self._first_count: tuple[float, int] | None = None
        self.look: Look | None = None
        self.refusal: IrwireError | None = None
        self.status: Status | None = None

    def poll(self) -> bool:
        """Analyse what has arrived, if anything is new, and say whether it was."""
        said = str(self.refusal)
        try:
            source = read_source(self._path)
            if not self._arrivals.scan(source) and source == self._source and self.status:
                return False
            self._analyse(source)
        except Exception as problem:  # a few frames can trip any stage, and the next may mend it
            self.look, self.refusal = None, explain(problem)
            waiting = Status(
                Verdict(False, "there is no result yet"), self._portion.count, self._portion.noun
            )
            before, self.status = self.status, waiting
            return before != waiting or said != str(self.refusal)
        return True

    def ending(self) -> str | None:
        """Why watching is over, once it is."""
        if self.status is None:
            return None
        if self.status.verdict.suffices:
            return self.status.verdict.reason
        # Files may be old because the recording has paused, so a doubtful result gets the whole silence.
        usable = self.status.verdict.usable
        waited = usable or time.monotonic() - self._started > LONG_SILENCE
        if (
            self.status.count
            and waited
            and self._arrivals.has_ended(SHORT_SILENCE if usable else LONG_SILENCE)
        ):
            return f"no data came for {duration(self._arrivals.idle())}"
        return None

    def result(self, ending: str) -> Result:
        """The usual result, for the data of the last look."""
        return result_so_far(self._path, self._portion, ending)

    def latest_result(self, ending: str) -> Result:
        """The usual result, for all that has arrived by now."""
        self._arrivals.scan(read_source(self._path))
        return result_so_far(self._path, Portion(self._arrivals), ending)

    def close(self) -> None:
        self._arrivals.close()

    def _analyse(self, source: Source) -> None:
        self._source, self._portion = source, Portion(self._arrivals)
        with taking_in(self._portion):
            look = look_at(source)
        status = status_of(look, self._portion, source, self._arrivals, self._precision)
        self.look, self.refusal = look, None
        self.status = replace(status, seconds_each=status.seconds_each or self._pace(status.count))

    def _pace(self, count: int) -> float | None:
        """The seconds that a frame or a row has taken to arrive."""
        now = time.monotonic()
        then, first = self._first_count = self._first_count or (now, count)
        return (now - then) / (count - first) if count > first else None


def result_so_far(path: Path, portion: Portion, ending: str) -> Result:
    with taking_in(portion):
        # With a pipeline of its own, a batch will not take this for the result of the whole folder.
        result = api.run(path, pipeline=lambda stages: stages)
    message = f"Watching ended after {counted(portion.count, portion.noun)}: {ending}."
    if portion.unfinished:
        first = min(portion.unfinished, key=natural_key)
        message += f" What was still being written, in {first.name} and after it, is left out."
    note = Notice(code="watch-ended", message=message)
    return result.model_copy(update={"remarks": (*result.remarks, note)})


def _require_sound_settings(source: Source) -> None:
    """No amount of waiting mends the experiment file. Its data, though, need not be there yet."""
    try:
        prepared(source)
    except IrwireError as problem:
        if problem.code in ("bad-settings", "bad-pipeline"):
            raise
