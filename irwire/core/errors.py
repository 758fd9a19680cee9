"""The one error that users see."""

from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from irwire.core.charts import Chart


class IrwireError(Exception):
    """No trustworthy result can be given. `code` is stable; `cause` and `remedy` are sentences.

    `picture` shows what was seen, and `to_paste` holds lines for the experiment file that may mend it.
    """

    def __init__(
        self,
        code: str,
        cause: str,
        remedy: str,
        path: str | Path | None = None,
        *,
        picture: "Chart | None" = None,
        to_paste: str = "",
    ) -> None:
        super().__init__(code, cause, remedy, path)
        self.code = code
        self.cause = cause
        self.remedy = remedy
        self.path = path
        self.picture = picture
        self.to_paste = to_paste

    def __str__(self) -> str:
        where = f"{self.path}: " if self.path is not None else ""
        return f"[{self.code}] {where}{self.cause} {self.remedy}"


def suggest(wrong: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest right spelling, or else lists the choices."""
    by_lower = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(wrong.lower(), by_lower, n=1)
    if nearest:
        return f"Did you mean '{by_lower[nearest[0]]}'?"
    return f"Choose from: {', '.join(by_lower.values())}."
