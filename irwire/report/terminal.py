"""The summary shown in a terminal. It is built as styled text, so no name is ever read as markup."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence

from rich.cells import cell_len
from rich.text import Text

from irwire.core.records import Alternative, Record
from irwire.report import summary, wording
from irwire.report.wording import printable

Row = Sequence[str]

# In characters. A narrower column would break single words.
_NARROWEST_COLUMN = 12


def summary_text(record: Record, width: int | None = None) -> Text:
    """With a `width`, the last cell of a row breaks within its column."""
    name = printable(record.name)
    title = Text.assemble((name, "bold"), ": " if name else "", printable(summary.subtitle(record)))
    blocks = [
        [title],
        _results(record, width),
        _basis(record, width),
        _alternatives(record, width),
        _notices(record),
    ]
    return Text("\n\n").join(Text("\n").join(block) for block in blocks if block)


def description_text(title: str, facts: Mapping[str, str], columns: Sequence[Mapping[str, str]]) -> Text:
    """What a file holds: facts about it and, for a table, a row for each column."""
    lines = [Text(printable(title), "bold"), *aligned(list(facts.items()), [("dim", "")] * len(facts))]
    if columns:
        header = list(columns[0])
        rows = [header, *([column.get(key, "") for key in header] for column in columns)]
        lines += [Text(), *aligned(rows, [["dim"] * len(header)] + [[""] * len(header)] * len(columns))]
    return Text("\n").join(lines)


def aligned(rows: Sequence[Row], styles: Iterable[Row] | None = None, width: int | None = None) -> list[Text]:
    """Rows of cells as lines, in columns. `styles` holds the style of each cell."""
    cells = [[printable(cell).replace("\n", " ") for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    indent = 2 + sum(column + 2 for column in widths[:-1])
    lines = []
    for row, row_styles in zip(cells, styles or [[""] * len(widths)] * len(cells), strict=True):
        line = Text("  ")
        if width and width - indent >= _NARROWEST_COLUMN:
            row[-1] = f"\n{' ' * indent}".join(textwrap.wrap(row[-1], width - indent))
        for cell, column, style in zip(row, widths, row_styles, strict=True):
            line.append(cell, style).append(" " * (column - cell_len(cell) + 2))
        line.rstrip()
        lines.append(line)
    return lines


def _results(record: Record, width: int | None) -> list[Text]:
    leading, others = summary.headline(record), summary.supporting(record)
    rows = [(f.name, wording.measured(f.estimate), f.aside) for f in leading + others]
    lines = aligned(
        rows, [("bold", "bold green", "")] * len(leading) + [("", "", "dim")] * len(others), width
    )
    first, last = (
        [
            Text.assemble("  ", (printable(f"{name} is not determined: "), "bold"), printable(reason))
            for name, reason in summary.undetermined(record, leading=is_conductivity)
        ]
        for is_conductivity in (True, False)
    )
    lines = first + lines + last
    if rows:
        lines.append(
            Text(f"  ± is the expanded uncertainty (k = {wording.COVERAGE_FACTOR}, about 95 %)", "dim")
        )
    return lines


def _basis(record: Record, width: int | None) -> list[Text]:
    rows = [
        (f"fit of {wire}" if wire else "fit", wording.fit_text(fit, brief=True))
        for wire, fit in summary.fits(record)
    ]
    for finding in summary.budgeted(record)[:1]:
        largest = max(finding.estimate.budget, key=lambda line: line.contribution)
        rows.append(("largest uncertainty", largest.source))
    if exact := summary.exact_inputs(record):
        rows.append(("counted as exact", ", ".join(exact)))
    if record.checks:
        rows.append(
            ("checks passed", f"{sum(check.passed for check in record.checks)} of {len(record.checks)}")
        )
    return aligned(rows, [("dim", "")] * len(rows), width)


def _alternatives(record: Record, width: int | None) -> list[Text]:
    rows = [(alternative.name, _conductivities(alternative)) for alternative in record.alternatives]
    return [Text("  For comparison only", "dim"), *aligned(rows, width=width)] if rows else []


def _conductivities(alternative: Alternative) -> str:
    results = alternative.results
    keys = [key for key in results if key.rpartition(".")[2] == "conductivity"] or list(results)[:1]
    values = [
        ("" if key == "conductivity" else f"{wording.label(key)} ") + wording.measured(results[key])
        for key in keys
    ]
    return ", ".join(values) or alternative.comment


def _notices(record: Record) -> list[Text]:
    warnings = [
        Text.assemble((printable(f"Warning [{notice.code}] "), "bold yellow"), printable(notice.message))
        for notice in record.warnings
    ]
    return warnings + [Text(printable(f"Note: {notice.message}"), "dim") for notice in record.remarks]
