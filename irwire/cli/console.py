"""The terminal: results go to standard output; errors and progress go to standard error."""

import codecs
import io
import shutil
import sys
import unicodedata
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager, redirect_stdout
from typing import TYPE_CHECKING, Any, TextIO

from irwire.core.progress import tracking

if TYPE_CHECKING:
    from rich.text import Text

FAILED = 1  # 2 is wrong usage, as in every Unix command
WARNED = 3  # under --strict
INTERRUPTED = 130  # 128 + SIGINT, as a shell reports it

_PLAIN = {
    "±": "+/-", "°": "deg ", "µ": "u", "μ": "u", "²": "^2", "³": "^3", "−": "-", "–": "-", "—": "-", "×": "x",
    "·": "*", "≤": "<=", "≥": ">=", "≈": "~", "’": "'", "Ω": "ohm", "λ": "lambda",
}  # fmt: skip


def prepare() -> None:
    """Let a console with a narrow code page show everything, and keep libraries' warnings off it."""
    codecs.register_error("irwire-plain", _spell_plainly)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="irwire-plain")
    if not sys.warnoptions:
        warnings.simplefilter("ignore")


def _spell_plainly(problem: UnicodeError) -> tuple[str, int]:
    assert isinstance(problem, UnicodeEncodeError)
    character = problem.object[problem.start]
    greek = unicodedata.name(character, "").partition("GREEK SMALL LETTER ")[2].lower()
    unaccented = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _PLAIN.get(character) or greek or unaccented or "?", problem.start + 1


def width() -> int | None:
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else None


def show(text: "Text | str", stream: TextIO | None = None) -> None:
    """In a terminal, lines break between words. Into a file or a pipe they go whole."""
    from rich.console import Console
    from rich.text import Text

    from irwire.report.wording import printable

    console = Console(file=stream or sys.stdout, highlight=False)
    if isinstance(text, str):  # it may hold a path or a command, which must stay whole to be copied
        console.print(Text(printable(text)), soft_wrap=True)
    else:
        console.print(text, soft_wrap=not console.is_terminal)


def note(message: str, style: str = "") -> None:
    from rich.text import Text

    from irwire.report.wording import printable

    show(Text(printable(message), style), sys.stderr)


@contextmanager
def working(*, log: str | None = None) -> Iterator[None]:
    """Show progress bars in a terminal; elsewhere, log a line for each step of the work called `log`.

    What a user's stage prints goes to standard error, so that `--json` stays clean.
    """

    def logged(items: Collection[Any], description: str) -> Iterator[Any]:
        for number, item in enumerate(items, 1):
            yield item
            if description == log:
                print(f"{description}: {number} of {len(items)} done", file=sys.stderr)

    with redirect_stdout(sys.stderr), _bars() if sys.stderr.isatty() else tracking(logged):
        yield


@contextmanager
def _bars() -> Iterator[None]:
    from rich import progress
    from rich.console import Console

    bars = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
    )

    def shown(items: Collection[Any], description: str) -> Iterator[Any]:
        task = bars.add_task(description, total=len(items))
        try:
            for item in items:
                yield item
                bars.advance(task)
        finally:
            bars.remove_task(task)

    with bars, tracking(shown):
        yield
