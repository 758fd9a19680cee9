"""A page's server in this process, and the steps that a person takes on the page."""

import json
import shutil
import threading
import time
from contextlib import closing, contextmanager
from http.client import HTTPConnection

from irwire.view.server import PageServer
from irwire.view.session import Session
from tests.conftest import ROOT

PATIENCE = 120  # seconds; only a failing test waits so long


def sample(method, folder, *, bare=False):
    ignore = shutil.ignore_patterns("*.toml") if bare else None
    return shutil.copytree(ROOT / "sample_data" / method, folder, ignore=ignore)


@contextmanager
def serving(path, out):
    with closing(Session(path, out)) as session, PageServer(session) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def settle(page):
    page.wait_for_selector('body[aria-busy="false"]')


def fill(page, name, text):
    page.fill(f'[id="field-{name}"]', text)
    page.keyboard.press("Enter")
    settle(page)


def press(page, label):
    page.get_by_role("button", name=label).first.click()
    settle(page)


_ON_SCREEN = """([holder, x, y]) => {
    const holds = (node) => node && (node === holder || holds(node.parentNode ?? node.host));
    const view = [...Bokeh.index.query((view) => view.model.name === "plot")].find((view) => holds(view.el));
    const { left, top } = view.el.getBoundingClientRect();
    const { x_scale, y_scale, bbox } = view.frame;
    return [left + x_scale.compute(x), top + (y === null ? bbox.vcenter : y_scale.compute(y))];
}"""


def on_screen(page, holder, x, y=None):
    """Where a point of the plot within `holder` is."""
    return page.evaluate(_ON_SCREEN, [page.query_selector(holder), x, y])


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=8)
    page.mouse.up()


def request(server, route, body=None, *, token=None, **headers):
    """As a program on this computer would ask; a header of None is left out."""
    host = f"127.0.0.1:{server.port}"
    headers = {"Host": host, "Origin": f"http://{host}" if body is not None else None} | headers
    content = None if body is None else body if isinstance(body, bytes) else json.dumps(body).encode()
    with closing(HTTPConnection("127.0.0.1", server.port, timeout=PATIENCE)) as connection:
        path = f"/{server.token if token is None else token}/{route}"
        connection.putrequest("GET" if body is None else "POST", path, skip_host=True)
        for name, value in ({"Content-Length": content and len(content)} | headers).items():
            if value is not None:
                connection.putheader(name, value)
        connection.endheaders(content)
        response = connection.getresponse()
        return response.status, response.read()


def act(server, action, **more):
    """The complaint, if there is one, once the analysis has followed."""
    status, answer = request(server, "action", {"action": action, **more})
    assert status == 200
    until(lambda: not server.session.busy)
    return json.loads(answer).get("error")


def put(server, name, *texts):
    return act(server, "set", name=name, texts=texts)


def shown(server):
    until(lambda: not server.session.busy)
    return server.session.shown
