"""Any exception, as the one error that users see."""

import os
import re
import traceback
from pathlib import Path

from irwire.analysis.user_code import blame
from irwire.core.errors import IrwireError

TRACEBACK_VARIABLE = "IRWIRE_TRACEBACK"


def traceback_wanted() -> bool:
    return os.environ.get(TRACEBACK_VARIABLE, "") not in ("", "0")


def explain(problem: Exception) -> IrwireError:
    if traceback_wanted():
        traceback.print_exception(problem)
    if isinstance(problem, IrwireError):
        return problem
    if isinstance(problem, MemoryError):
        return IrwireError(
            "too-large", "The memory ran out.", "Close other programs, or analyse less at once."
        )
    if isinstance(problem, ImportError) and re.search("libGL|libglib|libgthread|libxcb", str(problem)):
        return IrwireError(
            "missing-extra",
            f"OpenCV cannot be loaded ({problem}). Its build for desktops, which the extra `flir` brings, "
            "has replaced the one that irwire needs.",
            "Run `pip uninstall opencv-python`, then `pip install --force-reinstall --no-deps "
            "opencv-python-headless`.",
        )
    if own := blame(problem):
        return own
    if isinstance(problem, OSError):
        remedy = "Check the path, its permissions and the free space."
        return IrwireError("system-error", f"{problem.strerror or problem}.", remedy, problem.filename)
    places = traceback.extract_tb(problem.__traceback__)
    ours = [place for place in places if Path(place.filename).is_relative_to(Path(__file__).parents[1])]
    where = f" in {Path(ours[-1].filename).name}, line {ours[-1].lineno}" if ours else ""
    return IrwireError(
        "internal-error",
        f"irwire met something it did not expect ({type(problem).__name__}{where}: {str(problem)[:300]}).",
        f"This is a fault in irwire. Please report it, with what a run prints under {TRACEBACK_VARIABLE}=1.",
    )
