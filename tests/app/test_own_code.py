"""A batch runs again, and runs the edited code, after any edit to the user's own modules."""

import os

import pytest

import irwire
from tests.app.helpers import conductivity, experiment

PIPELINE = """
{imports}
from tests.app.toy import METHOD, Scale

def pipeline(stages):
    return stages.insert_after("read", "scale", Scale(factor=helper.FACTOR))
"""


@pytest.mark.parametrize(
    ("imports", "edited", "others"),
    [
        ("import math, helper", "helper.py", {}),
        ("from lib import helper", "lib/helper.py", {"lib/__init__.py": ""}),
        ("from lib import helper", "lib/helper.py", {}),
        ("import lib.a as helper", "lib/b.py", {"lib/__init__.py": "", "lib/a.py": "from .b import FACTOR"}),
        ("import importlib; helper = importlib.import_module('hel' + 'per')", "helper.py", {}),
    ],
)
def test_an_edit_to_an_imported_module_is_noticed_and_runs(tmp_path, imports, edited, others):
    for name, text in {"mine.py": PIPELINE.format(imports=imports), edited: "FACTOR = 2", **others}.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    experiment(tmp_path / "data" / "a", "1")

    def batch():
        pipeline = tmp_path / "mine.py"
        (entry,) = irwire.run_batch(
            tmp_path / "data", tmp_path / "out", pipeline=pipeline, jobs=1, report=False
        )
        return conductivity(entry.result), entry.reused

    assert [batch(), batch()] == [(2, False), (2, True)]
    # In the same second and at the same size, which Python's compiled copy would not notice.
    written = (tmp_path / edited).stat().st_mtime_ns
    (tmp_path / edited).write_text("FACTOR = 3")
    os.utime(tmp_path / edited, ns=(written + 1000, written + 1000))
    assert batch() == (3, False)
