import os
from pathlib import Path

import pytest

# The arrays here are small, and the suite runs in parallel.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def shared():
    """The folder of measured files and reference cases, which is not part of the repository."""
    folder = Path(os.environ.get("IRWIRE_SHARED") or ROOT.parent / "shared")
    if not folder.is_dir():
        pytest.skip(f"{folder} is absent; IRWIRE_SHARED can name the folder of measured files")
    return folder
