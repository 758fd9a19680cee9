"""Halving or doubling the tuning values leaves a sound result within its uncertainty."""

from functools import cache
from importlib import import_module

import numpy as np
import pytest

from tests.hot_wire.probes import borehole, needle
from tests.hot_wire.trials import Trial, analyse, paper_section, probe_log

TUNING = {
    "read.binning": "_BASELINE_OVER_WINDOW",
    "read.jumps": "_LEAST_JUMP _WIDEST_SPAN",
    "read.onset": "_COOLED_SHARE _BLOCKS _LEAST_STEEPENING",
    "read.runs": "_SHORTEST_PAUSE _LEAST_SWING",
    "fit.inputs": "_LEAST_NOISE",
    "fit.parallel.problem": "_SHORTEST_BASELINE",
    "fit.parallel.swing": "_BLOCKS _LEAST_EXPLAINED _LEAST_SWING",
    "fit.parallel.curve": "_MOST_NOISE_SCALE",
    "fit.parallel.window": "_SHORTEST_IN_DELAYS _SETTLED _SIGNIFICANT _HARMLESS_SHIFT _MOST_GROWTH_OF_NOISE",
    "fit.parallel.model_choice": "_WORTHWHILE_GAIN _LONGER",
    "fit.parallel.nuisance": "_WORTH_REFITTING _FAR_OFF _LOOSE_TOLERANCE",
    "fit.probe.problem": "_USUAL_RISE_IN_SLOPES _LATEST_START _USUAL_DRIFT _SLIGHT_DRIFT _ANY_DRIFT",
    "fit.probe.slope": "_BLOCKS_PER_E_FOLD _NARROWEST _WIDEST _STRAIGHT",
    "fit.probe.parameters": "_SETTLING _DAILY_SWING",
    "fit.probe.cylinder_choice": "_SKIPPED _SHORTEST_IN_DELAYS _WORTHWHILE_GAIN _SUSPECTED",
}


@cache
def sound(kind):
    if kind == "parallel":
        made = Trial(paper_section("LUX 500", 15), until=0.4, sizes=True).make()
    elif kind == "needle":
        log, heater = probe_log(needle(0.4, 2e6, 400.0), np.arange(-60, 400, 0.5), 200.0)
        made = log, {"heater": heater}
    else:
        log, heater = probe_log(
            borehole(2.5, 2.3e6, 2.6e5, 0.06, 1.5), np.arange(0, 2.6e5, 120), rise=15, noise=0.02
        )
        made = log, {"heater": heater}
    return made, analyse(*made)[0].results["conductivity"]


@pytest.mark.parametrize("kind", ["parallel", "needle", "borehole"])
@pytest.mark.parametrize("factor", [0.5, 2.0])
def test_the_tuning_values_do_not_decide_the_result(monkeypatch, kind, factor):
    made, usual = sound(kind)
    for name, constants in TUNING.items():
        module = import_module(f"irwire.electrical.hot_wire.{name}")
        for constant in constants.split():
            monkeypatch.setattr(module, constant, factor * getattr(module, constant))
    assert analyse(*made)[0].results["conductivity"].value == pytest.approx(usual.value, abs=usual.u)
