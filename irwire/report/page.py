"""HTML pages that need nothing beside them: no script, no font, no linked image."""

import base64
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

import jinja2
from markupsafe import Markup

from irwire.core.records import Record
from irwire.report import summary, wording
from irwire.report.figures import Picture

# A folder of frames would fill pages, and result.json lists them all.
_MOST_INPUTS_LISTED = 12


def report_html(record: Record, pictures: Sequence[Picture]) -> str:
    stages = record.settings.get("stages", {})
    return render(
        "report.html",
        record=record,
        pictures=pictures,
        experiment=list(_flattened(record.settings.get("experiment", {}))),
        stages=[
            (name, stage["stage"], list(_flattened(stage["settings"]))) for name, stage in stages.items()
        ],
        inputs=record.inputs[:_MOST_INPUTS_LISTED],
    )


def notebook_html(record: Record) -> str:
    return render("notebook.html", record=record)


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


def template_environment(package: str) -> jinja2.Environment:
    """For the templates of a package. Whatever they print stays text."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(package),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if isinstance(value, Markup) else wording.printable(value),
    )
    environment.globals |= {"summary": summary, "wording": wording}
    return environment


@cache
def _environment() -> jinja2.Environment:
    environment = template_environment("irwire.report")
    environment.filters["png"] = lambda data: Markup(
        f"data:image/png;base64,{base64.b64encode(data).decode()}"
    )
    return environment


def _flattened(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    """Settings as (dotted key, text), without those that are not set."""
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _flattened(item, f"{key}.{name}".lstrip("."))
    elif isinstance(value, list) and any(isinstance(item, dict) for item in value):
        for number, item in enumerate(value, 1):
            yield from _flattened(item, f"{key}[{number}]")
    elif isinstance(value, list) and value:
        yield key, ", ".join(map(str, value))
    elif value not in (None, []):
        yield key, str(value).lower() if isinstance(value, bool) else str(value)
