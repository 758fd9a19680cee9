from dataclasses import replace

import numpy as np
import pytest

import irwire
from irwire import Frames, IrwireError
from irwire.simulate.fin import film
from irwire.simulate.fin_wire import SimulatedWire as Wire
from tests.fin.rigs import POLYMERS, STEADY, analyse, codes, conductivity, error, experiment_for, rig

SLOW = {"start": 4000, "interval": 60}
SHORT = rig(wires=(Wire(190, length=0.055), Wire(100, length=0.055)))
TIPS_HIDDEN = rig(wires=(Wire(190, length=0.08), Wire(100, length=0.08)), coefficient=40.0, **SLOW)
UNEQUAL = rig(wires=(Wire(50, 3.16e-3), Wire(30, 4.77e-3)), coefficient=None, air_speed=7.8)
CHEAP = {"shape": (120, 160), "pixel_size": 0.45e-3, "noise": 0.07, "fixed_pattern": 0.05, "stripes": 0.03}
SPOTS = ((0.004, 0.003, 0.2), (0.015, 0.002, 0.6), (0.03, 0.003, 0.5))

RIGS = {
    "warm wall, bare block": (
        rig(wall_rise=2.0, wall_gradient=(0.8, -0.6), block_emissivity=0.02),
        0.005,
        set(),
    ),
    "cold wall": (rig(wall_rise=-6.0), 0.005, set()),
    "cold base": (rig(base_rise=-12.0, wall_rise=1.5, block_emissivity=0.1), 0.007, set()),
    "cheap camera": (rig(CHEAP, frames=30), 0.02, set()),
    "wrong emissivity": (rig(emissivity=0.6), 0.006, set()),
    "still air": (replace(POLYMERS, coefficient=None), 0.006, set()),
    "bare spots": (
        rig(wires=(Wire(50, bare_spots=SPOTS), Wire(16, bare_spots=SPOTS[1:]))),
        0.01,
        {"coating-flaws"},
    ),
    "short wires": (SHORT, 0.007, set()),
    "short in still air": (replace(SHORT, coefficient=None, **SLOW), 0.015, set()),
    "tips out of view": (TIPS_HIDDEN, 0.01, set()),
    "thin beside thick": (
        rig(angle=0.02, wires=(Wire(50, 2.2e-3), Wire(100, 1.1e-3))),
        0.01,
        {"unequal-diameters"},
    ),
    "unlike conductivities": (rig(wires=(Wire(15), Wire(300))), 0.01, {"unlike-standard"}),
    "hot base": (rig(base_rise=45.0), 0.005, {"base-too-hot"}),
    "wires too close": (rig(gap=1.5e-3), 0.005, {"wires-too-close"}),
    "thick polymers in a fan": (replace(POLYMERS, coefficient=40.0), 0.01, {"biot-number"}),
}


@pytest.mark.parametrize(("setup", "tolerance", "warned"), RIGS.values(), ids=RIGS)
def test_the_result_holds_with_the_right_warnings(setup, tolerance, warned):
    result = analyse(setup)
    assert error(result, setup) < tolerance
    assert error(result, setup) < 3 * conductivity(result).u / setup.wires[1].conductivity
    assert codes(result) == warned


@pytest.mark.parametrize(
    ("setup", "shaded"),
    [
        (rig({"shading": (0.8, -0.6, 0.0)}), True),
        (rig({"shading": (0.0, 0.0, 0.4)}, base_rise=-12.0), True),
        (replace(POLYMERS, camera=replace(POLYMERS.camera, shading=(0.5, 0.5, -0.2))), True),
        (rig(wall_gradient=(0.8, -0.6)), False),
    ],
)
def test_a_gradient_is_taken_off_the_wires_only_if_it_lies_on_them(setup, shaded):
    result = analyse(setup)
    assert error(result, setup) < 0.01
    assert ("shading-removed" in {note.code for note in result.remarks}) == shaded
    assert codes(result) == set()


def test_the_model_is_chosen_from_the_evidence():
    assert analyse(STEADY).wires[0].fit.model == "semilog"
    short = analyse(SHORT)
    assert short.wires[0].fit.model == "cosh"
    assert "short-wire" in {note.code for note in short.remarks}


def test_semilog_on_short_wires_is_obeyed_and_owned_up_to():
    result = analyse(SHORT, stages={"fit": {"model": "semilog", "window": ["5 mm", "45 mm"]}})
    assert result.wires[1].fit.model == "semilog"
    assert result.wires[1].fit.window == pytest.approx((0.005, 0.045), abs=3e-4)
    assert "choice of model" in result.undetermined["1.conductivity"]
    assert codes(result) == {"tip-not-ambient"}
    assert {"curved-semilog", "model-sensitive"} <= {
        check.code for check in result.checks if not check.passed
    }


@pytest.mark.parametrize(("length", "mismatch"), [("80 mm", False), ("200 mm", True)])
def test_a_stated_length_is_used_unless_the_profiles_contradict_it(length, mismatch):
    result = analyse(TIPS_HIDDEN, each=[{"length": length}] * 2)
    assert error(result, TIPS_HIDDEN) < 0.01
    assert ("tip-mismatch" in codes(result)) == mismatch


def test_a_thermometer_cannot_mislead_the_fit_of_images():
    assert error(analyse(STEADY, surroundings={"temperature": "20 degC"}), STEADY) < 0.004


def test_unlike_windows_in_still_air_disagree_with_the_stretch():
    setup = replace(POLYMERS, coefficient=None, wires=(POLYMERS.wires[0], Wire(0.8, 3.04e-3, 0.1, 1.8e6)))
    assert "stretch-disagrees" in codes(analyse(setup, stages={"fit": {"window": ["2 mm", "18 mm"]}}))


def test_unequal_diameters_are_corrected_on_request_and_else_are_in_the_budget():
    plain = analyse(UNEQUAL)
    assert 0.18 < error(plain, UNEQUAL) < 2 * conductivity(plain).u / 30
    assert conductivity(plain).budget[0].source == "unequal h"
    corrected = analyse(UNEQUAL, surroundings={"diameter_correction": True, "air_speed": "7.8 m/s"})
    assert error(corrected, UNEQUAL) < 0.01
    assert not corrected.warnings
    assert "air-speed-mismatch" in codes(analyse(UNEQUAL, surroundings={"diameter_correction": True}))


def test_the_budget_holds_the_standard_and_the_diameters():
    each = [{"conductivity": "50 ± 4% W/m/K", "diameter": "3.16 ± 0.01 mm"}, {"diameter": "3.16 ± 0.02 mm"}]
    result = analyse(STEADY, each=each, surroundings={"h_mismatch": "1 %"})
    found = conductivity(result)
    shares = {line.source: line.contribution / found.value for line in found.budget}
    assert shares["conductivity of 0"] == pytest.approx(0.04)
    assert shares["diameter of 1"] == pytest.approx(0.02 / 3.16)
    assert shares["equal air flow at both wires"] == pytest.approx(0.01)
    assert 0.04 + 0.03 / 3.16 < result.wire("1").worst_case < 0.06


def test_conditions_that_rest_on_what_the_user_states():
    each = [
        {"secondary": True, "material": "alloy 42", "conductivity": "0.5 W/m/K"},
        {"material": "Alloy 42"},
    ]
    assert codes(analyse(STEADY, each=each)) >= {
        "secondary-standard",
        "same-material-differs",
        "implausible-h",
    }


def test_two_standards_are_refused():
    with pytest.raises(IrwireError, match="More than one wire has a conductivity"):
        analyse(STEADY, each=[{}, {"conductivity": "16 W/m/K"}])


TABLE = rig({"shape": (110, 220), "pixel_size": 0.15e-3}, wires=(Wire(120), Wire(60)), angle=0.01)


def slide(true_offsets, stated_offsets):
    views = [
        Frames.from_array(
            film(replace(TABLE, offset=offset / 1e3), seed) + 0.3 * seed, "K", 10 * np.arange(6)
        )
        for seed, offset in enumerate(true_offsets)
    ]
    listed = [{"data": f"at {offset}", "offset": f"{offset} mm"} for offset in stated_offsets]
    return irwire.analyse("fin", Frames.from_views(views), settings=experiment_for(TABLE) | {"views": listed})


def test_views_are_stitched_in_any_order_despite_the_cameras_drift():
    result = slide([50, 0, 25], [50, 0, 25])
    assert error(result, TABLE) < 0.005
    assert result.wires[0].fit.window[1] > 0.07
    assert not result.warnings


def test_a_wrong_offset_is_found_in_the_overlap():
    result = slide([0, 22], [0, 24])
    assert "views-disagree" in codes(result)
    assert error(result, TABLE) < 0.015


def test_views_that_do_not_overlap_cannot_be_checked():
    result = slide([0, 40], [0, 40])
    assert "views-apart" in codes(result)
    assert error(result, TABLE) < 2 * conductivity(result).u / 60
