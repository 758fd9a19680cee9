"""A plan, as Python and plan.json hold it. Values are SI, and `u` is a standard uncertainty."""

import json
from pathlib import Path

from pydantic import BaseModel, ConfigDict, PrivateAttr

from irwire.core.charts import Chart
from irwire.core.errors import IrwireError
from irwire.core.records import Estimate, Notice
from irwire.report.charts import chart_drawing
from irwire.report.figures import develop, picture_files
from irwire.report.folder import Delivery, deliver
from irwire.report.manifest import read_manifest

PLAN_FILE = "plan.json"

EntryValue = bool | int | float | str | tuple[float, ...]


class Entry(BaseModel):
    """One assumption or recommendation."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    value: EntryValue
    u: float = 0.0
    unit: str = "1"
    reason: str
    given: bool = False
    """The user set it."""


class Plan(BaseModel):
    """What to do, on what assumptions, and what the analysis should then give."""

    model_config = ConfigDict(frozen=True)

    format: int = 1
    irwire: str
    method: str
    title: str
    material: str | None
    recommendations: dict[str, Entry]
    expected: dict[str, Estimate]
    assumptions: dict[str, Entry]
    warnings: tuple[Notice, ...]
    remarks: tuple[Notice, ...]

    _charts: tuple[Chart, ...] = PrivateAttr(default=())

    def save(self, folder: str | Path) -> list[Path]:
        """Write plan.json and the figure. They replace an earlier plan in `folder`, and nothing else."""
        earlier = read_manifest(Path(folder)).files
        if PLAN_FILE not in earlier and any((Path(folder) / name).exists() for name in earlier):
            cause = "This folder holds a result, which the plan would replace."
            raise IrwireError("would-overwrite", cause, "Name another folder with --out.", folder)
        files = {PLAN_FILE: plan_json(self).encode()}
        for chart in self._charts:
            files |= picture_files(chart.name, develop(chart_drawing(chart)))
        return deliver(Delivery(files, PLAN_FILE), Path(folder))

    def __str__(self) -> str:
        from irwire.plan.text import plan_text

        return plan_text(self).plain


def plan_json(plan: Plan) -> str:
    return json.dumps(plan.model_dump(mode="json"), indent=1, allow_nan=False) + "\n"
