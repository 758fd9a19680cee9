"""Python files that a pipeline file names. Nothing else in irwire imports code by name."""

import hashlib
import sys
import traceback
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from irwire.analysis.own_modules import current_imports, module_with_imports, with_imports
from irwire.core.errors import IrwireError, suggest
from irwire.core.text import decode

_PREFIX = "irwire_user_"


class UserCode:
    """Loads each file once, so that a class named twice is one class. Paths are relative to `origin`."""

    def __init__(self, origin: Path) -> None:
        self._origin = origin
        self._modules: dict[Path, ModuleType] = {}
        self.files: list[Path] = []
        """Every file loaded, and every module of the user's own that those import."""

    def find(self, reference: str) -> Any:
        """The object that "file.py:Name" or "package.module:Name" means."""
        place, _, name = reference.rpartition(":")
        if not place:
            remedy = 'Write it like "my_filter.py:MyFilter", or "package.module:Name".'
            raise IrwireError("bad-pipeline", f"'{reference}' names no Python object.", remedy, self._origin)
        if place.lower().endswith(".py"):
            module = self.load(self._origin.parent / place.replace("\\", "/"))
        else:
            try:
                with current_imports(self._origin.resolve().parent):
                    module = import_module(place)
            except (ImportError, TypeError) as problem:
                remedy = "Install the package, or name a file with its ending .py."
                cause = f"'{place}' cannot be imported: {problem}."
                raise IrwireError("bad-pipeline", cause, remedy, self._origin) from problem
            self.files += module_with_imports(place, self._origin.resolve().parent)
        if not hasattr(module, name):
            hint = suggest(name, (n for n in dir(module) if not n.startswith("_")))
            raise IrwireError("bad-pipeline", f"{place} defines no '{name}'.", hint, self._origin)
        return getattr(module, name)

    def load(self, path: Path) -> ModuleType:
        if not path.is_file():
            remedy = "Paths in a pipeline file are relative to that file; check the spelling."
            raise IrwireError("not-found", "There is no such file.", remedy, path)
        real = path.resolve()
        if real not in self._modules:
            self._modules[real] = _execute(real)
            self.files += with_imports(path, real.parent)
        return self._modules[real]


def blame(problem: BaseException) -> IrwireError | None:
    """The error to show, if `problem` arose in or below a user's own file."""
    for frame, line in reversed(list(traceback.walk_tb(problem.__traceback__))):
        if frame.f_globals.get("__name__", "").startswith(_PREFIX):
            cause = f"Line {line} raised {type(problem).__name__}: {problem}."
            remedy = "Correct the file; IRWIRE_TRACEBACK=1 shows the traceback."
            return IrwireError("bad-pipeline", cause, remedy, frame.f_code.co_filename)
    return None


def _execute(path: Path) -> ModuleType:
    module = ModuleType(_PREFIX + hashlib.sha256(bytes(path)).hexdigest()[:12])
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    try:
        with current_imports(path.parent):
            exec(compile(decode(path.read_bytes()), str(path), "exec"), module.__dict__)
    except IrwireError:
        raise
    except Exception as problem:
        cause = f"It cannot be loaded: {problem}."
        raise blame(problem) or IrwireError("bad-pipeline", cause, "Correct the file.", path) from problem
    return module
