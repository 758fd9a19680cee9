"""Who may talk to the server, and what it may touch. Every request goes to the test's own server."""

import json
import shutil
import signal
import subprocess

import pytest

import irwire
from irwire import IrwireError
from irwire.view.server import PageServer
from irwire.view.session import Session
from tests.app.helpers import IRWIRE, contents
from tests.view.serving import PATIENCE, act, put, request, sample, serving, shown, until

SAVE = {"action": "save"}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    place = tmp_path_factory.mktemp("guards")
    with serving(sample("joule", place / "wire"), place / "results") as running:
        yield running
    assert not (place / "results").exists()


@pytest.mark.parametrize("route", ["", "state/0", "page.js", "bokeh.js", "chart/0", "frame/0", "picture"])
def test_everything_needs_the_token(server, route):
    assert request(server, route)[0] == 200
    for token in ("", "x", server.token[:-1], server.token + "x", server.token.swapcase()):
        status, body = request(server, route, token=token)
        assert status == 403
        assert server.token.encode() not in body


def test_it_listens_on_loopback_alone_with_a_token_of_its_own(server):
    assert server.server_address[0] == "127.0.0.1"
    with PageServer(server.session) as other:
        assert other.token != server.token
    assert len(server.token) >= 32


def test_the_host_must_be_this_server(server):
    assert request(server, "", Host=f"localhost:{server.port}")[0] == 200
    for host in (
        None,
        "example.test",
        f"example.test:{server.port}",
        "127.0.0.1",
        f"127.0.0.1:{server.port}.test",
    ):
        assert request(server, "", Host=host)[0] == 403


def test_another_page_may_neither_read_nor_act(server):
    for origin in ("null", "http://example.test", f"http://127.0.0.1:{server.port + 1}"):
        assert request(server, "state/0", Origin=origin)[0] == 403
        assert request(server, "action", SAVE, Origin=origin)[0] == 403
    assert request(server, "action", SAVE, Origin=None)[0] == 403
    assert request(server, "action", SAVE, token="")[0] == 403


@pytest.mark.parametrize(
    "route", ["../server.py", "%2e%2e/server.py", "static/page.js", "log.csv", "frame/-1"]
)
def test_no_address_becomes_a_path(server, route):
    assert request(server, route)[0] == 404


@pytest.mark.parametrize(
    "body",
    [
        b"{",
        b"[" * 5000,
        {"action": "run"},
        SAVE | {"out": "elsewhere"},
        {"action": "place", "wire": -1, "points": []},
    ],
)
def test_a_request_that_the_page_does_not_make_is_refused(server, body):
    assert request(server, "action", body)[0] == 400
    assert request(server, "state/0")[0] == 200


def test_a_long_request_is_refused_unread(server):
    assert request(server, "action", b"{}", **{"Content-Length": 10**8})[0] == 400


def test_the_page_cannot_name_code(server):
    assert "no method" in act(server, "method", name="irwire.cli:main")
    for name in ("pipeline", "method", "stages.fit.stage", "replace.fit"):
        assert "The form has no" in put(server, name, "irwire.cli:main")
    assert not server.session.draft.edited


def test_a_port_in_use_is_named(server):
    with pytest.raises(IrwireError) as refusal:
        PageServer(server.session, server.port)
    assert refusal.value.code == "port-in-use"


def test_no_key_leads_out_of_the_folder(serve, tmp_path):
    outside, folder = sample("joule", tmp_path / "outside"), sample("joule", tmp_path / "inside")
    (folder / "logs").mkdir()
    (folder / "logs" / "link.csv").symlink_to(outside / "log.csv")
    (folder / "door").symlink_to(outside)
    server = serve(folder)
    ways = [
        "../outside/log.csv",
        "..\\outside\\log.csv",
        str(outside / "log.csv"),
        "logs/link.csv",
        "logs",
        "door/log.csv",
    ]
    for way in (*ways, "../outside/absent.csv"):  # whether it exists must not show
        put(server, "data", way)
        assert shown(server).refusal.code == "outside-folder"
    act(server, "reload")
    put(server, "wire.temperature_coefficient", "")
    put(server, "wire.reference_temperature", "")
    put(server, "wire.calibration", "../outside/experiment.toml")
    assert shown(server).refusal.code == "outside-folder"
    act(server, "reload")
    put(server, "data", "")
    act(server, "add", name="repeats")
    put(server, "repeats.0.data", "door/log.csv")
    assert shown(server).refusal.code == "outside-folder"

    before = contents(outside)
    act(server, "save")
    assert "[outside-folder]" in server.session.saved.message
    assert contents(outside) == before
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize(
    "keys",
    ["", '[[views]]\ndata = "../outside"\noffset = "0 mm"\n[camera]\npixel_size = "1 mm"', 'data = ".."'],
)
def test_frames_outside_the_folder_are_not_shown(serve, tmp_path, keys):
    outside, folder = sample("fin", tmp_path / "outside"), tmp_path / "inside"
    folder.mkdir()
    (folder / "experiment.toml").write_text(f'method = "fin"\n{keys}')
    server = serve(folder)
    if not keys:
        (folder / "frame_1.tif").symlink_to(outside / "frame_1.tif")
    until(lambda: shown(server).refusal.code == "outside-folder")
    assert request(server, "frame/0") == (200, b"")


def test_an_experiment_file_that_is_a_link_to_elsewhere_is_not_opened(tmp_path):
    outside, folder = sample("joule", tmp_path / "outside"), sample("joule", tmp_path / "inside", bare=True)
    (folder / "experiment.toml").symlink_to(outside / "experiment.toml")
    with pytest.raises(IrwireError, match="outside-folder"):
        Session(folder, tmp_path / "results")
    assert irwire.run(folder).results  # the command line is not confined


def test_the_name_does_not_choose_where_results_go(serve, tmp_path):
    server = serve(sample("three-omega", tmp_path / "sweep"))
    put(server, "name", "../../elsewhere")
    act(server, "save")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["results", "sweep"]
    assert json.loads((tmp_path / "results" / "result.json").read_text())["name"] == "../../elsewhere"


def test_the_command_prints_its_address_and_ends_quietly(tmp_path):
    shutil.copytree(sample("joule", tmp_path / "sample"), tmp_path / "wire")
    before = contents(tmp_path)
    arguments = [IRWIRE, "view", "wire", "--no-browser"]
    with subprocess.Popen(
        arguments, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as command:
        try:
            address = command.stdout.readline()
            assert "Ctrl-C" in command.stderr.readline()
        finally:
            command.send_signal(signal.SIGTERM)
        out, err = command.communicate(timeout=PATIENCE)
    assert address.startswith("http://127.0.0.1:")
    assert (command.returncode, out, err) == (0, "", "")
    assert contents(tmp_path) == before


def test_a_value_may_come_from_another_experiment_only_within_the_folder(serve, tmp_path):
    folder, outside = sample("hot-wire", tmp_path / "board"), sample("joule", tmp_path / "outside")
    irwire.run(outside).save(tmp_path / "stored", report=False)
    sample("joule", folder / "platinum")
    (folder / "relay").mkdir()
    relay = (outside / "experiment.toml").read_text("utf-8").replace("log.csv", "../../outside/log.csv")
    (folder / "relay" / "experiment.toml").write_text(relay, "utf-8")
    (folder / "door").symlink_to(tmp_path / "stored")
    server = serve(folder)
    for way in (
        "../outside",
        '{ from = "../outside" }',
        "../stored/result.json",
        "door/result.json",
        "relay",
    ):
        put(server, "heater.conductivity", way)
        assert shown(server).refusal.code == "outside-folder"
    put(server, "heater.conductivity", '{ from = "platinum" }')
    assert shown(server).refusal is None
    assert "value-carried" in [note.code for note in shown(server).look.notes.remarks]
    assert not server.session.form().faulty
