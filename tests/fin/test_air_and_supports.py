from dataclasses import replace

import numpy as np
import pytest

from irwire.thermography import Decays
from irwire.thermography.fin.budget import choices
from irwire.thermography.fin.fit import cooling, equations, model_choice, problem, supports, weights, windows
from irwire.thermography.fin.model import uneven_air
from tests.fin.profiles import X, analyse_profiles, filmed, jet, noted, pair, prop, steady_rise, warned
from tests.fin.rigs import conductivity


def assert_right(result, tolerance):
    found = conductivity(result)
    assert found.value == pytest.approx(40, rel=tolerance)
    assert abs(found.value - 40) < 3 * found.u < 3 * 0.02 * 40
    assert not result.warnings


def test_even_air_keeps_the_semilog_fit():
    result = analyse_profiles(pair())
    assert_right(result, 0.003)
    assert result.wires[0].fit.model == "semilog"
    assert not result.intermediate(Decays).uneven_air


@pytest.mark.parametrize("centre", [0.0, 0.04])
def test_a_jet_is_fitted_as_one_h_along_both_wires(centre):
    result = analyse_profiles(pair(jet(centre)))
    assert_right(result, 0.01)
    assert "uneven-air" in noted(result)
    assert "air" in [chart.name for chart in result.charts]
    x = np.array([0.01, 0.03, 0.05])
    h, true = result.intermediate(Decays).relative_h(x), jet(centre)(x)
    assert h / h[0] == pytest.approx(true / true[0], rel=0.05)


def test_a_model_that_ignores_the_jet_is_obeyed_and_owned_up_to():
    result = analyse_profiles(pair(jet()), stages={"fit": {"model": "semilog"}})
    assert 0.04 * 40 < abs(conductivity(result).value - 40) < 2 * conductivity(result).u
    assert len(result.warnings) == 1
    assert set(warned(result)) < {
        "curved-semilog",
        "stretch-disagrees",
        "window-sensitive",
        "model-sensitive",
    }


@pytest.mark.parametrize(
    ("first", "second", "touched"), [(prop(), prop(gain=1.5), ["0", "1"]), (np.ones_like, prop(), ["1"])]
)
def test_m_holds_on_each_side_of_a_prop(first, second, touched):
    result = analyse_profiles(pair(first, second))
    assert_right(result, 0.01)
    assert [name for name in "01" if f"'{name}' loses" in noted(result)["support"]] == touched
    assert result.intermediate(Decays).wires[1].contacts == pytest.approx([0.025], abs=0.002)


def test_a_prop_that_cools_the_wires_alike_leaves_the_warm_part_its_say():
    alike, unlike = (conductivity(analyse_profiles(pair(prop(), prop(gain=gain)))) for gain in (3.0, 1.5))
    assert alike.value == pytest.approx(40, rel=0.003)
    assert alike.u < 0.7 * unlike.u


def test_a_prop_is_fitted_on_a_wire_that_has_nearly_cooled_there():
    air = prop(0.04, 6.0)
    profiles = [filmed(steady_rise(k, X, air), seed=k) for k in (100, 25)]
    result = analyse_profiles(profiles)
    assert conductivity(result).value == pytest.approx(25, rel=0.006) and not result.warnings
    assert all(decay.contacts for decay in result.intermediate(Decays).wires)


def test_a_clamp_just_out_of_view():
    x = X[X < 0.05]
    result = analyse_profiles([filmed(steady_rise(k, x, prop(0.056, 30.0)), x, seed=k) for k in (100, 40)])
    assert_right(result, 0.01)
    assert "falls off steeply" in noted(result)["support"]


def test_an_error_of_scale_counts_once_for_all_wires_that_share_it():
    first, second = pair()
    shared, nearer = {"zoom": 0.02 * X}, {"nearer": 0.005 * X}
    result = analyse_profiles(
        [replace(first, position_errors=shared), replace(second, position_errors=shared | nearer)]
    )
    of_k, of_m = (
        {line.source: line.contribution / found.value for line in found.budget}
        for found in (conductivity(result), result.wire("1").results["m"])
    )
    assert of_m["zoom"] == pytest.approx(0.02, rel=0.05)
    assert of_k.get("zoom", 0) < 0.001
    assert of_k["nearer"] == pytest.approx(0.01, rel=0.05)


def test_perspective_that_passes_for_uneven_air_is_in_the_budget():
    # The scale changes by 20 % along the wires, and the positions say that it might.
    error = X**2
    profiles = [filmed(steady_rise(k, X + error), seed=k, position_errors={"pan": error}) for k in (100, 40)]
    found = conductivity(analyse_profiles(profiles))
    assert abs(found.value - 40) < 2 * found.u
    assert any(line.source == "pan" and line.contribution > 0.004 * 40 for line in found.budget)


TUNING = {
    choices: ["_PROVEN", "MOST_UNPROVEN"],
    equations: ["_U_STEP"],
    cooling: ["_U_LINEAR", "_U_QUARTER", "AIR_SIGMAS"],
    model_choice: ["TIP_CONFLICT"],
    problem: ["_U_BACKGROUND", "_TYPICAL_RISE"],
    supports: ["_REACH", "_FAINTEST", "_COOLEST", "LEAST_DRAIN"],
    uneven_air: ["_DETAIL_REACH"],
    weights: ["FLAW", "_LEAST_SHARE", "_LEAST_FLOOR"],
    windows: ["_END_REACH", "_FAINTEST", "_MOST_DECAY", "_MOST_BEND", "_LEAST_SPAN"],
}


@pytest.mark.parametrize("air", [np.ones_like, jet(), prop()], ids=["even", "jet", "prop"])
def test_the_tuning_values_do_not_decide_the_result(monkeypatch, air):
    usual = conductivity(analyse_profiles(pair(air)))
    values = [(module, name, getattr(module, name)) for module, names in TUNING.items() for name in names]
    # Every value is doubled in one run and halved in the other, and its neighbours go the other way.
    for first in (1, -1):
        for index, (module, name, value) in enumerate(values):
            monkeypatch.setattr(module, name, value * 2.0 ** (first * (-1) ** index))
        moved = conductivity(analyse_profiles(pair(air)))
        # With part of the prop left unmasked it no longer seems alike on both wires, and u doubles.
        assert abs(moved.value - usual.value) < (usual.u if moved.u < 2 * usual.u else 2 * moved.u)
