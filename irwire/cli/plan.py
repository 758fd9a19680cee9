"""`irwire plan`. A method's command is made from its planner's options, when it is first asked for."""

from collections.abc import Iterator, Mapping
from inspect import Parameter, Signature
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from irwire.cli import console
from irwire.cli.options import RESULTS_FOLDER, Json, Strict
from irwire.core.errors import IrwireError
from irwire.methods import get_method, is_method, method_names

_EPILOG = (
    'A quantity needs its unit, and may have a standard uncertainty: "3 mm" or "3 +/- 0.01 mm". '
    "The plan shows each default that it used. It chooses the settings marked 'Fix' unless you give them."
)

Material = Annotated[str | None, typer.Argument(metavar="[MATERIAL]", help="One of `irwire plan materials`.")]
Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Where the figure and plan.json go; by default under irwire-results."),
]


class _Commands(Mapping[str, Any]):
    """The fixed commands, and one for each method that has a plan."""

    def __init__(self, fixed: Mapping[str, Any]) -> None:
        self._fixed = fixed

    def __getitem__(self, name: str) -> Any:
        return _command(name) if is_method(name) else self._fixed[name]

    def __iter__(self) -> Iterator[str]:
        yield from filter(_has_plan, method_names())
        yield from self._fixed

    def __len__(self) -> int:
        return sum(1 for _ in self)


class _Group(TyperGroup):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.commands = _Commands(self.commands)  # type: ignore[assignment]


app = typer.Typer(
    cls=_Group,
    no_args_is_help=True,
    help="Design an experiment, and see what uncertainty to expect.",
    epilog="To try it: irwire plan fin copper",
)


@app.command()
def materials(as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False) -> None:
    """List the materials that can be named, with their sources."""
    import json

    from irwire.plan.text import materials_listing, materials_text

    if as_json:
        print(json.dumps(materials_listing(), indent=1))
    else:
        console.show(materials_text(console.width()))


def _has_plan(name: str) -> bool:
    try:
        return get_method(name).plan is not None
    except IrwireError:  # a broken package must not take the help with it
        return False


def _command(method: str) -> Any:
    from irwire.plan.options import flag
    from irwire.plan.planner import planner_of

    planner = planner_of(get_method(method))
    hints: dict[str, Any] = {"material": Material}
    for name, option in planner.options.items():
        declared = typer.Option(flag(option.each or name), metavar=option.metavar, help=option.help)
        kind = list[str] if option.each else option.kind
        hints[name] = Annotated[kind | None, declared]
    hints |= {"out": Out, "json": Json, "strict": Strict}

    def command(out: Path | None, json: bool, strict: bool, **given: Any) -> None:
        _plan(method, {name: None if text == [] else text for name, text in given.items()}, out, json, strict)

    # Typer reads a command's flags from its signature.
    defaults = {"json": False, "strict": False}
    command.__annotations__ = hints
    command.__signature__ = Signature(  # type: ignore[attr-defined]
        [
            Parameter(n, Parameter.KEYWORD_ONLY, default=defaults.get(n), annotation=h)
            for n, h in hints.items()
        ]
    )
    single = typer.Typer(add_completion=False, rich_markup_mode=None)
    single.command(method, help=planner.summary, epilog=_EPILOG)(command)
    return typer.main.get_command(single)


def _plan(method: str, given: dict[str, Any], out: Path | None, as_json: bool, strict: bool) -> None:
    from irwire.plan import plan_experiment
    from irwire.plan.record import plan_json
    from irwire.plan.text import plan_text

    with console.working():
        plan = plan_experiment(method, **given)
        folder = Path(out or RESULTS_FOLDER / "-".join(filter(None, ("plan", method, plan.material))))
        written = plan.save(folder)
    if as_json:
        print(plan_json(plan), end="")
    else:
        console.show(plan_text(plan, console.width()))
        console.show(f"\nWritten to {folder}: {', '.join(path.name for path in written)}")
    if strict and plan.warnings:
        raise typer.Exit(console.WARNED)
