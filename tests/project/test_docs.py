"""The commands, snippets, experiment files, links and codes in the docs are real."""

import re
import shlex
import shutil
import sys
import tomllib
from types import ModuleType

import pytest
from typer.testing import CliRunner

import irwire
from irwire.cli import app
from tests.conftest import ROOT

PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text("utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md")), *ROOT.glob("calibration/*/*.md")]
}
FENCED = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def blocks(page, *languages):
    return [block for block in FENCED.findall(PAGES[page]) if block[0] in languages]


def commands(language, text):
    lines = text.replace("\\\n", " ").splitlines()
    prefix = "$ irwire " if language == "console" else "irwire "
    return [
        shlex.split(line.removeprefix(prefix), comments=True) for line in lines if line.startswith(prefix)
    ]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python", "console")])
def test_commands_and_snippets_run_in_order(page, tmp_path, monkeypatch):
    for folder in ("sample_data", "calibration", "pipelines"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "snippets", module := ModuleType("snippets"))
    for language, text in blocks(page, "python", "console"):
        if language == "python":
            exec(compile(text, page, "exec"), vars(module))
            continue
        for arguments in commands(language, text):
            ran = CliRunner().invoke(app, arguments, catch_exceptions=False)
            assert ran.exit_code == 0, f"irwire {shlex.join(arguments)}\n{ran.output}"


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "toml")])
def test_experiment_files_are_valid(page):
    for _, text in blocks(page, "toml"):
        content = tomllib.loads(text)
        if text.startswith("method ="):
            method = irwire.get_method(content["method"])
            experiment = method.experiment.model_validate(content)
            for name, settings in experiment.stages.items():
                assert name in method.pipeline(None).configure(name, **settings)


def anchors(text):
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", text), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", FENCED.sub("", PAGES[page])):
        path = (ROOT / page).parent / target if target else ROOT / page
        assert path.exists(), target
        assert not anchor or anchor in anchors(path.read_text("utf-8")), f"{target}#{anchor}"


def test_the_readme_leads_to_every_page():
    assert [page for page in PAGES if page.count("/") == 1 and f"({page})" not in PAGES["README.md"]] == []
