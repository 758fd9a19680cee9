"""Only the stages after a change run again, and the result is that of a fresh run."""

from dataclasses import dataclass

import irwire
from irwire import Notes, Pipeline, Stage
from irwire.analysis.source import read_source
from irwire.core.experiment import Experiment
from irwire.view.reuse import StageMemory
from irwire.watch.look import look_at
from tests.conftest import ROOT

SAMPLE = ROOT / "sample_data" / "fin"


def run(memory, analyse):
    ran = []
    return memory.run(analyse, ran.append, lambda output: None), ran


def test_a_window_reruns_the_fit_and_a_wire_leaves_the_frames_alone():
    memory = StageMemory()

    def look(settings):
        return run(memory, lambda: look_at(read_source(SAMPLE, settings=settings)))

    assert look({})[1][0] == "read"
    assert look({})[1] == []
    settings = {"stages": {"fit": {"window": ["5 mm", "40 mm"]}}}
    assert look(settings)[1][0] == "fit"
    settings["wires"] = [{"diameter": "3.16 mm", "conductivity": "60 W/m/K"}, {"diameter": "3.2 mm"}]
    found, ran = look(settings)
    assert not {"read", "steady"} & set(ran)
    fresh = irwire.run(SAMPLE, settings=settings)
    assert found.outcome.wires == fresh.wires
    assert (tuple(found.notes.warnings), tuple(found.notes.checks)) == (fresh.warnings, fresh.checks)


@dataclass
class Holder:
    experiment: Experiment


class Hold(Stage):
    def __call__(self, experiment: Experiment, notes: Notes) -> Holder:
        notes.warn("held", "It is held.")
        return Holder(experiment)


class Tell(Stage):
    name: bool = False

    def __call__(self, holder: Holder) -> str:
        return holder.experiment.name if self.name else ""


class Dump(Stage):
    def __call__(self, experiment: Experiment) -> str:
        return experiment.model_dump()["name"]


def test_an_old_experiment_inside_an_output_gives_no_old_value():
    memory, stages = StageMemory(), Pipeline({"hold": Hold(), "tell": Tell()}, given=[Experiment])
    run(memory, lambda: stages.run(Experiment(method="toy", name="old")))
    new = Experiment(method="toy", name="new")
    found, ran = run(memory, lambda: stages.run(new))
    assert (ran, found[Notes].warnings[0].code) == ([], "held")
    assert run(memory, lambda: stages.configure("tell", name=True).run(new))[0][str] == "new"


def test_a_stage_that_dumps_the_experiment_depends_on_all_of_it():
    memory, stages = StageMemory(), Pipeline({"dump": Dump()}, given=[Experiment])
    for name in ("old", "new"):
        assert run(memory, lambda name=name: stages.run(Experiment(method="toy", name=name)))[0][str] == name
