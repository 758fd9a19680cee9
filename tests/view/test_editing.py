"""The draft of the experiment file, and the form that is made from a method's schema."""

import tomllib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import irwire
from irwire import IrwireError
from irwire.core.charts import Panel, Series
from irwire.core.records import Outcome
from irwire.methods import METHOD_NAMES
from irwire.simulate import write_experiment
from irwire.view.draft import Draft
from irwire.view.form import build_form
from irwire.view.window import window_on
from irwire.view.wires import Wires
from tests.view.serving import act, put, request, sample, shown, until

TEXT = """\
# Bench 2, Tuesday
method = "fin"

# the upper wire
[[wires]]
name = "brass #1"   # from the drawer
diameter = "3 mm"  # by micrometer

# the lower wire
[[wires]]
name = "steel"
"""


def draft_of(tmp_path, text, encoding="utf-8"):
    (tmp_path / "experiment.toml").write_bytes(text.encode(encoding))
    return Draft(tmp_path / "experiment.toml", {})


def fields(method, content):
    chosen = irwire.get_method(method)
    form = build_form(chosen, chosen.pipeline(None), content, Path(), None)
    return {field.name: field for section in form.walk() for field in section.fields}


def test_a_change_touches_only_its_own_line(tmp_path):
    draft = draft_of(tmp_path, TEXT.replace("\n", "\r\n"))
    draft.change([(("wires", 0, "diameter"), "4 mm")])
    assert b"3 mm" in draft.file.read_bytes()
    draft.save()
    assert draft.file.read_bytes() == TEXT.replace("3 mm", "4 mm").replace("\n", "\r\n").encode()


def test_no_comment_is_lost_with_what_is_removed(tmp_path):
    draft = draft_of(tmp_path, TEXT)
    draft.change([(("wires", 0), None), (("data",), "frames"), (("stages", "fit", "model"), "cosh")])
    draft.save()
    text = draft.file.read_text("utf-8")
    wanted = {
        "method": "fin",
        "data": "frames",
        "wires": [{"name": "steel"}],
        "stages": {"fit": {"model": "cosh"}},
    }
    assert tomllib.loads(text) == wanted
    for comment in ("Bench 2", "the upper wire", "from the drawer", "by micrometer", "the lower wire"):
        assert comment in text


def test_a_file_as_notepad_saves_it_keeps_its_meaning(tmp_path):
    draft = draft_of(
        tmp_path, 'method = "fin"\ndata = "tuesday\\new.tif"\ndiameter = "3 ± 0.1 mm"\n', "utf-16"
    )
    draft.change([(("name",), "é")])
    draft.save()
    saved = tomllib.loads(draft.file.read_text("utf-8"))
    assert saved == {"method": "fin", "data": "tuesday\\new.tif", "diameter": "3 ± 0.1 mm", "name": "é"}


@pytest.mark.parametrize(
    "text",
    [
        'wires = [{name = "a"}]\ncamera.unit = "K"\n',
        '[camera]\nunit = "K"\n[[wires]]\nname = "a"',
        "camera = 3\n",
    ],
)
@settings(max_examples=15, deadline=None, derandomize=True)
@given(name=st.text(min_size=1))
def test_any_layout_takes_any_name(tmp_path_factory, text, name):
    draft = draft_of(tmp_path_factory.mktemp("layout"), text)
    draft.change([(("wires", 0, "name"), name), (("camera", "pixel_size"), "1 mm")])
    draft.save()
    saved = tomllib.loads(draft.file.read_text("utf-8"))
    assert (saved["wires"], saved["camera"]["pixel_size"]) == ([{"name": name}], "1 mm")


def test_saving_never_replaces_what_another_program_wrote_meanwhile(tmp_path):
    draft = draft_of(tmp_path, TEXT)
    draft.change([(("name",), "mine")])
    draft.file.write_text(TEXT + "# theirs\n")
    with pytest.raises(IrwireError) as refusal:
        draft.save()
    assert refusal.value.code == "would-overwrite"
    assert draft.file.read_text().endswith("# theirs\n")


def test_an_edit_in_another_program_shows_and_undo_takes_a_change_back(serve, tmp_path):
    file = sample("joule", tmp_path / "wire") / "experiment.toml"
    server = serve(file)
    first = shown(server).look.outcome.results["conductivity"].value
    file.write_text(file.read_text("utf-8").replace('"50 ±', '"55 ±'), "utf-8")
    until(lambda: server.session.shown.look.outcome.results["conductivity"].value != first)
    second = shown(server).look.outcome
    assert second.results["conductivity"].value == pytest.approx(first / 1.1**2, rel=0.01)
    put(server, "wire.diameter", "60 um")
    act(server, "undo")
    assert shown(server).look.outcome == second


@pytest.mark.parametrize("method", METHOD_NAMES)
def test_every_key_of_a_template_has_a_field_that_gives_it_back(method):
    content = tomllib.loads(irwire.get_method(method).template)
    form = fields(method, content)
    stated = [field for field in form.values() if field.value is not None]
    assert len(stated) >= 3
    assert [field.parse(field.texts) for field in stated] == [field.value for field in stated]
    assert not any(field.error or field.minor for field in stated)
    assert "stages.fit.model" in form


@pytest.mark.parametrize("method", METHOD_NAMES)
def test_every_chart_of_a_method_can_be_drawn(serve, tmp_path, method):
    write_experiment(method, tmp_path / "sample")
    server = serve(tmp_path / "sample")
    charts = [request(server, f"chart/{index}")[1] for index in range(len(shown(server).look.notes.charts))]
    assert charts
    assert all(b'"item"' in chart for chart in charts)


def test_each_error_stands_beside_its_field():
    content = {
        "wires": [{"diameter": "3 kg"}, {"diamter": "3 mm"}],
        "stages": {"fit": {"window": ["5 mm", ""]}, "fitt": {"model": "cosh"}},
    }
    errors = {name: field.error for name, field in fields("fin", content).items() if field.error}
    assert errors.keys() == {"wires.0.diameter", "wires.1.diamter", "stages.fit.window", "stages.fitt"}
    assert "cannot be converted" in errors["wires.0.diameter"]
    assert "Did you mean 'diameter'" in errors["wires.1.diamter"]


def test_what_is_typed_gets_the_type_of_its_key():
    form = fields("fin", {"wires": [{}]})
    assert form["wires.0.name"].parse(["304"]) == "304"
    assert form["wires.0.points"].parse(["[[1, 2], [3, 4]]"]) == [[1, 2], [3, 4]]
    assert form["wires.0.secondary"].parse(["true"]) is True
    assert form["stages.steady.frames"].parse(["3", "9"]) == [3, 9]
    assert [form["columns.position"].parse([text]) for text in ("2", "x (mm)")] == [2, "x (mm)"]
    assert form["wires.0.diameter"].hints == ["e.g. 3.16 mm"]


def test_the_standard_stays_the_same_wire_when_another_is_dropped(tmp_path):
    draft = draft_of(tmp_path, "wires = [{}, {}, {}]\n[standard]\nwire = 2\nconductivity = '50 W/m/K'\n")
    draft.change(Wires(draft.content).drop(0))
    assert draft.content == {"wires": [{"conductivity": "50 W/m/K"}, {}]}
    draft.change(Wires(draft.content).mark_standard(1, "16 W/m/K"))
    assert draft.content == {"wires": [{}, {"conductivity": "16 W/m/K"}]}


def test_one_recording_is_saved_as_the_data(serve, tmp_path):
    folder = sample("fin", tmp_path / "bench", bare=True)
    server = serve(folder / "frame_24.tif")
    assert shown(server).picture.frames.count == 1
    server.session.draft.save()
    assert tomllib.loads((folder / "experiment.toml").read_text()) == {
        "method": "fin",
        "data": "frame_24.tif",
    }


def test_the_window_is_dragged_in_the_unit_of_the_axis():
    field = fields("fin", {"stages": {"fit": {"window": ["0.5 cm", "0.04 m"]}}})["stages.fit.window"]
    series = (Series([0.0, 80.0], [1.0, 2.0]),)
    window = window_on(Panel("distance (mm)", "rise (K)", series), field, Outcome())
    assert (window.start, window.end, window.unit) == (pytest.approx(5), pytest.approx(40), "mm")
    assert field.parse(["5 mm", "30 mm"]) == ["5 mm", "30 mm"]
    for label in ("distance (px)", "current (mA)", "frame"):
        assert window_on(Panel(label, "rise (K)", series), field, Outcome()) is None
