"""The flash fit against a finite-volume solution: its error, how often 2u covers it, and its speed.

Usage: python -m benchmarks.flash [RUNS]
"""

import sys
import time
from collections.abc import Callable
from dataclasses import replace
from itertools import product

import numpy as np

import irwire
from benchmarks.timing import cpu_time
from tests.reference.shots import Trial, error_and_u

Draw = Callable[[float, float], float]
FAMILIES: dict[str, Callable[[Draw], dict[str, float]]] = {
    "loss and pulse": lambda draw: {},
    "faces only": lambda draw: {"has_rim": False},
    "no baseline": lambda draw: {"before": 0.0},
    "pulse not stated": lambda draw: {"states_pulse": False},
    "drift": lambda draw: {"drift": draw(-0.02, 0.02)},
    "drift, no baseline": lambda draw: {"drift": draw(-0.02, 0.02), "before": 0.0},
    "shot not at zero, falling": lambda draw: {"clock": draw(1.5, 30), "gain": -1.0},
    "glare": lambda draw: {"glare": draw(1, 20), "glare_time": draw(0.01, 0.06)},
    "glare, no baseline": lambda draw: {"glare": draw(1, 20), "glare_time": draw(0.01, 0.06), "before": 0.0},
    "translucent": lambda draw: {"exchange": draw(0.02, 0.2)},
}


def coverage(family: str, runs: int) -> str:
    rows, warned, refused = [], 0, 0
    for seed in range(runs):
        draw = np.random.default_rng([seed, list(FAMILIES).index(family)]).uniform
        trial = Trial(biot=draw(0, 1), pulse=draw(0.005, 0.5), noise=draw(0.002, 0.01), after=draw(8, 14))
        trial = replace(trial, **FAMILIES[family](draw))
        shot, settings = trial.shot(seed), trial.settings()
        began = time.process_time()
        try:
            result = irwire.analyse("flash", shot, settings=settings)
        except irwire.IrwireError:
            refused += 1
            continue
        rows.append((*error_and_u(result), time.process_time() - began))
        warned += bool(result.warnings)
    errors, u, seconds = np.abs(rows).T
    figures = (100 * np.median(errors), 100 * errors.max(), 100 * np.median(u), np.median(seconds))
    cells = " | ".join(f"{figure:.2f}" for figure in figures)
    return f"| {family} | {runs} | {100 * np.mean(errors <= 2 * u):.0f} | {cells} | {warned} | {refused} |"


def main(runs: int) -> None:
    grid = product((0, 0.01, 0.1, 0.3, 1), (0.005, 0.1, 0.5), (0, 1.5))
    errors = [
        error_and_u(Trial(biot, pulse, before=before, noise=0).analyse())[0] for biot, pulse, before in grid
    ]
    print(f"Without noise, the largest error of {len(errors)} shots is {100 * np.abs(errors).max():.3f} %.")
    shot, settings, matrix = Trial().shot(), Trial().settings(), np.random.default_rng(0).random((500, 500))
    fit = cpu_time(lambda: irwire.analyse("flash", shot, settings=settings))
    baseline = cpu_time(lambda: np.linalg.svd(matrix))
    print(f"5000 points take {fit:.2f} s, as long as {fit / baseline:.1f} SVDs of a 500 × 500 matrix.\n")
    print("| Kind | Shots | Within 2u (%) | Error (%) | Largest (%) | u (%) | Time (s) | Warned | Refused |")
    print("| --- |" + " ---: |" * 8)
    for number, family in enumerate(FAMILIES):
        print(coverage(family, runs if number else 8 * runs), flush=True)  # the first is the usual shot


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 25)
