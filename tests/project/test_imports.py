import re
import sys
import tomllib

from tests.conftest import ROOT
from tests.project.source import imports, modules

# A part may import from lower layers, and from itself.
LAYERS = {
    "_version": 0,
    "core": 1,
    "readers": 2,
    "thermography": 3,
    "electrical": 3,
    "reference": 3,
    "methods": 3.5,
    "simulate": 4,
    "report": 4,
    "result": 5,
    "analysis": 6,
    "api": 7,
    "batch": 8,
    "plan": 8,
    "watch": 8,
    "view": 8.5,
    "cli": 9,
    "__init__": 10,
}
DISTRIBUTIONS = {
    "charset_normalizer": "charset-normalizer",
    "cv2": "opencv-python-headless",
    "pydantic_core": "pydantic",
    "python_calamine": "python-calamine",
    "skimage": "scikit-image",
}


def part(name):
    return name.split(".")[1]


def test_imports_point_one_way_and_the_siblings_never_meet():
    wrong = [
        f"{module} imports {imported}"
        for module, tree in modules().items()
        for imported in imports(tree)
        if imported.startswith("irwire.")
        and part(imported) != part(module)
        and LAYERS[part(imported)] >= LAYERS[part(module)]
    ]
    assert wrong == []


def test_imaging_knows_no_fin_physics():
    imaging = [tree for name, tree in modules().items() if name.startswith("irwire.thermography.imaging")]
    assert imaging
    assert [name for tree in imaging for name in imports(tree) if ".thermography.fin" in name] == []


def test_no_method_imports_another():
    folders = [".".join(path.parent.relative_to(ROOT).parts) for path in ROOT.glob("irwire/*/*/method.py")]
    assert len(folders) >= 4
    wrong = [
        f"{module} imports {imported}"
        for own in folders
        for module, tree in modules().items()
        if module.startswith(own)
        for imported in imports(tree)
        if imported.startswith(tuple(set(folders) - {own}))
    ]
    assert wrong == []


def test_the_declared_dependencies_are_the_imported_ones():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = [
        line for name, lines in project["optional-dependencies"].items() if name != "dev" for line in lines
    ]
    declared = {re.match(r"[\w-]+", line)[0] for line in project["dependencies"] + extras}
    roots = {name.split(".")[0] for tree in modules().values() for name in imports(tree)}
    assert {
        DISTRIBUTIONS.get(root, root) for root in roots - sys.stdlib_module_names - {"irwire"}
    } == declared


def test_nothing_imports_a_way_onto_the_network_but_the_server_that_listens():
    ways = (
        "socket",
        "http",
        "ftplib",
        "smtplib",
        "ssl",
        "requests",
        "urllib.request",
        "bokeh.client",
        "tornado",
    )
    found = {
        (module, name)
        for module, tree in modules().items()
        for name in imports(tree)
        if name.startswith(ways)
    }
    assert found == {
        ("irwire.view.server", "http.HTTPStatus"),
        ("irwire.view.server", "http.server.BaseHTTPRequestHandler"),
        ("irwire.view.server", "socketserver.ThreadingTCPServer"),
    }
