"""The page in real Chromium. The `visit` fixture also fails on any console error or outward request."""

import shutil
import tomllib

import numpy as np
import pytest
import tifffile
from playwright.sync_api import expect

import irwire
from irwire.report import summary, wording
from irwire.simulate.clutter import lead
from tests.app.helpers import contents
from tests.fin.rigs import bench, record
from tests.view.serving import PATIENCE, drag, fill, on_screen, press, sample, settle, until

HOSTILE = '<img src=x onerror="document.title=1"></script> $$x^2$$ & é'


def displayed(page):
    return page.inner_text("#headline .big")


def by_irwire_run(folder):
    return summary.conductivities(irwire.run(folder))[0].estimate


def drag_window_end(page, share):
    end = page.evaluate("Bokeh.documents.map((each) => each.get_model_by_name('window')).find(Boolean).right")
    drag(page, on_screen(page, "#plots", end), on_screen(page, "#plots", share * end))
    page.wait_for_selector("#automatic")
    settle(page)
    return share * end


def test_from_a_bare_folder_to_a_saved_experiment_that_irwire_run_agrees_with(serve, visit, tmp_path):
    folder = sample("fin", tmp_path / "bench", bare=True)
    before = contents(tmp_path)
    page = visit(serve(folder))
    assert "mark it as the standard" in page.inner_text("#steps")

    page.locator("#time").fill("2")
    page.mouse.move(*on_screen(page, "#picture", 30, 24))
    celsius = tifffile.imread(folder / "frame_3.tif")[24, 30] / 100 - 273.15
    expect(page.locator("#readout")).to_have_text(f"{celsius:.2f} °C at column 30, row 24")
    place = on_screen(page, "#picture", 50, 24)
    page.mouse.wheel(0, -400)
    until(lambda: on_screen(page, "#picture", 50, 24)[0] > place[0] + 10)
    press(page, "Zoom out")
    until(lambda: on_screen(page, "#picture", 50, 24) == pytest.approx(place, abs=1))

    page.mouse.click(*on_screen(page, "#picture", 50, 24))
    page.keyboard.type("50 ± 1 W/m/K")
    press(page, "Mark as the standard")
    fill(page, "wires.0.diameter", "3.16")
    assert "has no unit" in page.inner_text('[data-name="wires.0.diameter"] .error')
    assert page.is_visible("#refusal")
    assert page.get_by_role("button", name="wire 1 (standard)").is_visible()
    fill(page, "wires.0.diameter", "3.16 mm")
    fill(page, "wires.1.diameter", "3.16 mm")
    press(page, "Measure the scale")
    for point in ((20, 10), (220, 10)):
        page.mouse.click(*on_screen(page, "#picture", *point))
    page.keyboard.type("70 mm")
    press(page, "Set the pixel size")
    end = drag_window_end(page, 0.6)
    assert contents(tmp_path) == before

    press(page, "Save")
    saved = tomllib.loads((folder / "experiment.toml").read_text("utf-8"))
    assert float(saved["camera"]["pixel_size"].split()[0]) == pytest.approx(0.35, rel=0.01)
    assert float(saved["stages"]["fit"]["window"][1].removesuffix(" mm")) == pytest.approx(end, rel=0.02)
    estimate = by_irwire_run(folder)
    assert displayed(page) == wording.measured(estimate)
    assert estimate.value == pytest.approx(16.0, rel=0.015)
    assert irwire.load_result(tmp_path / "results").wire("wire 2").results["conductivity"] == estimate
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Open the report").click()
    assert wording.plus_minus(estimate) in opened.value.inner_text("#result")


def test_a_missed_wire_is_rescued_by_drawing_along_it(serve, visit, tmp_path):
    file = sample("fin", tmp_path / "bench") / "experiment.toml"
    original = file.read_text("utf-8") + "\n[stages.segment]\nregion = [0, 10, 239, 33]  # the upper wire\n"
    file.write_text(original, "utf-8")
    page = visit(serve(file.parent))
    assert "wire-count" in page.inner_text("#refusal")
    assert page.is_visible("#picture")

    press(page, "Draw a missed wire")
    drag(page, on_screen(page, "#picture", 24, 43), on_screen(page, "#picture", 130, 45))
    press(page, "This is stainless steel")
    press(page, "Save")
    estimate = by_irwire_run(file)
    assert displayed(page) == wording.measured(estimate)
    assert estimate.value == pytest.approx(16.0, rel=0.015)
    assert set(original.splitlines()) <= set(file.read_text("utf-8").splitlines())


def test_a_click_includes_what_was_set_aside_and_another_drops_it(serve, visit, tmp_path):
    (folder := tmp_path / "bench").mkdir()
    tifffile.imwrite(folder / "recording.tif", record(bench(clutter=(lead(14e-3),))))
    server = serve(folder)
    page = visit(server)
    assert page.locator(".entry").count() == 2
    press(page, "set aside")
    assert "Set aside, because it" in page.inner_text('[data-prompt="include"]')
    press(page, "Include")
    assert page.locator(".entry").count() == 3
    press(page, "wire 3")
    press(page, "Leave out")
    assert page.locator(".labels button:not(.aside)").all_inner_texts() == ["wire 1", "wire 2"]
    first, second = (wire["points"] for wire in server.session.draft.content["wires"])
    press(page, "wire 1")
    page.get_by_label("Which wire this is").select_option(label="wire 2")
    settle(page)
    swapped = [wire["points"][0] for wire in server.session.draft.content["wires"]]
    assert np.array(swapped) == pytest.approx(np.array([second[0], first[0]]), abs=3)
    assert server.session.shown.refusal is None


def test_names_stay_text(serve, visit, tmp_path):
    page = visit(serve(sample("fin", tmp_path / "<b>bench&amp;")))
    fill(page, "wires.1.name", HOSTILE)
    assert page.inner_text("h1") == "<b>bench&amp;"
    assert page.inner_text("#headline .name") == f"{HOSTILE}: conductivity"
    assert page.locator(".labels button").nth(1).text_content() == HOSTILE
    assert page.locator("img").count() == 0
    assert page.title() == "<b>bench&amp;: irwire"


def test_another_method_gets_its_own_form_and_plots(serve, visit, tmp_path):
    folder = sample("three-omega", tmp_path / "sweep")
    expected = by_irwire_run(folder)
    settings = tomllib.loads((folder / "experiment.toml").read_text("utf-8"))
    (folder / "experiment.toml").unlink()
    page = visit(serve(folder))
    assert "choose their method" in page.inner_text("#refusal")
    page.select_option("#method", "three-omega")
    settle(page)
    assert page.inner_text('[data-name="wire.length"] .error') == "This is needed."
    page.evaluate("document.querySelectorAll('#form details').forEach((each) => (each.open = true))")
    page.evaluate("document.querySelectorAll('.more input').forEach((each) => (each.checked = true))")
    page.select_option('[id="field-drive.amplitudes"]', settings["drive"].pop("amplitudes"))
    # Without waiting, as a quick typist would.
    page.fill("#field-data", "sweep.csv")
    for table in ("wire", "drive", "surroundings"):
        for key, text in settings[table].items():
            page.fill(f'[id="field-{table}.{key}"]', text)
    page.keyboard.press("Enter")
    settle(page)
    assert displayed(page) == wording.measured(expected)
    assert not page.is_visible("#recording")
    drag_window_end(page, 0.3)
    assert page.input_value('[id="field-stages.fit.window-2"]').endswith(" Hz")


def test_the_page_follows_a_growing_folder(serve, visit, tmp_path):
    whole, folder = sample("fin", tmp_path / "whole"), tmp_path / "bench"
    folder.mkdir()
    shutil.copy(whole / "experiment.toml", folder)
    page = visit(serve(folder))
    assert "no-frames" in page.inner_text("#refusal")
    for frame in whole.glob("*.tif"):
        shutil.copy(frame, folder)
    (folder / "frame_25.tif").write_bytes((whole / "frame_24.tif").read_bytes()[:5000])
    expect(page.locator("#following")).to_contain_text(
        "24 frames so far. You may stop", timeout=1000 * PATIENCE
    )
    expect(page.locator("#frame-label")).to_contain_text("Frame 24 of 24", timeout=1000 * PATIENCE)
    assert displayed(page) == wording.measured(by_irwire_run(whole))
