"""`irwire view`."""

import sys
import threading
from contextlib import closing, suppress
from pathlib import Path
from typing import Annotated

import typer

from irwire.cli import console
from irwire.cli.options import RESULTS_FOLDER, Out


def view(
    path: Annotated[
        Path, typer.Argument(metavar="PATH", help="A folder, an experiment file or one recording.")
    ],
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="The port on 127.0.0.1; by default a free one.")
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the page's address.")] = False,
    out: Out = None,
) -> None:
    """Look at an experiment and set it up, in your browser.

    The page is served to this computer alone. Nothing is written until you press Save.
    """
    import webbrowser

    from irwire.analysis.source import name_of
    from irwire.view.server import PageServer
    from irwire.view.session import Session

    with closing(Session(path, out or RESULTS_FOLDER / name_of(path))) as session:
        with PageServer(session, port) as server, suppress(KeyboardInterrupt):
            print(server.address, file=sys.stdout, flush=True)
            console.note("Open this address in your browser. Ctrl-C here closes the page.")
            if not no_browser:  # some browsers do not return until they are closed
                threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
            server.serve_forever()
        if session.draft.edited:
            console.note("The page's last changes were not saved.", "yellow")
