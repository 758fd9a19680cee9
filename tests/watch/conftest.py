import pytest

from irwire.watch import arrivals
from tests.app.conftest import cli  # noqa: F401


@pytest.fixture(autouse=True)
def at_once(monkeypatch):
    """No file has to rest before it is tried, so that only its content can hold it back."""
    monkeypatch.setattr(arrivals, "QUIET", 0.0)
