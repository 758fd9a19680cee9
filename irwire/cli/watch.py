"""`irwire watch`."""

import sys
import time
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from irwire.cli import console
from irwire.cli.analyse import show_refusal
from irwire.cli.options import RESULTS_FOLDER, Json, NoReport, Out
from irwire.core.errors import IrwireError

if TYPE_CHECKING:
    from irwire.result import Result
    from irwire.watch.watcher import Watcher


def watch(
    path: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="Where the camera or the logger is saving its data.")
    ],
    out: Out = None,
    precision: Annotated[
        str | None,
        typer.Option(metavar="SHARE", help='Stop at this expanded uncertainty (k = 2), such as "2 %".'),
    ] = None,
    json: Json = False,
    no_report: NoReport = False,
) -> None:
    """Follow a recording, and say when it may be stopped.

    It ends with the usual result when more data would no longer help. Ctrl-C saves the result so far.
    """
    from irwire.analysis.source import name_of
    from irwire.core.records import RESULT_FILE
    from irwire.report.outputs import REPORT_FILE, result_json
    from irwire.report.terminal import summary_text
    from irwire.watch.watcher import Watcher

    folder = out or RESULTS_FOLDER / name_of(path)
    with closing(Watcher(path, _share(precision) if precision else None)) as watcher:
        console.note(f"Watching {path}. Ctrl-C saves the result so far.")
        try:
            result = _follow(watcher)
        except IrwireError as problem:
            show_refusal(problem, folder)
            raise
    with console.working():
        result.save(folder, report=not no_report)
    if json:
        sys.stdout.write(result_json(result))
    else:
        console.show(summary_text(result, console.width()))
        console.show(f"\nWritten: {folder / (RESULT_FILE if no_report else REPORT_FILE)}")


def _share(text: str) -> float:
    from irwire.core.quantities import Unit

    try:
        share = Unit("1", "2 %").read(text).value
    except ValueError as problem:
        raise typer.BadParameter(f"{problem}.", param_hint="--precision") from None
    if "%" not in text:  # 0.5 could mean a half, or half a per cent
        raise typer.BadParameter('write it in per cent, like "2 %".', param_hint="--precision")
    return share


def _follow(watcher: "Watcher") -> "Result":
    from irwire.watch.watcher import POLL_INTERVAL

    said: set[str] = set()
    try:
        while True:
            if watcher.poll():
                _show(watcher, said)
            if ending := watcher.ending():
                return watcher.result(ending)
            time.sleep(POLL_INTERVAL)
    except KeyboardInterrupt:
        console.note("Saving the result so far. A second Ctrl-C gives that up.")
        return watcher.latest_result("it was interrupted")


def _show(watcher: "Watcher", said: set[str]) -> None:
    """One line for each look. A warning is spelt out once, while there is still time to mend its cause."""
    from irwire.report import summary, wording

    if (status := watcher.status) is None:
        return
    look, refusal = watcher.look, watcher.refusal
    findings = summary.headline(look.outcome) if look else []
    values = "".join(f"{finding.name} {wording.measured(finding.estimate)}. " for finding in findings)
    if (line := f"{status.amount}. {values}{status.advice}") not in said:
        console.note(f"{time.strftime('%H:%M:%S')}  {line}", "green" if status.verdict.suffices else "")
    messages = {w.code: f"Warning [{w.code}] {w.message}" for w in look.notes.warnings} if look else {}
    if refusal:
        messages[refusal.code] = f"So far: {refusal}"
    for code in [code for code in messages if code not in said]:
        console.note(f"          {messages[code]}", "yellow")
    said.update(messages, [line])
