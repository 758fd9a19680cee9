import json
from dataclasses import replace

import numpy as np
import pytest

import irwire
from irwire import IrwireError
from irwire.core.materials import conductivity_range
from irwire.core.records import Check, Notice
from irwire.report.page import report_html
from irwire.report.summary import verdict
from irwire.thermography import Profile
from irwire.thermography.fin.checks.causes import root_causes
from tests.fin.profiles import ROOM, X, analyse_profiles, filmed, noted, pair, steady_rise, warned
from tests.fin.rigs import experiment_for, record, rig


def test_symptoms_give_way_to_their_cause_and_the_worst_comes_first():
    codes = ["incomplete", "poor-fit", "imprecise", "unit-overridden", "coating-flaws", "not-steady"]
    roots = root_causes([Notice(code=code, message="Seen.") for code in codes])
    assert [root.code for root in roots] == ["not-steady", "unit-overridden", "incomplete"]
    assert roots[0].message == "Seen. This can also account for: coating-flaws, poor-fit and imprecise."


def test_one_cause_on_several_wires_is_one_warning():
    thin = [
        Notice(code="wire-too-thin", message=f"'{name}' is 1.5 pixels wide. Move closer.") for name in "ab"
    ]
    (root,) = root_causes(thin)
    assert root.message == "'a' is 1.5 pixels wide. 'b' is 1.5 pixels wide. Move closer."


def test_a_stopped_recording_has_one_warning():
    setup = rig(start=0, frames=12, interval=5.0)
    frames = irwire.Frames.from_array(record(setup), "K", setup.times())
    result = irwire.analyse(
        "fin", frames, settings=experiment_for(setup), pipeline=lambda stages: stages.without("history")
    )
    assert list(warned(result)) == ["not-steady"]
    assert not {"uneven-air", "support"} & set(noted(result))


def test_a_faint_rise_is_named_once_for_both_wires():
    result = analyse_profiles([filmed(steady_rise(k, X) / 15, seed=k) for k in (100, 40)])
    assert list(warned(result)) == ["weak-signal"]
    assert "on '0' and 0.9 K on '1'" in warned(result)["weak-signal"]


def test_a_given_window_that_is_too_hot():
    hot = [filmed(steady_rise(k, X) * 1.75, seed=k) for k in (100, 40)]
    assert list(warned(analyse_profiles(hot, stages={"fit": {"window": ["0 mm", "60 mm"]}}))) == [
        "rise-too-large"
    ]


def test_a_rough_profile_is_a_poor_fit_and_not_a_bad_coating():
    roughness = np.random.default_rng(0).normal(1, 0.03, (2, len(X)))
    result = analyse_profiles(
        [filmed(steady_rise(k, X) * r) for k, r in zip((100, 40), roughness, strict=True)]
    )
    assert list(warned(result)) == ["poor-fit"]


def test_a_length_needs_the_base_in_view():
    profiles = [replace(profile, base_seen=False) for profile in pair()]
    assert "length-unused" in noted(analyse_profiles(profiles, ({"length": "0.4 m"}, {})))


@pytest.fixture(scope="module")
def steel_and_stainless():
    return [filmed(steady_rise(k, X), seed=k) for k in (46, 15)]


STEELS = ({"name": "Carbon steel", "conductivity": "46 W/m/K"}, {"name": "stainless steel rod 316L"})


def test_swapped_wires_are_named(steel_and_stainless):
    assert not analyse_profiles(steel_and_stainless, STEELS).warnings
    swapped = warned(analyse_profiles(steel_and_stainless[::-1], STEELS))
    assert list(swapped) == ["material-mismatch"]
    assert "A swap would explain it" in swapped["material-mismatch"]
    assert "'stainless steel rod 316L' would be 15" in swapped["material-mismatch"]


def test_an_impossible_value_that_no_swap_explains(steel_and_stainless):
    message = warned(analyse_profiles(steel_and_stainless, (STEELS[0], {"material": "nylon"})))[
        "material-mismatch"
    ]
    assert "nylon lies between" in message
    assert "swap" not in message


@pytest.mark.parametrize(
    ("name", "k"), [("Cu wire 2", 385), ("aluminum", 150), ("steel", 16), ("brass_1", 120)]
)
def test_real_stock_lies_in_the_range_of_its_name(name, k):
    low, high = conductivity_range(name)
    assert low < k < high


@pytest.mark.parametrize("name", ["wire 1", "W", "nickel silver", "copper-clad steel", "", "test"])
def test_other_names_are_no_material(name):
    assert conductivity_range(name) is None


def test_an_undetermined_conductivity_is_not_printed():
    result = analyse_profiles(pair(), ({}, {"diameter": "3 ± 1.2 mm"}))
    assert list(warned(result)) == ["undetermined"]
    stored = json.loads(result.model_dump_json())
    assert set(stored["wires"][1]["results"]) == {"m", "m_ratio"}
    assert "diameter of 1" in stored["undetermined"]["1.conductivity"]
    assert str(result).splitlines()[2].startswith("  1: conductivity is not determined")
    assert '1: conductivity</div><div class="big">not determined' in report_html(result, [])


def test_a_wide_uncertainty_is_imprecise():
    assert list(warned(analyse_profiles(pair(), ({}, {"diameter": "3 ± 0.5 mm"})))) == ["imprecise"]


def test_profiles_that_determine_nothing_are_refused():
    x = np.linspace(0, 0.03, 4)
    straight = Profile(x, ROOM + 10 - 100 * x, 0.05)
    with pytest.raises(IrwireError, match=r"\[k-undetermined\]"):
        analyse_profiles([straight], [{}])


@pytest.mark.parametrize(
    ("value", "limits", "expected"),
    [
        (0.5, {"at_most": 1}, "passed"),
        (0.9, {"at_most": 1}, "marginal"),
        (0, {"at_most": 0}, "passed"),
        (2.6, {"at_least": 2.5}, "marginal"),
        (1.0, {"at_least": 0.95, "at_most": 1.05}, "passed"),
    ],
)
def test_a_check_near_its_limit_is_marginal(value, limits, expected):
    assert verdict(Check(code="c", description="", value=value, unit="1", passed=True, **limits)) == expected


def test_the_report_folds_the_checks_that_passed():
    page = report_html(analyse_profiles(pair(), ({"secondary": True}, {})), [])
    shown, folded = page.split('id="checks"')[1].split("<details>")
    assert "secondary-standard" in shown
    assert '<td class="passed">' not in shown
    assert "Biot number" in folded
