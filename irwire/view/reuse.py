"""Memoises stages, so that only those after a change run again.

Nearly every stage is handed the whole experiment, so the keys that it really reads are traced.
"""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

from irwire.core.charts import Chart, Sheet
from irwire.core.experiment import Experiment
from irwire.core.notes import Notes
from irwire.core.pipeline import calling_through
from irwire.core.stage import Stage

Outcome = TypeVar("Outcome")
Snapshot = dict[str, list[Any]]


@dataclass(frozen=True)
class _Call:
    stage: Stage
    arguments: dict[str, Any]
    read: set[str]
    """The experiment's attributes that were read; an output that keeps the experiment may add to them."""
    before: Snapshot
    after: Snapshot
    output: Any

    def answers(self, stage: Stage, arguments: dict[str, Any]) -> bool:
        return self.stage == stage and all(self._is_same(name, now) for name, now in arguments.items())

    def has_read_a_change(self, arguments: dict[str, Any]) -> bool:
        return not all(self._is_same(n, now) for n, now in arguments.items() if isinstance(now, Experiment))

    def _is_same(self, name: str, now: Any) -> bool:
        then = self.arguments[name]
        if isinstance(now, Notes):
            return all(_same_items(self.before[key], items) for key, items in vars(now).items())
        if not isinstance(now, Experiment) or type(now) is not type(then):
            return now is then
        if "__dict__" in self.read:  # it was copied or dumped whole
            return now == then
        keys = self.read & {*type(now).model_fields, "_folder"}
        return all(getattr(now, key) == getattr(then, key) for key in keys)


class StageMemory:
    """Remembers each stage's last call. It cannot see files change: `clear` it when they do."""

    def __init__(self) -> None:
        self._calls: dict[tuple[str, int], _Call] = {}

    def clear(self) -> None:
        self._calls.clear()

    def run(
        self, analyse: Callable[[], Outcome], starting: Callable[[str], None], gave: Callable[[Any], None]
    ) -> Outcome:
        """`analyse`, telling the name of each stage that must run, and each stage's output."""
        turns: Counter[str] = Counter()
        reused: list[tuple[_Call, dict[str, Any]]] = []

        def call(name: str, stage: Stage, arguments: dict[str, Any]) -> Any:
            turns[name] += 1  # with repeats, a stage has several turns
            known = self._calls.get((name, turns[name]))
            if known and known.answers(stage, arguments):
                reused.append((known, arguments))
                for key, items in known.after.items():
                    getattr(_notes_in(arguments), key)[:] = items
            else:
                starting(name)
                known = self._calls[name, turns[name]] = _traced_call(stage, arguments)
            gave(known.output)
            return known.output

        with calling_through(call):
            outcome = analyse()
        # A remembered output may hold the old experiment, of which a later stage has only now read more.
        if any(known.has_read_a_change(arguments) for known, arguments in reused):
            return self.run(analyse, starting, gave)
        return outcome


def _traced_call(stage: Stage, arguments: dict[str, Any]) -> _Call:
    read: set[str] = set()
    before = _snapshot(arguments)
    traced = {
        n: _traced(value, read) if isinstance(value, Experiment) else value for n, value in arguments.items()
    }
    with calling_through(None):
        output = stage(**traced)  # type: ignore[operator]
    return _Call(stage, arguments, read, before, _snapshot(arguments), output)


def _notes_in(arguments: dict[str, Any]) -> Notes | None:
    return next((value for value in arguments.values() if isinstance(value, Notes)), None)


def _snapshot(arguments: dict[str, Any]) -> Snapshot:
    notes = _notes_in(arguments)
    return {key: list(items) for key, items in vars(notes).items()} if notes else {}


def _same_items(these: list[Any], those: list[Any]) -> bool:
    """Charts and sheets hold arrays, which have no plain equality."""
    return len(these) == len(those) and all(
        a is b or (not isinstance(a, Chart | Sheet) and a == b) for a, b in zip(these, those, strict=True)
    )


def _traced(experiment: Experiment, read: set[str]) -> Experiment:
    """A copy that adds the name of each attribute read to `read`."""
    copy = object.__new__(_tracing(type(experiment)))
    copy.__setstate__(experiment.model_copy().__getstate__())
    object.__setattr__(copy, "_read", read)
    return copy


@cache
def _tracing(model: type[Experiment]) -> type[Experiment]:
    class Traced(model):  # type: ignore[misc, valid-type]
        __slots__ = ("_read",)

        def __getattribute__(self, name: str) -> Any:
            with suppress(AttributeError):  # a copy of the copy, whose making counted as reading everything
                object.__getattribute__(self, "_read").add(name)
            return super().__getattribute__(name)

    return Traced
