"""One open experiment: the draft that the page edits, and the thread that analyses it."""

import threading
import time
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from irwire.analysis.failures import explain
from irwire.analysis.source import Source, read_source
from irwire.core.confinement import confined_to
from irwire.core.experiment import EXPERIMENT_FILE, Method
from irwire.core.progress import tracking
from irwire.methods import get_method, is_method
from irwire.report.outputs import REPORT_FILE
from irwire.view.actions import Action, Edit
from irwire.view.analyst import Analyst, Shown
from irwire.view.draft import Draft
from irwire.view.form import Section, build_form
from irwire.view.wires import Wires
from irwire.watch.watcher import POLL_INTERVAL


class _Superseded(BaseException):
    """A newer change makes the running analysis pointless. No stage's `except Exception` may stop this."""


@dataclass(frozen=True)
class Saved:
    """What the last Save did."""

    message: str
    failed: bool = False
    report: bytes | None = None


class Session:
    """Hold `lock` to read its attributes. `version` rises whenever the page would look different."""

    def __init__(self, path: Path, out: Path) -> None:
        self.path, self.out = path, out
        self.folder = path if path.is_dir() else path.parent
        self.lock = threading.Condition()
        with confined_to(self.folder, out):
            source = read_source(path)
            self.draft = Draft(
                source.file or self.folder / EXPERIMENT_FILE, {"method": "fin"} | source.content
            )
        self.name, self.version = source.name, 1
        self.shown, self.saved = Shown(), Saved("")
        self.progress: tuple[str, float | None] | None = None
        self._analyst = Analyst()
        self._outdated, self._unreadable, self._closing = True, False, False
        self._saving = 0
        """How many presses of Save are waiting for their results."""
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    @property
    def busy(self) -> bool:
        return bool(self._outdated or self._saving or self.progress)

    @property
    def method(self) -> Method[Any]:
        named = str(self.draft.content.get("method")).strip().lower()
        return get_method(named if is_method(named) else "fin")

    @property
    def wires(self) -> Wires:
        return Wires(self.draft.content, self.shown.candidates)

    def form(self) -> Section:
        """It has a card for each wire that was found, although the file may list none."""
        method, wires = self.method, self.wires
        stages = self.shown.analysis.stages if self.shown.analysis else method.pipeline(None)
        unlisted = {"wires": wires.listed} if wires.listed and "wires" not in wires.content else {}
        with confined_to(self.folder, self.out):  # a value may name another experiment
            return build_form(method, stages, wires.content | unlisted, self.folder, self.shown.refusal)

    def apply(self, action: Action) -> None:
        with self.lock, confined_to(self.folder, self.out):
            before = self.draft.content
            if isinstance(action, Edit):
                self.draft.change(action.changes(self.form(), self.wires))
            elif action.action == "undo":
                self.draft.undo()
            elif action.action == "reload":
                self.draft.load()
            else:
                self.draft.save()
                self._saving, self.saved = self._saving + 1, Saved("")
            self._note_change(before)

    def close(self) -> None:
        """A result that is being saved is finished first."""
        with self.lock:
            self._closing = True
            self.lock.notify()
        self._thread.join()
        self._analyst.close()

    def _note_change(self, before: dict[str, Any]) -> None:
        content = self.draft.content
        if content != before:
            self._outdated, self.saved = True, Saved("")
        if content.get("method") != before.get("method"):
            self.shown = Shown()
        elif self.wires.places != Wires(before, self.shown.candidates).places:
            self.shown = replace(self.shown, candidates=())
        self.version += 1
        self.lock.notify()

    def _work(self) -> None:
        with confined_to(self.folder, self.out), tracking(self._tracked):
            while self._saving or not self._closing:
                began = time.monotonic()
                with suppress(_Superseded):
                    if self._saving:
                        self._save()
                    else:
                        self._look()
                with self.lock:
                    self.progress = None
                    # While a recording grows, half the time is left to the camera's software.
                    pause = max(POLL_INTERVAL, time.monotonic() - began)
                    self.lock.wait_for(lambda: self._outdated or self._saving or self._closing, pause)

    def _look(self) -> None:
        try:
            with self.lock:
                self.progress = ("Analysing", None) if self._outdated else None
                outdated, self._outdated = self._outdated or self._unreadable, False
                if self.draft.changed_elsewhere() and not self.draft.edited:
                    before = self.draft.content
                    self.draft.load()
                    self._note_change(before)
                source = self._source()
            outdated |= self._analyst.data_changed(source)
        except Exception as problem:
            self._unreadable, refusal = True, explain(problem)
            if str(refusal) != str(self.shown.refusal):
                self._show(Shown(refusal=refusal))
            return
        self._unreadable = False
        if outdated:
            self._analyse(source)

    def _analyse(self, source: Source) -> None:
        shown = self._analyst.analyse(
            source, self.shown, lambda name: self._report(f"Stage: {name}"), self._show
        )
        self._show(shown)
        if shown.look and not shown.refusal and (status := self._analyst.status(source, shown.look)):
            self._show(replace(shown, status=status))

    def _source(self) -> Source:
        return read_source(self.path, settings=_overrides(read_source(self.path).content, self.draft.content))

    def _save(self) -> None:
        self.progress, file, presses = ("Saving", None), self.draft.file.name, self._saving
        try:
            self._analyst.result(self.path).save(self.out)
            saved = Saved(
                f"Saved {file}, and the results in {self.out}.", report=(self.out / REPORT_FILE).read_bytes()
            )
        except Exception as problem:
            saved = Saved(f"Saved {file}, but no results. {explain(problem)}", failed=True)
        with self.lock:
            self._saving, self.saved = self._saving - presses, Saved("") if self.draft.edited else saved
            self.version += 1

    def _show(self, shown: Shown) -> None:
        with self.lock:
            if self._outdated:
                raise _Superseded
            self.shown = shown
            self.version += 1

    def _report(self, description: str, share: float | None = None) -> None:
        self.progress = (description, share)
        if (self._outdated or self._closing) and not self._saving:
            raise _Superseded

    def _tracked(self, items: Collection[Any], description: str) -> Iterator[Any]:
        for number, item in enumerate(items):
            self._report(description, number / len(items))
            yield item


def _overrides(stored: dict[str, Any], wanted: dict[str, Any]) -> dict[str, Any]:
    """The settings that turn `stored` into `wanted`, for `read_source`."""
    return dict.fromkeys(stored) | {
        key: _overrides(stored[key], value)
        if isinstance(value, dict) and isinstance(stored.get(key), dict)
        else value
        for key, value in wanted.items()
    }
