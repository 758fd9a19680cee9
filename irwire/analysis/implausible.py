"""Questions the inputs that lie far outside their plausible range."""

from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel

from irwire.core.notes import Notes
from irwire.core.plausible import is_plausible, plausible_range
from irwire.core.quantities import Quantity


def question_inputs(settings: BaseModel, notes: Notes) -> None:
    """One warning, which names every such key."""
    questions = [
        question for name, quantity in _quantities(settings, "") if (question := _question(name, quantity))
    ]
    if questions:
        notes.warn("implausible", f"{' '.join(questions)} Check the unit and the exponent.")


def _question(name: str, quantity: Quantity) -> str:
    key, unit = name.rpartition(".")[2], "" if quantity.unit == "1" else f" {quantity.unit}"
    low, high = plausible_range(key, quantity.unit)
    if not is_plausible(key, quantity.unit, quantity.value):
        limits = f"{low:g} to {high:g}" if low else f"up to {high:g}"
        return f"{name} is {quantity.value:.4g}{unit}, far outside the plausible range, {limits}{unit}."
    if low and quantity.u > abs(quantity.value) > 0:
        return f"{name} is {quantity.value:.4g}{unit}, with a larger uncertainty, {quantity.u:.2g}{unit}."
    return ""


def _quantities(value: Any, name: str) -> Iterator[tuple[str, Quantity]]:
    if isinstance(value, Quantity):
        yield name, value
    elif isinstance(value, BaseModel):
        for key, item in value:
            yield from _quantities(item, f"{name}.{key}".lstrip("."))
    elif isinstance(value, tuple | list):
        for number, item in enumerate(value, 1):
            yield from _quantities(item, f"{name}[{number}]" if len(value) > 1 else name)
