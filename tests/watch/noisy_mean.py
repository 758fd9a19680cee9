"""The simplest measurement there is, a mean of noisy readings, as the stopping rule sees it."""

import math

import numpy as np

from irwire import Notes
from irwire.core.records import BudgetLine, Estimate, Outcome
from irwire.watch import stopping
from irwire.watch.look import Look

TRUTH = 1.0
BATCH = 10
"""Readings that arrive between two looks."""


def estimate(readings, floor=0.0):
    """`floor` is a standard uncertainty that does not average down."""
    noise = readings.std(ddof=1) / len(readings) ** 0.5
    budget = (BudgetLine(source="noise", contribution=noise, random=True),)
    return Estimate(value=readings.mean(), u=math.hypot(noise, floor), unit="W/m/K", budget=budget)


def verdict(readings, precision=None, floor=0.0):
    def look(share):
        first = readings[: math.ceil(share * len(readings))]
        return Look(Outcome(results={"conductivity": estimate(first, floor)}), Notes())

    return stopping.judge(look(1.0), look, precision)


def errors_at_stop(suffices, trials, noise, floor=0.0, longest=1000):
    """For each trial, the error in units of the stated uncertainty, and the number of readings."""
    found = []
    for seed in range(trials):
        random = np.random.default_rng(seed)
        readings = TRUTH + random.normal(0, floor) + random.normal(0, noise, longest)
        count = next((n for n in range(2 * BATCH, longest, BATCH) if suffices(readings[:n])), longest)
        result = estimate(readings[:count], floor)
        found.append(((result.value - TRUTH) / result.u, count))
    return np.array(found).T
