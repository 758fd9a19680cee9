"""Accuracy and coverage of the fin method on simulated rigs, beside the paper's own procedure.

usage: python -m benchmarks.fin [RIGS PER FAMILY [FIRST SEED]]
"""

import sys
from dataclasses import dataclass

import numpy as np
from joblib import Parallel, delayed
from scipy import ndimage

from benchmarks.fin_rigs import FAMILIES, FAULTLESS, Trial
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.pipeline import Run
from irwire.core.records import Outcome
from irwire.readers.frames import Frames
from irwire.simulate.fin import FinRig
from irwire.thermography import METHOD, FinExperiment


@dataclass(frozen=True)
class Score:
    family: str
    seed: int
    error: float
    u: float
    warnings: tuple[str, ...]
    paper_error: float


def make_trial(family: str, seed: int) -> Trial:
    return FAMILIES[family](np.random.default_rng([list(FAMILIES).index(family), seed]))


def analyse(trial: Trial, stack: np.ndarray) -> Run:
    content = trial.experiment()
    if np.cos(trial.rig.angle) < 0:  # turned round, so the image shows the wires in the other order
        content["wires"] = content["wires"][::-1]
    pipeline = METHOD.pipeline(None).without("read", given=[Frames])
    return pipeline.run(
        FinExperiment.model_validate(content), Frames.from_array(stack, "K", trial.rig.times())
    )


def paper_procedure(rig: FinRig, stack: np.ndarray) -> float:
    """A plain semilog line through the last frame, on the true centrelines and with the true ambient.

    The window runs from one diameter past the block, over three quarters of the wire at most, to where the
    rise has fallen to a twentieth.
    """
    rows, columns = np.indices(stack[-1].shape, dtype=float)
    along, across = rig.wire_coordinates(rows, columns)
    slopes = []
    for wire, offset in zip(rig.wires, rig.wire_offsets(), strict=True):
        row = np.array([np.interp(0, *sorted_pair(column - offset)) for column in across.T])
        x, kelvin = (ndimage.map_coordinates(v, [row, columns[0]], order=1) for v in (along, stack[-1]))
        inside = (x > wire.diameter) & (x < 0.75 * wire.length) & (row > 0) & (row < len(rows) - 1)
        order = np.argsort(x[inside])
        x, rise = x[inside][order], ((kelvin - rig.ambient) * np.sign(rig.base_rise))[inside][order]
        linear = np.logical_and.accumulate(rise > np.median(rise[:5]) / 20)
        slopes.append(np.polyfit(x[linear], np.log(rise[linear]), 1)[0] if linear.sum() > 2 else np.nan)
    standard, test = rig.wires
    return standard.conductivity * slopes[0] ** 2 * standard.diameter / (slopes[1] ** 2 * test.diameter)


def sorted_pair(distances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    order = np.argsort(distances)
    return distances[order], order


def score(family: str, seed: int) -> Score:
    trial = make_trial(family, seed)
    stack, truth = trial.record(seed), trial.rig.wires[1].conductivity
    paper = paper_procedure(trial.rig, stack) / truth - 1
    try:
        run = analyse(trial, stack)
    except IrwireError as refusal:
        return Score(family, seed, np.nan, np.nan, (refusal.code,), paper)
    found = next(wire for wire in run[Outcome].wires if wire.role == "test").results["conductivity"]
    codes = tuple(sorted({warning.code for warning in run[Notes].warnings}))
    return Score(family, seed, found.value / truth - 1, found.u / truth, codes, paper)


def _row(name: str, scores: list[Score]) -> str:
    errors, us, paper = np.abs([(s.error, s.u, s.paper_error) for s in scores]).T
    cells = [
        f"{np.nanmedian(errors):.2%} / {np.nanmax(errors):.2%}",
        f"{np.nanmedian(us):.2%}",
        f"{np.sum(errors <= 2 * us)} of {len(scores)}",
        str(sum(bool(s.warnings) for s in scores)),
        f"{np.nanmedian(paper):.1%} / {np.nanmax(paper):.1%}",
    ]
    return f"| {name} | {' | '.join(cells)} |".replace("%", " %")


def main(per_family: int = 16, first_seed: int = 0) -> None:
    jobs = [(family, first_seed + seed) for family in FAMILIES for seed in range(per_family)]
    scores = Parallel(n_jobs=-1)(delayed(score)(*job) for job in jobs)
    print("| Rigs | irwire: median / worst | Median u | Within 2u | Warned | Paper: median / worst |")
    print("| --- | --- | --- | --- | --- | --- |")
    for family in FAMILIES:
        print(_row(family, [s for s in scores if s.family == family]))
    print(_row("all", scores))
    silent = sum(abs(s.error) > max(0.03, 3 * s.u) and not s.warnings for s in scores)
    alarms = sum(bool(s.warnings) for s in scores if s.family in FAULTLESS)
    print(f"\nWithin 2u: {np.mean([abs(s.error) <= 2 * s.u for s in scores]):.1%}.")
    print(f"Refused: {sum(np.isnan(s.error) for s in scores)}.")
    print(f"More than 3 % and 3u off with no warning: {silent}.")
    print(f"False alarms on faultless rigs: {alarms} of {per_family * len(FAULTLESS)}.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
