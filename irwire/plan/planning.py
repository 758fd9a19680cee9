"""From a method, a material and what the user has, to a plan."""

from collections.abc import Sequence

from irwire._version import __version__
from irwire.core.materials import find_material
from irwire.methods import get_method
from irwire.plan.planner import planner_of
from irwire.plan.record import Plan
from irwire.plan.worksheet import Worksheet


def plan_experiment(
    method: str, material: str | None = None, **given: str | int | Sequence[str] | None
) -> Plan:
    """Plan an experiment. `given` are the command's flags, such as `air_speed="0 m/s"`."""
    chosen = get_method(method)
    planner = planner_of(chosen)
    found = None if material is None else find_material(material)
    sheet = Worksheet(planner.options, {key: text for key, text in given.items() if text is not None}, found)
    expected = planner.design(sheet)
    plan = Plan(
        irwire=__version__,
        method=method,
        title=chosen.title,
        material=found.name if found else None,
        recommendations=sheet.recommendations,
        expected=expected,
        assumptions=sheet.assumptions,
        warnings=tuple(sheet.notes.warnings),
        remarks=tuple(sheet.notes.remarks),
    )
    plan._charts = tuple(sheet.notes.charts)
    return plan
