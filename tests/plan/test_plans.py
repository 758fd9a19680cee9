import json
import math
from functools import cache

import pytest
from typer.testing import CliRunner

from irwire import Estimate, IrwireError, Notes
from irwire.cli import app
from irwire.core.materials import MATERIALS, SOURCES, find_material
from irwire.plan import fin, plan_experiment
from irwire.plan.simulated_runs import SimulatedRuns
from irwire.plan.worksheet import Worksheet
from tests.plan.following import exact_inputs, follow, promised

USUAL = {"fin": "stainless-steel", "joule": "platinum", "three-omega": "platinum", "hot-wire": "pmma"}


@cache
def usual_plan(method):
    return plan_experiment(method, USUAL[method])


def values(plan):
    return {name: entry.value for name, entry in (plan.assumptions | plan.recommendations).items()}


@pytest.mark.parametrize("method", USUAL)
def test_an_experiment_that_follows_the_plan_lands_near_the_promise(method):
    plan = usual_plan(method)
    landing = follow(plan, seed=1)
    assert landing.u == pytest.approx(promised(plan), rel=0.25)
    assert abs(landing.error) < 3 * promised(plan)
    assert not landing.warnings and not plan.warnings


@pytest.mark.parametrize("method", ["joule", "three-omega"])
def test_the_promise_holds_when_only_noise_is_left(method):
    plan = plan_experiment(method, USUAL[method], **exact_inputs(usual_plan(method)))
    landing = follow(plan, seed=1)
    assert promised(plan) < promised(usual_plan(method)) / 2
    assert abs(landing.error) < 3 * promised(plan)


def test_joule_currents_keep_clear_of_runaway():
    plan = values(usual_plan("joule"))
    diameter, area = plan["diameter"], math.pi * plan["diameter"] ** 2 / 4
    for length, current, stated in zip(
        plan["lengths"], plan["currents"], plan["runaway_currents"], strict=True
    ):
        loss = plan["conductivity"] * area * (math.pi / length) ** 2
        loss += plan["heat_transfer_coefficient"] * math.pi * diameter
        runaway = math.sqrt(loss * area / (plan["resistivity"] * plan["temperature_coefficient"]))
        assert stated == pytest.approx(runaway, rel=0.005)
        assert current <= runaway / 2


def test_the_largest_linear_current_meets_the_papers_criterion():
    plan = values(usual_plan("three-omega"))
    k, length, diameter = plan["conductivity"], plan["length"], plan["diameter"]
    peak_squared = 2 * plan["largest_linear_current"] ** 2
    heating = plan["resistance"] * peak_squared * plan["temperature_coefficient"] * length
    gamma_4 = heating / (k * math.pi * diameter**2 / 4)
    gamma_2 = 4 * plan["heat_transfer_coefficient"] * length**2 / (k * diameter)
    assert 14.4 * gamma_4 / (1 + 0.17 * gamma_2**0.85) == pytest.approx(1, rel=0.05)


@pytest.mark.parametrize(("diameter", "matter"), [("0.1 mm", True), ("3 mm", False)])
def test_only_thin_leads_matter(diameter, matter):
    assert values(plan_experiment("three-omega", "pt", lead_diameter=diameter))["leads_matter"] is matter


def test_a_polymer_fin_gets_a_polymer_standard_and_still_air():
    plan = values(plan_experiment("fin", "acetal", pixels=320))
    assert MATERIALS[plan["standard"]].kind == "polymer"
    assert plan["air_speed"] == 0


@pytest.mark.parametrize(
    ("method", "material", "flags", "code"),
    [
        ("fin", "mineral wool", {}, "unsuitable"),
        ("joule", "pvc", {}, "unsuitable"),
        ("hot-wire", "copper", {}, "unsuitable"),
        ("hot-wire", "pmma", {"distance": "15 mm", "width": "20 mm"}, "unsuitable"),
        ("three-omega", "platinum", {"current": "5 A"}, "unsuitable"),
        ("joule", "chromel", {}, "missing-property"),
        ("fin", None, {}, "missing-property"),
        ("fin", "coper", {}, "unknown-material"),
        ("fin", "copper", {"diameter": "3"}, "bad-settings"),
        ("fin", "copper", {"diameter": "3 km"}, "bad-settings"),
    ],
)
def test_what_cannot_be_planned_is_refused(method, material, flags, code):
    with pytest.raises(IrwireError) as refusal:
        plan_experiment(method, material, **flags)
    assert refusal.value.code == code


def test_table_values_far_from_room_temperature_are_warned_of():
    plan = plan_experiment("joule", "copper", temperature="300 degC")
    assert "room-temperature-values" in {warning.code for warning in plan.warnings}


def test_materials_have_sources_and_other_names():
    assert find_material(" Stainless Steel").name == "stainless-steel"
    assert find_material("Cu").conductivity.value == 401
    assert {material.conductivity.source for material in MATERIALS.values()} <= set(SOURCES)


def test_pure_metals_obey_wiedemann_and_franz():
    for metal in (material for material in MATERIALS.values() if material.kind == "metal"):
        lorenz = metal.conductivity.value * metal.resistivity.value / 293
        assert lorenz == pytest.approx(2.44e-8, rel=0.4), metal.name


def test_the_command_prints_what_it_saves(tmp_path):
    flags = ["--length", "20 mm", "--length", "60 mm", "--json", "--out", str(tmp_path)]
    ran = CliRunner().invoke(app, ["plan", "joule", "copper", *flags])
    assert json.loads(ran.stdout) == json.loads((tmp_path / "plan.json").read_text("utf-8"))
    assert json.loads(ran.stdout)["recommendations"]["lengths"]["value"] == [0.02, 0.06]
    assert (tmp_path / "sensitivities.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("method", "flags", "expected"),
    [
        ("joule", {"lengths": ["5 mm"], "rise": "0.2 K", "noise": "1 nV"}, {"one-length", "small-signal"}),
        (
            "three-omega",
            {
                "length": "200 mm",
                "diameter": "500 um",
                "noise": "1 nV",
                "heat_transfer_coefficient": "0.1 W/m^2/K",
            },
            {"slow-sweep", "calibrate-coefficient"},
        ),
        ("hot-wire", {"power": "100 W/m"}, {"hot-heater", "not-included"}),
    ],
)
def test_a_plan_says_what_to_beware_of(method, flags, expected):
    plan = plan_experiment(method, USUAL[method], **flags)
    assert expected <= {notice.code for notice in (*plan.warnings, *plan.remarks)}


def test_more_pixels_than_are_simulated_are_noted():
    sheet = Worksheet(fin.OPTIONS, {"pixels": 4000}, None)
    assert (fin._pixels(sheet), sheet.notes.remarks[0].code) == (1280, "pixels-capped")


def test_simulated_runs_that_miss_their_uncertainty_are_warned_of():
    SimulatedRuns({"conductivity": Estimate(value=10, u=0.1, unit="W/m/K")}, (), 0.03).report(
        notes := Notes()
    )
    assert [warning.code for warning in notes.warnings] == ["plan-biased"]
