"""summary.csv and the index page of a batch."""

from collections.abc import Iterator, Sequence
from urllib.parse import quote

from rich.text import Text

from irwire._version import __version__
from irwire.batch.campaign import BatchEntry
from irwire.batch.comparison import comparison_drawings
from irwire.report import summary
from irwire.report.figures import develop, picture_files
from irwire.report.folder import Delivery
from irwire.report.outputs import REPORT_FILE
from irwire.report.page import render
from irwire.report.sheets import rows_csv
from irwire.report.terminal import aligned
from irwire.report.wording import COVERAGE_FACTOR, counted, measured

SUMMARY_FILE = "summary.csv"
INDEX_FILE = "index.html"

_COLOURS = {"ok": "green", "warnings": "yellow", "failed": "red"}
_HEADER = (
    "experiment",
    "name",
    "method",
    "wire",
    "status",
    "conductivity (W/m/K)",
    "standard uncertainty (W/m/K)",
    "expanded uncertainty (W/m/K)",
    "temperature (K)",
    "warnings",
    "error",
    "cause",
    "diffusivity (m^2/s)",
    "standard uncertainty of the diffusivity (m^2/s)",
)


def overview(entries: Sequence[BatchEntry], title: str, *, report: bool) -> Delivery:
    files = {SUMMARY_FILE: rows_csv(_HEADER, (row for entry in entries for row in _rows(entry)))}
    if report:
        pictures = {drawing.name: develop(drawing) for drawing in comparison_drawings(entries)}
        for name, picture in pictures.items():
            files |= picture_files(name, picture)
        files[INDEX_FILE] = render(
            "index.html",
            title=title,
            entries=entries,
            pictures=pictures.values(),
            link=lambda entry: quote(f"{entry.name}/{REPORT_FILE}", errors="surrogateescape"),
            tally=tally(entries),
            version=__version__,
        ).encode()
    return Delivery(files, SUMMARY_FILE, stamp=overview_stamp([entry.name for entry in entries]))


def overview_stamp(names: list[str]) -> dict[str, list[str]]:
    return {"experiments": names}


def overview_text(entries: Sequence[BatchEntry]) -> Text:
    rows, styles = [], []
    for entry in entries:
        leading = summary.headline(entry.result) if entry.result else []
        values = [f"{measured(f.estimate)}  {f.wire if f.key == 'conductivity' else f.name}" for f in leading]
        codes = warning_codes(entry)
        codes = codes if len(codes) <= 2 else [f"{codes[0]} and {len(codes) - 1} more"]
        verdict = f"failed: {entry.error.code}" if entry.error else ", ".join(codes) or "ok"
        for number, value in enumerate(values or ["" if entry.error else "conductivity not determined"]):
            rows.append(("", "", value, "") if number else (entry.name, entry.method, value, verdict))
            styles.append(("bold", "dim", "", _COLOURS[status(entry)]))
    reused = sum(entry.reused for entry in entries)
    closing = f"{counted(len(entries), 'experiment')}: {tally(entries)}. "
    closing += f"{len(entries) - reused} analysed, {reused} up to date."
    return Text("\n").join([*aligned(rows, styles), Text(), Text(closing)])


def status(entry: BatchEntry) -> str:
    return "failed" if entry.result is None else "warnings" if entry.result.warnings else "ok"


def warning_codes(entry: BatchEntry) -> list[str]:
    return list(dict.fromkeys(warning.code for warning in entry.result.warnings)) if entry.result else []


def tally(entries: Sequence[BatchEntry]) -> str:
    statuses = [status(entry) for entry in entries]
    words = {"ok": "ok", "warnings": "with warnings", "failed": "failed"}
    return ", ".join(f"{statuses.count(key)} {text}" for key, text in words.items() if key in statuses)


def _rows(entry: BatchEntry) -> Iterator[tuple[object, ...]]:
    """One row for each specimen's conductivity and diffusivity, or one for an experiment that has none."""
    result, error = entry.result, entry.error
    findings = summary.conductivities(result) if result else []
    if error:
        cause = str(error).removeprefix(f"[{error.code}] ")
    else:
        cause = " ".join(why for _, why in summary.undetermined(result, leading=True)) if result else ""
    start = (entry.name, result.name if result else "", entry.method)
    end = (
        result.temperature if result else None,
        " ".join(warning_codes(entry)),
        error.code if error else "",
        " ".join(cause.split()),
    )
    diffusivities: dict[str, tuple[float | None, float | None]] = {
        finding.wire: (finding.estimate.value, finding.estimate.u)
        for finding in (summary.findings(result) if result else ())
        if finding.key == "diffusivity" and not finding.standard
    }
    for finding in findings:
        value, u = finding.estimate.value, finding.estimate.u
        yield (
            *start,
            finding.wire,
            status(entry),
            value,
            u,
            COVERAGE_FACTOR * u,
            *end,
            *diffusivities.pop(finding.wire, (None, None)),
        )
    for wire, diffusivity in (diffusivities or ({} if findings else {"": (None, None)})).items():
        yield (*start, wire, status(entry), None, None, None, *end, *diffusivity)
