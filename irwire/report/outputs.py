"""The files that a result turns into."""

import json
from collections.abc import Sequence

from irwire.core.charts import Chart, Sheet
from irwire.core.progress import track
from irwire.core.records import RESULT_FILE, Record
from irwire.report.budget import budget_drawing
from irwire.report.charts import chart_drawing
from irwire.report.figures import Drawing, develop, picture_files
from irwire.report.sheets import sheet_csv
from irwire.report.wording import file_names

REPORT_FILE = "report.html"


def result_json(record: Record) -> str:
    """Strict JSON in plain ASCII, which every console and every reader takes as it is."""
    return json.dumps(record.model_dump(mode="json"), indent=1, allow_nan=False) + "\n"


def drawings(record: Record, charts: Sequence[Chart]) -> list[Drawing]:
    """The method's own figures, the fit first, then the budget."""
    budget = budget_drawing(record)
    ordered = sorted(charts, key=lambda chart: not chart.name.startswith("fit"))
    return [*map(chart_drawing, ordered), *([budget] if budget else [])]


def result_files(
    record: Record, charts: Sequence[Chart], sheets: Sequence[Sheet], *, report: bool
) -> dict[str, bytes]:
    files = {RESULT_FILE: result_json(record).encode()}
    for name, sheet in zip(file_names(sheet.name for sheet in sheets), sheets, strict=True):
        files[f"{name}.csv"] = sheet_csv(sheet)
    if report:
        from irwire.report.page import report_html

        wanted = drawings(record, charts)
        pictures = [develop(drawing) for drawing in track(wanted, "Drawing figures")]
        for name, picture in zip(file_names(drawing.name for drawing in wanted), pictures, strict=True):
            files |= picture_files(name, picture)
        files[REPORT_FILE] = report_html(record, pictures[: len(charts)]).encode()
    return files
