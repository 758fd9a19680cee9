"""Pipelines that programs put together from the stages of format 1's release still run."""

import pytest

import irwire
from irwire import thermography as fin
from irwire.electrical import three_omega
from tests.conftest import ROOT

SAMPLE = ROOT / "sample_data" / "fin"
SETTINGS = {"diameter": "3.16 mm", "standard": {"wire": 1, "conductivity": "50 W/m/K"}}
STAGES = {
    "read": fin.ReadFrames(),
    "emissivity": fin.CorrectEmissivity(),
    "steady": fin.AverageSteadyFrames(),
    "segment": fin.SegmentWires(),
    "trace": fin.TraceCentrelines(),
    "profile": fin.SampleProfiles(),
    "stitch": fin.StitchViews(),
    "geometry": fin.CheckGeometry(),
    "fit": fin.FitDecay(),
    "compare": fin.CompareWithStandard(),
    "show": fin.ShowEvidence(),
}


def conductivity(result):
    return result.wires[1].results["conductivity"].value


@pytest.fixture(scope="module")
def by_hand():
    return irwire.run(SAMPLE, pipeline=irwire.Pipeline(STAGES, given=[fin.FinExperiment]))


def test_the_released_stages_alone(by_hand):
    assert conductivity(by_hand) == pytest.approx(16, rel=0.005)


def test_the_released_stages_in_place_of_the_usual_ones():
    def replaced(stages):
        for name, stage in STAGES.items():
            stages = stages.replace(name, stage)
        return stages

    assert conductivity(irwire.run(SAMPLE, pipeline=replaced)) == pytest.approx(16, rel=0.005)


@pytest.mark.parametrize("kinds", [[fin.SteadyImages], [fin.Profiles], [fin.Profiles, fin.Decays]])
def test_an_analysis_from_a_value_between_the_stages(by_hand, kinds):
    result = irwire.analyse("fin", *map(by_hand.intermediate, kinds), settings=SETTINGS)
    assert conductivity(result) == pytest.approx(16, rel=0.01)


def test_profiles_from_a_stage_of_ones_own(by_hand):
    class Known(irwire.Stage):
        def __call__(self) -> fin.Profiles:
            return by_hand.intermediate(fin.Profiles)

    def own(stages):
        imaging = ("geometry", "stitch", "profile", "trace", "segment", "steady", "emissivity")
        return stages.replace("stitch", Known()).without(*(name for name in imaging if name != "stitch"))

    assert conductivity(irwire.run(SAMPLE, pipeline=own)) == pytest.approx(16, rel=0.005)


def test_the_three_omega_fit_as_one_stage():
    stage = three_omega.FitSweep(model="linear")
    result = irwire.run(ROOT / "sample_data" / "three-omega", pipeline=lambda p: p.replace("fit", stage))
    assert [warning.code for warning in result.warnings].count("non-linear") == 1
    assert [chart.name for chart in result.charts] == ["fit"]
