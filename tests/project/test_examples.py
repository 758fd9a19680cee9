"""The examples in the docstrings are run."""

import doctest
from importlib import import_module

import pytest

from tests.conftest import ROOT
from tests.project.source import modules

WITH_EXAMPLES = [
    name.removesuffix(".__init__")
    for name in modules()
    if ">>> " in ROOT.joinpath(*name.split(".")).with_suffix(".py").read_text("utf-8")
]


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_docstring_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testmod(import_module(name))
    assert (failed, attempted > 0) == (0, True)
