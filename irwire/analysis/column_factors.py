"""The uncertainty of a column's factor, shunt or offset, in the budget of any method.

Each is moved by its standard uncertainty and the analysis is run again: the numerical sensitivity of the
GUM (JCGM 100, 5.1.3, note 2). So no method needs to know how its columns were scaled.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from pydantic import BaseModel

from irwire.analysis.analysis import Analysis
from irwire.analysis.repeats import run_records
from irwire.core.columns import ColumnChoice
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.quantities import Quantity
from irwire.core.records import BudgetLine, Estimate, Outcome


def with_column_factors(outcome: Outcome, analysis: Analysis) -> Outcome:
    """`outcome` with one more line in each budget for every factor, shunt and offset of a column."""
    for name, given, experiment in _moved_inputs(analysis.experiment, ""):
        moved = _rerun(replace(analysis, experiment=experiment), name) if given.u else outcome
        others = {wire.name: wire.results for wire in moved.wires}
        wires = tuple(
            wire.model_copy(
                update={"results": _widened(wire.results, others.get(wire.name, {}), name, given)}
            )
            for wire in outcome.wires
        )
        results = _widened(outcome.results, moved.results, name, given)
        outcome = outcome.model_copy(update={"results": results, "wires": wires})
    return outcome


def _moved_inputs(settings: Any, place: str) -> Iterator[tuple[str, Quantity, Any]]:
    """The name and value of each input, with a copy of `settings` in which it is higher by its u."""
    if isinstance(settings, ColumnChoice):
        for key, given in ((key, getattr(settings, key)) for key in ColumnChoice.model_fields):
            if isinstance(given, Quantity) and (given.u or key != "offset"):
                moved = replace(given, value=given.value + given.u)
                yield f"{key} of {place}", given, settings.model_copy(update={key: moved})
    elif isinstance(settings, BaseModel):
        for key, part in settings:
            for name, given, moved in _moved_inputs(part, f"{place}.{key}".lstrip(".")):
                yield name, given, settings.model_copy(update={key: moved})
    elif isinstance(settings, tuple):
        for index, part in enumerate(settings):
            for name, given, moved in _moved_inputs(part, f"{place}[{index + 1}]"):
                yield name, given, (*settings[:index], moved, *settings[index + 1 :])


def _rerun(analysis: Analysis, name: str) -> Outcome:
    try:
        return run_records(analysis, Notes())[0]
    except IrwireError as problem:
        problem.cause = f"With the {name} higher by its uncertainty: {problem.cause}"
        raise


def _widened(
    results: Mapping[str, Estimate], moved: Mapping[str, Estimate], name: str, given: Quantity
) -> dict[str, Estimate]:
    widened = {}
    for key, estimate in results.items():
        # A result that the moved run leaves out is taken to be proportional to the input.
        in_proportion = estimate.value * given.u / (given.value or math.inf)
        change = moved[key].value - estimate.value if key in moved else in_proportion
        line = BudgetLine(
            source=name,
            contribution=abs(change),
            value=given.value,
            u=given.u,
            unit=given.unit,
            sensitivity=change / in_proportion if in_proportion else None,
            exact=given.u == 0,
        )
        budget = sorted((*estimate.budget, line), key=lambda its: (-its.contribution, its.source))
        widened[key] = estimate.model_copy(
            update={"u": math.hypot(estimate.u, change), "budget": tuple(budget)}
        )
    return widened
