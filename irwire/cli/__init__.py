"""The command line: argument parsing only. A command imports what it needs when it runs."""

import signal
import sys
from typing import Annotated

import typer

from irwire._version import __version__
from irwire.cli import (
    analyse,
    calibrate_emissivity,
    calibrate_probe,
    calibrate_resistance,
    console,
    convert,
    examine,
    plan,
    start,
    view,
    watch,
)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="To try it: irwire simulate fin demo && irwire run demo",
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"irwire {__version__}")
        raise typer.Exit


@app.callback()
def overview(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Thermal conductivity, with an honest uncertainty, from raw laboratory data."""


app.command()(analyse.run)
app.command()(view.view)
app.command()(watch.watch)
app.command()(analyse.batch)
app.command()(start.init)
app.command()(start.simulate)
app.command()(examine.inspect)
app.command()(convert.convert)
app.command()(examine.stages)

calibrate = typer.Typer(no_args_is_help=True, help="Make a calibration profile for experiments to name.")
calibrate.command()(calibrate_emissivity.emissivity)
calibrate.command()(calibrate_resistance.resistance)
calibrate.command()(calibrate_probe.probe)
app.add_typer(calibrate, name="calibrate")
app.add_typer(plan.app, name="plan")


def main() -> None:
    """Run the command, and turn whatever goes wrong into a message and an exit status."""
    console.prepare()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        app(prog_name="irwire")
    except SystemExit as ending:
        if ending.code == console.INTERRUPTED:
            console.note("Interrupted. Earlier results are whole.")
        raise
    except Exception as problem:
        from irwire.analysis.failures import explain

        console.note(f"Error {explain(problem)}", "red")
        for addition in getattr(problem, "__notes__", ()):
            console.note(addition)
        sys.exit(console.FAILED)
