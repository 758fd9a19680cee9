"""Every code is declared once, explained in the docs and asserted in a test."""

from collections import Counter

from tests.conftest import ROOT
from tests.project.code_tables import current_pages, declarations
from tests.project.source import codes


def test_the_declared_codes_are_the_given_ones():
    assert {code for code, _ in declarations()} == codes()


def test_no_code_is_declared_twice():
    assert [code for code, count in Counter(code for code, _ in declarations()).items() if count > 1] == []


def test_the_tables_in_the_docs_are_current():
    stale = [path.name for path, text in current_pages().items() if text != path.read_text("utf-8")]
    assert stale == [], "Run make docs"


def test_every_code_stands_in_a_test():
    tests = "".join(path.read_text("utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    assert sorted(code for code in codes() if f'"{code}"' not in tests and f"[{code}]" not in tests) == []
