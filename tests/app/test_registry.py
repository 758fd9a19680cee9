"""One entry gives a method every command, whether it is built in or comes from another package."""

import json
import tomllib

import pytest
from typer.testing import CliRunner

import irwire
from irwire.cli import app
from irwire.methods import METHOD_NAMES
from tests.app.helpers import ROOT

PACKAGE = ROOT / "pipelines" / "method_package"


@pytest.fixture
def command(tmp_path, monkeypatch):
    """The command line, with the example package on the path as an installer would leave it."""
    project = tomllib.loads((PACKAGE / "pyproject.toml").read_text("utf-8"))["project"]
    ((group, entries),) = project["entry-points"].items()
    entries |= {"broken": "no_such_module:METHOD", "fin": "no_such_module:METHOD"}
    (info := tmp_path / "site" / "irwire_searle-0.1.0.dist-info").mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: irwire-searle\nVersion: 0.1.0\n")
    (info / "entry_points.txt").write_text(
        f"[{group}]\n" + "".join(f"{k} = {v}\n" for k, v in entries.items())
    )
    for folder in (info.parent, PACKAGE):
        monkeypatch.syspath_prepend(folder)
    monkeypatch.chdir(tmp_path)

    def invoke(*words):
        ran = CliRunner().invoke(app, words, catch_exceptions=False)
        assert ran.exit_code == 0, ran.output
        return ran.stdout

    return invoke


def test_an_installed_method_has_every_command(command, tmp_path):
    command("init", "searle", "blank")
    assert 'method = "searle"' in (tmp_path / "blank" / "experiment.toml").read_text("utf-8")
    command("simulate", "searle", "bars/one")
    found = json.loads(command("run", "bars/one", "--json", "--no-report"))["results"]["conductivity"]
    assert found["value"] == pytest.approx(200, rel=0.01)
    assert "FitGradient" in command("stages", "searle")
    assert "1 ok" in command("batch", "bars", "--jobs", "1", "--no-report")
    plan = json.loads(command("plan", "searle", "copper", "--fall", "5 K", "--json"))
    assert plan["recommendations"]["power"]["value"] == pytest.approx(9.8)
    assert "searle" in command("plan", "--help")


def test_a_broken_package_is_named_and_cannot_replace_a_built_in_method(command):
    with pytest.raises(irwire.IrwireError, match="no_such_module") as refusal:
        irwire.get_method("broken")
    assert refusal.value.code == "bad-pipeline"
    assert irwire.get_method("fin").title == "Fin comparison"


@pytest.mark.parametrize("name", METHOD_NAMES)
def test_every_key_and_stage_setting_has_a_description_in_the_schema(name):
    method = irwire.get_method(name)
    schemas = [model.model_json_schema() for model in (method.experiment, *method.pipeline(None).values())]
    tables = [table for schema in schemas for table in (schema, *schema.get("$defs", {}).values())]
    keys = [(table["title"], *item) for table in tables for item in table.get("properties", {}).items()]
    assert [(title, key) for title, key, entry in keys if not entry.get("description")] == []
    assert '"x-unit": "m"' in json.dumps(schemas[0], allow_nan=False)
