"""The modules that a user's file imports and the user may edit: finding them, and importing them afresh.

Python keeps a module for as long as the process lives, and trusts its compiled copy to the second. Either
would let old code run after an edit.
"""

import ast
import sys
import sysconfig
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import invalidate_caches
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType

from irwire.core.text import decode

_LIBRARIES = (Path(sysconfig.get_path("stdlib")).resolve(), Path(__file__).resolve().parents[1])
_STARTED = time.time_ns()
_imported: dict[str, tuple[Path, bytes]] = {}
"""Each module that was imported here, with its file and the text that ran."""


class _FromSource(SourceFileLoader):
    """Finds and loads the user's own modules, without their compiled copies."""

    @classmethod
    def find_spec(cls, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path)
        if spec and (file := _own_file(spec)):
            spec.loader = cls(name, str(file))
        return spec

    def get_code(self, fullname: str) -> CodeType:
        _imported[fullname] = Path(self.path), (source := Path(self.path).read_bytes())
        return compile(decode(source), self.path, "exec")


@contextmanager
def current_imports(folder: Path) -> Iterator[None]:
    """In this block the modules in `folder` can be imported, and the user's modules are as on the disk."""
    invalidate_caches()
    _forget_outdated(folder)
    sys.path.append(str(folder))
    sys.meta_path.insert(sys.meta_path.index(PathFinder), _FromSource)
    try:
        yield
    finally:
        sys.meta_path.remove(_FromSource)
        sys.path.remove(str(folder))


def with_imports(path: Path, folder: Path) -> list[Path]:
    """The file, and the user's own modules that it imports, directly or not."""
    files = [path]
    for file in files:
        for name, search in _imports_of(file, [*sys.path, str(folder)]):
            files += [found for found in _files_of(name, search) if found not in files]
    # What was imported by a computed name shows in no statement.
    computed = (file for file, _ in _imported.values() if file.is_relative_to(folder) and file not in files)
    return files + sorted(computed) if any(b"import_module" in f.read_bytes() for f in files) else files


def module_with_imports(name: str, folder: Path) -> list[Path]:
    """Likewise for a module, which is no file of the user's if it is installed."""
    return [file for own in _files_of(name, [*sys.path, str(folder)]) for file in with_imports(own, folder)]


def _own_file(spec: ModuleSpec | None) -> Path | None:
    if spec is None or not (spec.origin or "").endswith(".py"):
        return None
    file = Path(str(spec.origin))
    installed = {"site-packages", "dist-packages"} & set(file.parts)
    return None if installed or any(map(file.resolve().is_relative_to, _LIBRARIES)) else file


def _forget_outdated(folder: Path) -> None:
    """All go if one must, since the others may hold on to it."""
    specs = {name: getattr(module, "__spec__", None) for name, module in list(sys.modules.items())}
    # Modules that the calling program imported stay, unless they were edited while it ran.
    edited = [
        name
        for name, spec in specs.items()
        if spec and name not in _imported and str(spec.origin).startswith(str(folder))
        if (file := _own_file(spec)) and file.exists() and file.stat().st_mtime_ns > _STARTED
    ]
    search = [*sys.path, str(folder)]
    if edited or any(
        not file.is_file() or file.read_bytes() != source or _files_of(name, search)[-1:] != [file]
        for name, (file, source) in _imported.items()
    ):
        packages = {name.partition(".")[0] for name in _imported if "." in name}
        # A folder without __init__.py has no file of its own, but remembers its modules.
        bare = [name for name in packages if not getattr(specs.get(name), "origin", None)]
        for name in (*edited, *_imported, *bare):
            sys.modules.pop(name, None)
        _imported.clear()


def _imports_of(file: Path, search: list[str]) -> Iterator[tuple[str, list[str]]]:
    """Each name that may be a module, with the folders to look for it in."""
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(decode(file.read_bytes()))):
            if isinstance(node, ast.Import):
                yield from ((alias.name, search) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                places = [str(file.absolute().parents[node.level - 1])] if node.level else search
                yield from ((f"{node.module or ''}.{alias.name}".lstrip("."), places) for alias in node.names)


def _files_of(name: str, search: list[str]) -> list[Path]:
    """The own files of a module and of the packages above it, found without running any."""
    top, *below = name.split(".")
    spec = PathFinder.find_spec(top, search) or getattr(sys.modules.get(top), "__spec__", None)
    specs = [spec]
    for part in below:
        places = spec and spec.submodule_search_locations
        # A namespace package's own list looks along sys.path again, so its folders are made here.
        search = list(places) if spec and spec.origin and places else [str(Path(p, top)) for p in search]
        top, spec = part, PathFinder.find_spec(part, search) if places is not None else None
        specs.append(spec)
    return [file for spec in specs if (file := _own_file(spec))]
