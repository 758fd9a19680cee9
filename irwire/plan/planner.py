"""What `irwire plan` needs of a method, and how a stage from another package becomes that."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from irwire.core.errors import IrwireError
from irwire.core.experiment import Method, loaded
from irwire.core.pipeline import Pipeline
from irwire.core.quantities import Quantity
from irwire.core.records import Estimate, Outcome
from irwire.core.schema import field_descriptions
from irwire.core.settings import Settings, validate
from irwire.core.stage import Stage
from irwire.plan.options import Flag
from irwire.plan.record import Entry
from irwire.plan.text import PROPERTIES
from irwire.plan.worksheet import Worksheet


@dataclass(frozen=True)
class Planner:
    summary: str
    options: Mapping[str, Flag]
    """Each is a flag of the command, and a keyword of `plan_experiment`."""
    design: Callable[[Worksheet], dict[str, Estimate]]
    """Fills in the worksheet, and gives the results to expect."""


def planner_of(method: Method[Any]) -> Planner:
    if method.plan is None:
        remedy = "Its page in the docs says how to set the experiment up."
        raise IrwireError("bad-settings", f"The method '{method.name}' has no plan.", remedy)
    plan = loaded(method.plan)
    if isinstance(plan, Planner):
        return plan
    flags = {name: Flag(field_descriptions(plan).get(name, "")) for name in plan.model_fields}
    return Planner((plan.__doc__ or "").strip().partition("\n")[0], flags, partial(_design_by_stage, plan))


def _design_by_stage(kind: type[Stage], sheet: Worksheet) -> dict[str, Estimate]:
    """Its settings are the assumptions. It gives the `Settings` to use and the `Outcome` to expect."""
    listed = {
        name: getattr(sheet.material, name, None) for name in kind.model_fields if name not in sheet.given
    }
    tabled = {name: f"{v.value} {PROPERTIES[name]}" for name, v in listed.items() if v and name in PROPERTIES}
    stage = validate(kind, tabled | dict(sheet.given))
    run = Pipeline({"plan": stage}).run(sheet.notes)
    sheet.assumptions |= _entries(stage, sheet)
    sheet.recommendations |= _entries(run.get(Settings) or Settings(), sheet)
    return dict((run.get(Outcome) or Outcome()).results)


def _entries(settings: Settings, sheet: Worksheet) -> dict[str, Entry]:
    entries = {}
    for name, value in settings:
        fields = vars(value) if isinstance(value, Quantity) else {"value": value}
        reason = field_descriptions(type(settings)).get(name, "")
        if value is not None:
            entries[name] = Entry(**fields, reason=reason, given=name in sheet.given)
    return entries
