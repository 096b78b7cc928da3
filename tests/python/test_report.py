"""The HTML report, as the command writes it and a browser shows it."""

from __future__ import annotations

import json
from pathlib import Path

import pytest
from playwright.sync_api import Page

from chromium import opened, settle
from conftest import CASES, PLANT, Command


def report_of(command: Command, model: Path, folder: Path, *options: object) -> Path:
    page = folder / "report.html"
    command("solve", model, "--report", page, *options)
    return page


def cards(page: Page) -> dict[str, str]:
    lines = (card.split("\n") for card in page.locator(".card").all_inner_texts())
    return {title: value for title, value, *_ in lines}


def hover(page: Page, section: str, share: float) -> str:
    """The tooltip at that share of the width of the section's first chart."""
    surface = page.locator(f"#{section} .surface").first
    surface.scroll_into_view_if_needed()
    settle(page)  # scrolling hides the tooltip
    box = surface.bounding_box()
    assert box
    surface.hover(position={"x": share * box["width"], "y": 10})
    return " ".join(page.inner_text("#tip").split())


def fits_the_window(page: Page) -> bool:
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_the_answer_comes_first_and_the_slider_moves_time(browser, command, tmp_path):
    # 5 units and a machine that works at 1 until time 1, stops until 3, then works at 2.
    path = report_of(command, CASES / "maintenance.json", tmp_path, "--gap", 1e-8)
    with opened(browser, path) as page:
        assert cards(page) == {
            "Cost": "16.5",
            "Proven gap": "< 0.0001%",
            "Time to empty": "5",
            "Bottleneck": "m",
        }
        for position, level, edge in [(0, "5", "full"), (200, "4", "idle"), (400, "2", "full")]:
            page.fill("#time", str(position))
            assert page.inner_text("#network output") == f"Time {position // 100}"
            assert page.text_content("#network .level") == level
            assert page.get_attribute("#network .edge", "class") == f"edge {edge}"
        assert hover(page, "levels", 0.4).endswith("q 4 Total 4")
        assert hover(page, "loads", 0.4).endswith("Load 0% Capacity 0")
        assert hover(page, "loads", 0.8).endswith("serve 100% Load 100% Capacity 2")


def test_a_plant_can_be_regrouped_zoomed_and_played(browser, command, tmp_path):
    with opened(browser, report_of(command, PLANT, tmp_path)) as page:
        assert cards(page)["Bottleneck"] == "grinder"
        legend = page.locator("#levels .legend > span")
        assert legend.all_inner_texts() == ["shaft", "gear", "housing"]
        page.get_by_role("button", name="By resource").click()
        assert "furnace" in legend.all_inner_texts()
        page.get_by_role("button", name="By buffer").click()
        assert "gear/hob" in legend.all_inner_texts()

        box = page.locator("#levels .surface").bounding_box()
        page.mouse.move(box["x"] + box["width"] / 4, box["y"] + 50)
        page.mouse.down()
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 50)
        page.mouse.up()
        start = float(page.inner_text("#network output").removeprefix("Time "))
        assert start == pytest.approx(30, abs=0.5)

        page.get_by_role("button", name="Play").click()
        page.locator("#time").evaluate("s => new Promise(done => setTimeout(done, 200))")
        assert int(page.input_value("#time")) > 0


def test_dark_and_narrow(browser, command, tmp_path):
    path = report_of(command, PLANT, tmp_path)
    with opened(browser, path, width=360, color_scheme="dark") as page:
        assert fits_the_window(page)
        assert page.evaluate("getComputedStyle(document.body).background").startswith("rgb(17,")
        page.emulate_media(color_scheme="light")
        assert page.evaluate("getComputedStyle(document.body).background").startswith("rgb(245,")


def one_buffer(buffer: dict, activity: dict) -> dict:
    go = {"name": "go", "from": "q"} | activity
    return {"kind": "processing", "buffers": [{"name": "q"} | buffer], "activities": [go]}


@pytest.mark.parametrize(
    "model",
    [
        *(CASES / f"{name}.json" for name in ("instant-move", "rework", "path-set", "shared-arc")),
        one_buffer({}, {}),
        one_buffer({"initial": 3}, {"cost": 2}),
    ],
    ids=["instant", "loop", "paths", "commodities", "nothing to do", "over at once"],
)
def test_unusual_models_draw(browser, command, tmp_path, model):
    if isinstance(model, dict):
        (tmp_path / "model.json").write_text(json.dumps(model))
        model = tmp_path / "model.json"
    with opened(browser, report_of(command, model, tmp_path)) as page:
        page.fill("#time", "250")
        assert page.locator("#network .edge").count() > 0
        shown = page.inner_html("main") + hover(page, "levels", 0.5)
        assert not any(word in shown for word in ("NaN", "undefined", "null", "Infinity"))


def test_an_infeasible_model_gets_its_reason(browser, command, tmp_path):
    path = tmp_path / "report.html"
    command("solve", CASES / "overloaded.json", "--report", path, exit_code=3)
    with opened(browser, path) as page:
        assert "lathe" in page.inner_text(".alert")
        assert page.locator(".card").count() == 0


def test_names_stay_text(browser, command, tmp_path):
    name = '</script><b id="bold">&amp; {data} <!-- \'\\'
    model = {
        "kind": "processing",
        "name": f"</title>{name}",
        "resources": [{"name": name}],
        "buffers": [{"name": name, "initial": 1}],
        "activities": [{"name": name, "from": name, "uses": {name: 1}}],
    }
    (tmp_path / "model.json").write_text(json.dumps(model))
    with opened(browser, report_of(command, tmp_path / "model.json", tmp_path)) as page:
        assert page.title() == page.inner_text("h1") == model["name"]
        assert cards(page)["Bottleneck"] == name
        assert name in hover(page, "levels", 0.5)
        assert page.locator("#bold").count() == 0


def test_an_invalid_solution_is_not_shown_as_proven(browser, command, tmp_path):
    saved, path = tmp_path / "solution.json", tmp_path / "page.html"
    command("solve", PLANT, "-o", saved, "--report", tmp_path / "direct.html")
    command("report", PLANT, saved, "-o", path)
    assert path.read_bytes() == (tmp_path / "direct.html").read_bytes()

    solution = json.loads(saved.read_text())
    solution["cost"] /= 2
    saved.write_text(json.dumps(solution))
    assert "not valid" in command("report", PLANT, saved, "-o", path, exit_code=1).stderr
    with opened(browser, path) as page:
        assert "not valid" in page.inner_text(".alert")
        assert page.locator(".card, .lead, #worth").count() == 0
        assert page.locator("#levels .band").count() == 3


def test_report_refuses_bad_usage(command, tmp_path):
    saved, path = tmp_path / "solution.json", tmp_path / "page.html"
    command("solve", PLANT, "-o", saved)
    assert "-o" in command("report", PLANT, saved, exit_code=2).stderr
    command("report", PLANT, saved, "-o", saved, exit_code=2)
    other = command("report", CASES / "rework.json", saved, "-o", path, exit_code=2)
    assert "solution.json" in other.stderr
    assert not path.exists()


def test_a_fab_stays_small_and_readable(browser, command, shared, tmp_path):
    path = report_of(command, shared / "bench" / "fab-lvhm.json", tmp_path, "--gap", 0.1)
    assert path.stat().st_size < 3e6
    with opened(browser, path) as page:
        products = page.locator("#levels .legend > span").all_inner_texts()
        assert products == [f"part_{k}" for k in range(1, 11)]
        assert page.locator("#network").count() == 0
        page.get_by_role("button", name="By buffer").click()
        assert "other buffers" in page.inner_text("#levels .legend")
        page.get_by_role("button", name="Largest only").click()
        assert page.locator("#levels .band").count() == 14
        page.get_by_role("button", name="Show 30 more").click()
        settle(page)
        assert page.locator("#loads .surface").count() == 40


def test_the_gantt_chart_shows_each_operation(browser, command, tmp_path):
    # Both jobs start at once, job 0 for 3 on machine 0.
    shop, path = tmp_path / "shop.txt", tmp_path / "gantt.html"
    shop.write_text("2 2\n0 3 1 2\n1 4 0 1\n")
    command("schedule", shop, "--objective", "makespan", "--effort", 0.1, "--report", path)
    with opened(browser, path) as page:
        assert (cards(page)["Makespan"], cards(page)["Busiest machine"]) == ("6", "m1")
        assert page.locator("#gantt .inside").count() == 4
        assert hover(page, "gantt", 0.25) == "j0, copy 0 Step j0/0 Machine m0 Start 0 End 3"
        assert page.get_attribute("#gantt .marked", "d").count("M") == 2
        assert hover(page, "levels", 0.25).endswith("Total 2")


def test_the_page_of_a_million_operations_stays_small(browser, command, tmp_path):
    shop, path = tmp_path / "shop.txt", tmp_path / "gantt.html"
    routes = (" ".join(f"{(j + k) % 10} {1 + j * k % 7}" for k in range(10)) for j in range(10))
    shop.write_text("10 10\n" + "\n".join(routes))
    quickly = ["--objective", "makespan", "--rule", "fifo"]
    command("schedule", shop, "--copies", 10000, *quickly, "--report", path)
    assert path.stat().st_size < 1e6
    with opened(browser, path, width=360) as page:
        assert "1,000,000 operations" in page.inner_text(".cards")
        assert "first 15,000 operations" in page.inner_text("#gantt .note")
        assert "Total" in hover(page, "levels", 0.5)
        assert page.locator("#loads .surface").count() == 10
        assert fits_the_window(page)
