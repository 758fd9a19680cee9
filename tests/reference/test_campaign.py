"""The sample campaign: each standard gets its value from a reference method, and hands it on."""

import pytest

import irwire
from irwire.report.summary import conductivities
from tests.conftest import ROOT
from tests.reference.campaign import TRUE_CONDUCTIVITY


@pytest.mark.parametrize(
    ("standard", "fin"), [("steel-flash", "metal-wires"), ("polypropylene-heat-flux", "polymer-wires")]
)
def test_the_value_and_its_uncertainty_reach_the_unknown_wire(standard, fin):
    first, second = (irwire.run(ROOT / "sample_data" / "campaign" / name) for name in (standard, fin))
    known, (unknown,) = first.results["conductivity"], conductivities(second)
    assert (first.warnings, second.warnings) == ((), ())
    assert known.value == pytest.approx(TRUE_CONDUCTIVITY[first.name], rel=0.005)
    assert unknown.estimate.value == pytest.approx(TRUE_CONDUCTIVITY[unknown.wire], rel=0.01)
    assert unknown.estimate.budget[0].u == pytest.approx(known.u)
