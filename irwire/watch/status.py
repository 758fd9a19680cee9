"""The answer to "may I stop now?", in words."""

from dataclasses import dataclass

from irwire.analysis.source import Source
from irwire.core.errors import IrwireError
from irwire.readers.frames import Frames
from irwire.readers.intake import taking_in
from irwire.report import wording
from irwire.watch.arrivals import Arrivals
from irwire.watch.look import Look, look_at
from irwire.watch.portion import Portion
from irwire.watch.stopping import Verdict, judge


@dataclass(frozen=True)
class Status:
    """The verdict on `count` frames or rows."""

    verdict: Verdict
    count: int
    noun: str
    seconds_each: float | None = None

    @property
    def amount(self) -> str:
        return wording.counted(self.count, self.noun)

    @property
    def advice(self) -> str:
        verdict = self.verdict
        if verdict.suffices:
            return f"You may stop: {verdict.reason}."
        if verdict.more is None:
            return f"Keep recording: {verdict.reason}."
        more = max(round(verdict.more * self.count), 1)
        wait = duration(more * self.seconds_each) if self.seconds_each else wording.counted(more, self.noun)
        bound = "at least" if verdict.at_least else "about"
        return f"Keep recording for {bound} {wait} more: {verdict.reason}."


def duration(seconds: float) -> str:
    """To two digits at most, since a wait is never known better."""
    for unit, size in (("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return wording.amount(seconds / size, unit, 2 if seconds >= 10 * size else 1)
    return wording.amount(max(round(seconds), 1), "s", 2)


def status_of(
    look: Look,
    portion: Portion,
    source: Source,
    arrivals: Arrivals,
    precision: float | None = None,
    seconds_each: float | None = None,
) -> Status:
    """For the `look` at `portion`. The recording's own times are preferred to `seconds_each`."""

    def look_at_first(share: float) -> Look | None:
        earlier = Portion(arrivals, share)
        try:
            with taking_in(earlier):
                found = look_at(source)
        except IrwireError:
            return None
        return found if earlier.count < portion.count else None  # the same data would confirm nothing

    frames = look.runs[-1].get(Frames)
    if frames and frames.times is not None and len(last := frames.views()[-1]) > 1 and last.times is not None:
        seconds_each = float(last.times[-1]) / (len(last) - 1)
    return Status(judge(look, look_at_first, precision), portion.count, portion.noun, seconds_each)
