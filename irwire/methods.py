"""The registry of methods: those built in, and those that installed packages add. Each loads on demand."""

from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from irwire.core.errors import IrwireError, suggest

if TYPE_CHECKING:
    from irwire.core.experiment import Method

ENTRY_POINT_GROUP = "irwire.methods"
_BUILT_IN = {
    "fin": "irwire.thermography:METHOD",
    "joule": "irwire.electrical.joule:METHOD",
    "three-omega": "irwire.electrical.three_omega:METHOD",
    "hot-wire": "irwire.electrical.hot_wire:METHOD",
    "flash": "irwire.reference.flash:METHOD",
    "heat-flux": "irwire.reference.heat_flux:METHOD",
}
METHOD_NAMES = tuple(_BUILT_IN)
"""The built-in methods alone, known without a search of the installed packages."""


def method_names() -> tuple[str, ...]:
    """The built-in methods, then the installed ones."""
    return tuple(dict.fromkeys((*_BUILT_IN, *_installed())))


def is_method(name: str) -> bool:
    return name in _BUILT_IN or name in _installed()


def get_method(name: str) -> "Method[Any]":
    """A built-in or installed method, by the name it has in experiment files.

    >>> get_method("joule").title
    'Joule heating'
    """
    from irwire.core.experiment import Method

    if name in _BUILT_IN:
        return resolve_name(_BUILT_IN[name])
    if name not in (installed := _installed()):
        raise IrwireError("bad-settings", f"There is no method '{name}'.", suggest(name, method_names()))
    remedy = f"Repair or uninstall the package whose entry point names {installed[name]}."
    try:
        method = resolve_name(installed[name])
    except Exception as problem:  # another package's code can raise anything
        cause = f"The installed method '{name}' cannot be loaded: {type(problem).__name__}: {problem}."
        raise IrwireError("bad-pipeline", cause, remedy) from problem
    if not isinstance(method, Method) or method.name != name:
        raise IrwireError("bad-pipeline", f"The entry point '{name}' is no Method of that name.", remedy)
    return method


def _installed() -> dict[str, str]:
    from importlib.metadata import entry_points

    return {entry.name: entry.value for entry in entry_points(group=ENTRY_POINT_GROUP)}
