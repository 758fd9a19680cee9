"""A result in Python: what result.json holds, and the evidence of the run that made it."""

import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from pydantic import PrivateAttr, ValidationError

from irwire.core.charts import Chart, Sheet
from irwire.core.confinement import require_reachable
from irwire.core.errors import IrwireError, suggest
from irwire.core.files import require_regular
from irwire.core.pipeline import Run
from irwire.core.records import RESULT_FILE, RESULT_FORMAT, Record
from irwire.core.settings import require_format
from irwire.core.text import decode
from irwire.report.folder import REFUSAL_FOLDER, Delivery, Protected, deliver, discard

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Evidence:
    """What a run leaves beside its record."""

    charts: tuple[Chart, ...] = ()
    sheets: tuple[Sheet, ...] = ()
    runs: tuple[Run, ...] = ()
    protected: Protected = Protected()  # noqa: RUF009 - it is frozen
    stamp: dict[str, Any] | None = None
    experiment: Path | None = None

    def __eq__(self, other: object) -> bool:
        """Two results are equal when their records are."""
        return isinstance(other, Evidence)

    def __reduce__(self) -> tuple[Any, ...]:
        """Intermediate values hold open recordings and users' own classes, so a pickle leaves them out."""
        return Evidence, tuple(vars(replace(self, runs=())).values())


class Result(Record):
    """The fields of result.json, with the run's figures, tables and intermediate values."""

    _evidence: Evidence = PrivateAttr(default_factory=Evidence)

    @property
    def charts(self) -> tuple[Chart, ...]:
        return self._evidence.charts

    @property
    def sheets(self) -> tuple[Sheet, ...]:
        return self._evidence.sheets

    def intermediate(self, kind: type[Value], stage: str | None = None, *, repeat: int = 1) -> Value:
        """The last value of a type in the run, or the one that `stage` gave. Repeats count from 1."""
        runs = self._evidence.runs
        if not runs:
            raise KeyError("Intermediate values are not kept in a stored or pickled result")
        if not 1 <= repeat <= len(runs):
            raise KeyError(f"There is no repeat {repeat}; the last is {len(runs)}")
        value = runs[repeat - 1].get(kind, stage)
        if value is None:
            given = ", ".join(f"{name}: {type(value).__name__}" for name, value in runs[0].values if name)
            raise KeyError(f"No such stage gave a {kind.__name__}. The run has {given}")
        return value

    def plot(self, name: str | None = None) -> "Figure":
        """A matplotlib figure: the fit, or the chart called `name`, or "budget"."""
        import matplotlib
        from matplotlib import pyplot

        from irwire.report.figures import Drawing, draw
        from irwire.report.outputs import drawings

        available: dict[str, Drawing] = {}
        for drawing in drawings(self, self.charts):
            available.setdefault(drawing.name, drawing)
        name = name or next(iter(available), "fit")
        if name not in available:
            remedy = suggest(name, available) if available else "Run the experiment again to draw it."
            raise IrwireError("not-found", f"The result has no figure '{name}'.", remedy)
        figure = draw(available[name], pyplot.figure)
        if "inline" in matplotlib.get_backend():
            pyplot.close(figure)  # or a notebook would show it twice
        return figure

    def save(self, folder: str | Path, *, report: bool = True) -> list[Path]:
        """Write result.json and the CSV tables and, with `report`, report.html and the figures.

        They replace an earlier result in `folder` as a whole, or not at all. One of another experiment is
        kept in a folder inside.
        """
        written = deliver(delivery_of(self, report=report), Path(folder))
        discard(Path(folder) / REFUSAL_FOLDER)
        return written

    def __str__(self) -> str:
        from irwire.report.terminal import summary_text

        return summary_text(self).plain

    def _repr_html_(self) -> str:
        from irwire.report.page import notebook_html

        return notebook_html(self)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


def delivery_of(result: Result, *, report: bool) -> Delivery:
    from irwire.report.outputs import result_files

    evidence = result._evidence
    files = result_files(result, evidence.charts, evidence.sheets, report=report)
    return Delivery(files, RESULT_FILE, evidence.protected, evidence.stamp, evidence.experiment or "")


def load_result(path: str | Path) -> Result:
    """Read a result.json, or the one in a folder. Of the figures, only the budget can be drawn again."""
    file = Path(path) / RESULT_FILE if Path(path).is_dir() else Path(path)
    remedy = "Name a result.json that irwire wrote."
    require_reachable(file)
    require_regular(file)
    try:
        content = json.loads(decode(file.read_bytes()))
        require_format(content if isinstance(content, dict) else {}, RESULT_FORMAT, file)
        return Result.model_validate(content)
    except OSError as problem:
        code = "not-found" if isinstance(problem, FileNotFoundError) else "cannot-read"
        raise IrwireError(code, f"{problem.strerror}.", remedy, file) from problem
    except ValidationError as problem:
        first = problem.errors()[0]
        cause = f"This is not a result: {'.'.join(map(str, first['loc'])) or 'its content'}: {first['msg']}."
        raise IrwireError("bad-result", cause, remedy, file) from None
    except (ValueError, RecursionError) as problem:
        raise IrwireError("bad-result", f"This is not valid JSON: {problem}.", remedy, file) from None
