"""A pipeline's stages as text: what each does, needs and gives, and its settings."""

import json
import textwrap
from typing import Any, Literal, get_args, get_origin

from rich.text import Text

from irwire.core.notes import Notes
from irwire.core.pipeline import Pipeline
from irwire.core.schema import field_descriptions
from irwire.core.stage import Stage
from irwire.report.wording import printable

_WIDTH = 80  # columns of a plain terminal


def stages_text(title: str, stages: Pipeline) -> Text:
    blocks = [Text(printable(title), "bold"), *(_stage(name, stage) for name, stage in stages.items())]
    return Text("\n\n").join(
        [*blocks, Text("Change a setting under [stages.NAME] in the experiment file.", "dim")]
    )


def _stage(name: str, stage: Stage) -> Text:
    needs = ", ".join(
        f"{need.kind.__name__} (optional)" if need.optional else need.kind.__name__
        for need in stage.needs()
        if need.kind is not Notes
    )
    gives = ", ".join(kind.__name__ for kind in stage.gives()) or "nothing"
    signature = f"  {type(stage).__name__}: {needs or 'nothing'} -> {gives}"
    lines = [Text.assemble((printable(name), "bold green"), (signature, "dim"))]
    lines += _paragraph((type(stage).__doc__ or "").strip().partition("\n\n")[0], 2, "")
    explanations = field_descriptions(type(stage))
    for key, value in stage.model_dump(mode="json", fallback=repr).items():
        field = type(stage).model_fields[key]
        written = "(not set)" if value is None else f"= {json.dumps(value, ensure_ascii=False)}"
        choices = ", ".join(_choices(field.annotation))
        lines.append(
            Text.assemble(
                (f"    {key} ", "bold"), printable(written), (f"  one of {choices}" if choices else "", "dim")
            )
        )
        lines += _paragraph(explanations.get(key, ""), 8, "dim")
    return Text("\n").join(lines)


def _paragraph(text: str, indent: int, style: str) -> list[Text]:
    lines = textwrap.wrap(printable(" ".join(text.split())), _WIDTH - indent)
    return [Text(" " * indent + line, style) for line in lines]


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return [json.dumps(choice) for choice in get_args(annotation)]
    return [choice for member in get_args(annotation) for choice in _choices(member)]
