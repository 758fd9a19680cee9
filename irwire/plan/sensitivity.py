"""Reduced sensitivities of any model whose inputs are a dataclass."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

_STEP = 1e-3  # relative; far above the models' rounding, and far below their curvature


def reduced_sensitivity(model: Callable[[Any], Any], inputs: Any, name: str) -> Any:
    """p ∂model/∂p, for the field p of `inputs` that is called `name`."""
    above, below = (
        model(replace(inputs, **{name: getattr(inputs, name) * factor})) for factor in (1 + _STEP, 1 - _STEP)
    )
    return (above - below) / (2 * _STEP)
