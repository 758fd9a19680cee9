import numpy as np
import pytest
from scipy import linalg

from irwire import IrwireError
from irwire.thermography.fin.experiment import Wire
from irwire.thermography.fin.model.section import section_of
from tests.fin.profiles import X, analyse_profiles, filmed, noted, warned
from tests.fin.rigs import conductivity


def section(**sizes):
    return section_of(Wire.model_validate({"name": "w"} | sizes))


def slowest_mode(h_over_k, outer, inner=0.0, round_=True):
    """m² of a slab or a cylinder that is cooled at `outer`, by finite volumes."""
    faces = np.linspace(inner, outer, 401)
    areas, step = faces if round_ else np.ones_like(faces), faces[1] - faces[0]
    links, volumes = areas[1:-1] / step, (areas[1:] + areas[:-1]) / 2 * step
    diagonal = np.r_[0, links] + np.r_[links, areas[-1] / (1 / h_over_k + step / 2)]
    beside = -links / np.sqrt(volumes[1:] * volumes[:-1])
    return linalg.eigvalsh_tridiagonal(diagonal / volumes, beside)[0]


def test_the_effective_diameter_is_four_areas_over_the_perimeter():
    strip = section(width="8 mm", thickness="1 ± 0.02 mm").diameter
    assert strip.nominal_value == pytest.approx(4 * 8 / 18 * 1e-3)
    assert strip.std_dev / strip.nominal_value == pytest.approx(0.02 * 8 / 9)
    assert section(width="3 mm", thickness="3 mm").diameter.nominal_value == pytest.approx(3e-3)
    assert section(diameter="4 mm", inner_diameter="2 mm").diameter.nominal_value == pytest.approx(3e-3)
    assert section() is None


@pytest.mark.parametrize(
    ("sizes", "m_squared"),
    [
        ({"diameter": "4 mm"}, slowest_mode(200, 2e-3)),
        ({"diameter": "4 mm", "inner_diameter": "2 mm"}, slowest_mode(200, 2e-3, 1e-3)),
        (
            {"width": "8 mm", "thickness": "2 mm"},
            slowest_mode(200, 4e-3, round_=False) + slowest_mode(200, 1e-3, round_=False),
        ),
    ],
)
def test_the_loss_factor_against_finite_volumes(sizes, m_squared):
    found = section(**sizes)
    h_over_k = m_squared * found.diameter.nominal_value / 4 * found.loss_factor(m_squared**0.5)
    assert h_over_k == pytest.approx(200, rel=1e-4)


def test_a_bore_wider_than_the_default_diameter_is_refused():
    wire = Wire(name="tube", inner_diameter="5 mm").model_copy(
        update={"diameter": Wire(diameter="3 mm").diameter}
    )
    with pytest.raises(IrwireError, match="inner_diameter of 'tube'"):
        section_of(wire)


def exponentials(*m_squared, x=X):
    return [filmed(15 * np.exp(-(square**0.5) * x), x, seed) for seed, square in enumerate(m_squared)]


def test_a_tube_beside_a_rod_of_its_outer_diameter():
    profiles = exponentials(4 * 120 / (100 * 3e-3), 4 * 120 / (40 * (9 - 4) / 3 * 1e-3))
    result = analyse_profiles(profiles, ({}, {"inner_diameter": "2 ± 0.02 mm"}))
    assert conductivity(result).value == pytest.approx(40, rel=0.004)
    assert conductivity(result).budget[0].source == "inner diameter of 1"
    assert not result.warnings


def test_a_strip_beside_a_rod_is_cooled_differently():
    profiles = exponentials(4 * 120 / (100 * 3e-3), 4 * 120 / (40 * 1.6e-3))
    result = analyse_profiles(profiles, ({}, {"width": "4 mm", "thickness": "1 mm"}))
    assert conductivity(result).value == pytest.approx(40, rel=0.004)
    assert conductivity(result).u > 0.1 * 40
    assert list(warned(result)) == ["unequal-diameters"]


def test_the_gradient_from_core_to_surface_of_polymers_is_corrected():
    # Uncorrected, the test wire would read 2.6 % low.
    profiles = exponentials(slowest_mode(24 / 0.17, 1.5e-3), slowest_mode(24 / 0.35, 1.5e-3), x=X / 4)
    result = analyse_profiles(profiles, ({"conductivity": "0.17 W/m/K"}, {}))
    assert conductivity(result).value == pytest.approx(0.35, rel=0.004)
    assert result.wire("0").results["heat_transfer_coefficient"].value == pytest.approx(24, rel=0.004)


@pytest.mark.parametrize(("air", "corrected"), [({}, True), ({"diameter_correction": False}, False)])
def test_a_slight_difference_in_size_is_corrected_in_still_air(air, corrected):
    profiles = exponentials(4 * 14.5 / (5 * 3e-3), 4 * 14.5 / (4 * 3.1e-3))
    each = ({"conductivity": "5 W/m/K"}, {"diameter": "3.1 mm"})
    result = analyse_profiles(profiles, each, surroundings=air)
    assert ("diameter-correction" in noted(result)) == corrected
    assert conductivity(result).value == pytest.approx(3.96 if corrected else 4.0, rel=0.004)
