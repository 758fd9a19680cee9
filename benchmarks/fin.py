"""Accuracy and coverage of the fin method on simulated rigs, beside the paper's own procedure."""

import argparse
from collections import Counter
from dataclasses import dataclass
from fnmatch import fnmatch

import numpy as np
from joblib import Parallel, delayed
from scipy import ndimage

import irwire
from benchmarks.fin_benches import BENCHES, SOUND_BENCHES
from benchmarks.fin_rigs import RIGS, SOUND_RIGS, Trial
from irwire.simulate.fin import FinRig

FAMILIES = RIGS | BENCHES
SOUND = SOUND_RIGS + SOUND_BENCHES
# A miss is an error beyond both: it matters to a user, and the stated uncertainty does not own up to it.
MISS, MISS_IN_U = 0.02, 3.0


@dataclass(frozen=True)
class Score:
    family: str
    seed: int
    error: float
    """NaN if there is no conductivity."""
    u: float
    codes: tuple[str, ...]
    """Of the warnings, or of the refusal."""
    paper_error: float

    @property
    def refused(self) -> bool:
        return bool(np.isnan(self.error))

    @property
    def silent_miss(self) -> bool:
        return abs(self.error) > max(MISS, MISS_IN_U * self.u) and not self.codes

    @property
    def false_alarm(self) -> bool:
        return self.family in SOUND and bool(self.codes)


def make_trial(family: str, seed: int) -> Trial:
    return FAMILIES[family](np.random.default_rng([list(FAMILIES).index(family), seed]))


def analyse(trial: Trial, stacks: list[np.ndarray]) -> irwire.Result:
    views = [irwire.Frames.from_array(stack, "K", trial.rig.times()) for stack in stacks]
    return irwire.analyse("fin", irwire.Frames.from_views(views), settings=trial.experiment())


def paper_procedure(rig: FinRig, frame: np.ndarray) -> float:
    """A plain semilog line through the last frame, on the true centrelines and with the true ambient.

    The window runs from one diameter past the block, over three quarters of the wire at most, to where the
    rise has fallen to a twentieth. Distance is counted in pixels.
    """
    pose = rig.movement[-1].matrix(frame.shape) if rig.movement else np.eye(3)
    products = []
    for index, wire in enumerate(rig.wires):
        end = min(0.75 * wire.length, rig.view_length())
        points = rig.centreline(index, np.arange(wire.breadth, end, rig.camera.pixel_size))
        points = points @ pose[:, :2].T + pose[:, 2]
        points = points[:, :2] / points[:, 2:]
        x = np.cumsum(np.linalg.norm(np.diff(points, axis=0, prepend=points[:1]), axis=1))
        kelvin = ndimage.map_coordinates(frame, points.T[::-1], order=1, cval=np.nan)
        rise = (kelvin - rig.ambient) * np.sign(rig.base_rise)
        linear = np.logical_and.accumulate(rise > abs(np.median(rise[:5])) / 20)
        slope = np.polyfit(x[linear], np.log(rise[linear]), 1)[0] if linear.sum() > 2 else np.nan
        products.append(slope**2 * wire.equivalent_diameter)
    return rig.wires[0].conductivity * products[0] / products[1]


def score(family: str, seed: int) -> Score:
    trial = make_trial(family, seed)
    stacks, truth = trial.record(seed), trial.rig.wires[1].conductivity
    paper = paper_procedure(trial.rig, stacks[0][-1]) / truth - 1
    try:
        result = analyse(trial, stacks)
    except irwire.IrwireError as refusal:
        return Score(family, seed, np.nan, np.nan, (refusal.code,), paper)
    codes = tuple(sorted({warning.code for warning in result.warnings}))
    if found := result.wire("test").results.get("conductivity"):
        return Score(family, seed, found.value / truth - 1, found.u / truth, codes, paper)
    return Score(family, seed, np.nan, np.nan, codes, paper)


def _median_and_worst(errors: list[float], digits: int) -> str:
    sizes = np.abs(errors)[np.isfinite(errors)]
    return f"{np.median(sizes):.{digits}%} / {sizes.max():.{digits}%}" if len(sizes) else ""


def _row(name: str, scores: list[Score]) -> str:
    given = [s for s in scores if not s.refused]
    sound = sum(s.family in SOUND for s in scores)
    cells = [
        _median_and_worst([s.error for s in given], 2),
        f"{np.median([s.u for s in given]):.2%}" if given else "",
        f"{sum(abs(s.error) <= 2 * s.u for s in given)} of {len(given)}",
        str(sum(s.silent_miss for s in scores)),
        str(len(scores) - len(given)),
        str(sum(bool(s.codes) for s in given)),
        f"{sum(s.false_alarm for s in scores)} of {sound}" if sound else "",
        _median_and_worst([s.paper_error for s in scores], 1),
    ]
    return f"| {name} | {' | '.join(cells)} |".replace("%", " %")


def report(scores: list[Score]) -> None:
    headings = ["Rigs", "irwire: median / worst", "Median u", "Within 2u", "Silent misses", "Refused"]
    headings += ["Warned", "False alarms", "Paper: median / worst"]
    print(f"| {' | '.join(headings)} |\n|{' --- |' * len(headings)}")
    for family in dict.fromkeys(s.family for s in scores):
        print(_row(family, [s for s in scores if s.family == family]))
    print(_row("all", scores))
    print(f"\nA silent miss is over {MISS:.0%} and {MISS_IN_U:g}u off, with no warning.")
    alarms = Counter(code for s in scores if s.false_alarm for code in s.codes)
    print("False alarms by code:", ", ".join(f"{code} {n}" for code, n in alarms.most_common()) or "none")
    for s in scores:
        if s.silent_miss or s.refused or s.false_alarm:
            outcome = "no result" if s.refused else f"{s.error:+.2%} (u {s.u:.2%})"
            print(f"  {s.family}, seed {s.seed}: {outcome}; {', '.join(s.codes) or 'SILENT'}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog=f"Families: {'; '.join(FAMILIES)}.")
    parser.add_argument("rigs", nargs="?", type=int, default=16, help="rigs in each family")
    parser.add_argument("first_seed", nargs="?", type=int, default=0)
    parser.add_argument("--families", nargs="+", default=["*"], help="names or patterns, such as 'camera*'")
    parser.add_argument("--jobs", type=int, default=-1, help="processes; by default one for each core")
    options = parser.parse_args()
    chosen = [name for name in FAMILIES if any(fnmatch(name, pattern) for pattern in options.families)]
    if not chosen:
        parser.error("no family matches; --help lists them")
    seeds = range(options.first_seed, options.first_seed + options.rigs)
    report(Parallel(options.jobs)(delayed(score)(family, seed) for family in chosen for seed in seeds))


if __name__ == "__main__":
    main()
