"""Inputs that are implausible are questioned by name, and those that would hang are refused at once."""

import json
import os
import shutil
import subprocess
import sys

import pytest

import irwire
from tests.app.helpers import ROOT

JOULE = ROOT / "sample_data" / "joule"
WIRE = '[wire]\ndiameter = "1 mm"\ntemperature_coefficient = "0.004 1/K"'
HOSTILE = {
    "pipe": (f'data = "pipe"\n{WIRE}', "cannot-read"),
    "device": ('data = "log.csv"\n[wire]\ndiameter = "1 mm"\ncalibration = "/dev/zero"', "cannot-read"),
    "dotted key": ("a." * 40_000 + "a = 1", "too-large"),
    "dotted key in a table": ("x = {" + '"a".' * 20_000 + "a = 1}", "too-large"),
    "nested": ("x = " + "{a = " * 3000 + "1" + "}" * 3000, "bad-settings"),
    "less nested": ("x = " + "[" * 200 + "]" * 200, "too-large"),
    "long integer": ("format = " + "9" * 5000, "bad-settings"),
    "long hexadecimal": ("format = 0x" + "f" * 5000, "bad-settings"),
    "overflow": ('temperature = "1 Qm^4*Qm^4*Qm^4*K/qm^4/qm^4/qm^4"', "bad-settings"),
}
TRY_EACH = """
import json, resource, sys, irwire
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
def code(path):
    try:
        irwire.run(path)
    except irwire.IrwireError as problem:
        return problem.code
print(json.dumps([code(path) for path in sys.argv[1:]]))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it needs pipes, devices and a cap on memory")
def test_refusals_under_a_cap_on_memory_and_time(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    shutil.copy(JOULE / "log.csv", tmp_path)
    files = [tmp_path / f"{name}.toml" for name in HOSTILE]
    for file, (text, _) in zip(files, HOSTILE.values(), strict=True):
        file.write_text(f'method = "joule"\n{text}')
    command = [sys.executable, "-c", TRY_EACH, *files, tmp_path / "pipe"]
    done = subprocess.run(command, capture_output=True, timeout=60, check=True)
    assert json.loads(done.stdout) == [*(code for _, code in HOSTILE.values()), "cannot-read"]


def test_an_implausible_input_gets_one_warning_that_names_it():
    result = irwire.run(JOULE, settings={"temperature": "23000 degC"})
    assert [warning.code for warning in result.warnings] == ["implausible"]
    assert result.warnings[0].message.startswith("temperature is 2.327e+04 K, far outside")


def test_a_refusal_names_an_implausible_input_too():
    with pytest.raises(irwire.IrwireError) as refusal:
        irwire.run(JOULE, settings={"wire": {"diameter": "50 m"}, "data": "absent.csv"})
    assert "wire.diameter is 50 m" in str(refusal.value)


def test_a_sign_in_an_unknown_code_page_names_the_encoding(tmp_path):
    (tmp_path / "experiment.toml").write_bytes(b'method = "fin"\ndiameter = "3.16 \xfe 0.01 mm"')
    with pytest.raises(irwire.IrwireError, match="read in the encoding cp1252"):
        irwire.run(tmp_path)
