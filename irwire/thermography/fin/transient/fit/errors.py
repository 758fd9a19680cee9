"""The ways in which readings may depart from the fin equation, as linear terms of unknown size."""

from dataclasses import dataclass, replace

import numpy as np

from irwire.core.arrays import Floats
from irwire.thermography.fin.transient.fit.blocks import Blocks
from irwire.thermography.fin.transient.fit.problem import Disturbance, Problem, Properties
from irwire.thermography.fin.transient.model.grid import Grid

# Finer ripples of the starting state die out within the first step.
_STATE_SHAPES = 4
# Slow enough that it cannot follow a heating period, of which a recording has at least a few.
_DRIFT_SHAPES = 6
# A camera's own level moves all positions alike, which tells it from the heating even if it is faster.
_WANDER_SHAPES = 16


@dataclass(frozen=True)
class ErrorTerms:
    """One unit of each term, along the first axis of the arrays that `Problem.respond` takes."""

    kinds: np.ndarray
    """The name of each term's kind."""
    parts: tuple[Floats, Floats, Floats, Floats]
    shapes: dict[str, Floats]
    """What an offset, a gain and a lag add to the readings at each position."""

    def taken_off(self, problem: Problem, amounts: Floats) -> Problem:
        """`problem` with these amounts of the terms in its model, so that they follow its parameters."""
        shares = np.split(amounts, np.cumsum([len(part) for part in self.parts])[:-1])
        readings, *acting = (
            np.tensordot(share, part, 1) for share, part in zip(shares, self.parts, strict=True)
        )
        blocks = replace(problem.blocks, kelvin=problem.blocks.kelvin - readings)
        return replace(problem, blocks=blocks, disturbance=Disturbance(*acting))


def error_terms(problem: Problem, wire: Properties) -> ErrorTerms:
    blocks = problem.blocks
    # From the model, since a gain on the readings themselves could take away their noise.
    rise = problem.modelled(wire) - wire.ambient
    shapes = {"offset": np.ones_like(rise), "gain": rise, "lag": _rate_of(rise, blocks)}
    readings = {kind: np.eye(len(rise))[:, :, None] * shape for kind, shape in shapes.items()}
    if blocks.filmed:
        readings["lag"] = readings["lag"][problem.ends]  # pixels answer alike, but the ends are interpolated
        readings["flicker"] = np.broadcast_to(blocks.far - blocks.far.mean(), (1, *rise.shape))
        wander = _random_walk(blocks.times, _WANDER_SHAPES)[:, None]
        readings["wander"] = np.broadcast_to(wander, (_WANDER_SHAPES, *rise.shape))
    # A coat or a lagging that takes up heat late adds a term in θ_tt to the equation.
    late = _rate_of(shapes["lag"], blocks)[None]
    others = {
        "state": _ripples(problem),
        "drift": _random_walk(blocks.times, _DRIFT_SHAPES),
        "relaxation": late,
    }
    every = readings | others
    kinds = np.repeat(list(every), [len(terms) for terms in every.values()])
    parts = np.concatenate(list(readings.values())), others["state"], others["drift"], late
    return ErrorTerms(kinds, parts, shapes)


def _rate_of(values: Floats, blocks: Blocks) -> Floats:
    """The derivative in time, by differences that do not reach across a fresh start."""
    within = np.ones(len(blocks.times) - 1)
    within[blocks.starts[1:] - 1] = 0
    rates = np.pad(within * np.diff(values) / np.diff(blocks.times), ((0, 0), (1, 1)))
    return (rates[:, 1:] + rates[:, :-1]) / np.maximum(np.convolve(within, [1, 1]), 1)


def _ripples(problem: Problem) -> Floats:
    """Sine waves in each starting state, the finer ones weaker."""
    order, count = np.arange(1, _STATE_SHAPES + 1)[:, None], len(problem.blocks.starts)
    waves = order - (0.0 if problem.far_end == "measured" else 0.5)
    shapes = np.sin(np.pi * waves * Grid(0.0, 1.0).shares) / order
    return (np.eye(count)[:, None, None] * shapes[..., None]).reshape(-1, shapes.shape[1], count)


def _random_walk(times: Floats, count: int) -> Floats:
    """The first terms of its Karhunen–Loève expansion."""
    waves = np.arange(count)[:, None] + 0.5
    return np.sin(np.pi * waves * (times - times[0]) / np.ptp(times)) / (2 * waves)
