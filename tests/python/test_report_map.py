"""The map of a large network, in a browser."""

from __future__ import annotations

import json
from pathlib import Path

import pytest
from playwright.sync_api import Page

from chromium import opened, settle

SIDE = 9


def street_grid(*, placed: bool) -> dict:
    """80 people at one corner take 16 minutes to cross the town, 5 a minute.

    20 more go into a shelter. A gate in the middle of the town is closed from minute 8.
    """
    places = [(x, y) for x in range(SIDE) for y in range(SIDE)]
    nodes = {f"{x},{y}": {"x": x, "y": y} if placed else {} for x, y in places}
    nodes["0,0"] |= {"supply": 80}
    nodes["1,8"] |= {"supply": 20}
    nodes["0,8"] |= {"may_stay": True, "holding_cost": 0, "storage": 40}
    arcs = [
        {"name": f"{x},{y}-{u},{v}", "from": f"{x},{y}", "to": f"{u},{v}", "travel_time": 1}
        for x, y in places
        for u, v in [(x + 1, y), (x, y + 1)]
        if max(u, v) < SIDE and (x, y) != (0, 0)
    ]
    arcs += [
        {"name": "bridge", "from": "0,0", "to": "1,0", "capacity": 5, "travel_time": 1},
        {"name": "door", "from": "1,8", "to": "0,8", "capacity": 2},
        {"name": "gate", "from": "4,4", "to": "3,3", "capacity": [[0, 1], [8, 0]]},
        {"name": "way out", "from": "8,8", "to": "safe"},
    ]
    # The shelter is the only way for its neighbours, and for nobody else.
    arcs = [arc for arc in arcs if arc["to"] not in ("0,8", "1,8") or arc["name"] == "door"]
    arcs = [arc for arc in arcs if arc["name"] != "1,8-2,8"]
    named = [{"name": name} | node for name, node in nodes.items()]
    return {"kind": "network", "time_unit": "minutes", "sink": "safe", "nodes": named, "arcs": arcs}


def grid_report(command, folder: Path, *, placed: bool = True) -> Path:
    (folder / "grid.json").write_text(json.dumps(street_grid(placed=placed)))
    # The last are out at minute 32 at best. Without a horizon, a trickle within the gap may follow.
    options = ["--gap", 1e-6, "--horizon", 32]
    command("solve", folder / "grid.json", *options, "--report", folder / "grid.html")
    return folder / "grid.html"


def totals(page: Page, position: int) -> dict[str, float]:
    page.fill("#time", str(position))
    settle(page)
    entries = (text.split("\n") for text in page.locator(".key > :has(b)").all_inner_texts())
    return {name: float(value.replace(",", "")) for name, value in entries}


def point_at(page: Page, name: str) -> str:
    """Finds a node or arc, which brings it to the middle, and gives the tooltip there."""
    page.get_by_role("searchbox").fill(name)
    page.keyboard.press("Enter")
    page.locator(".map").scroll_into_view_if_needed()
    settle(page)
    page.mouse.move(0, 0)
    page.locator(".map").hover()
    settle(page)
    return " ".join(page.inner_text("#tip").split())


def picture(page: Page) -> str:
    settle(page)
    return page.locator(".map canvas").last.evaluate("canvas => canvas.toDataURL()")


def test_the_totals_follow_the_slider(browser, command, tmp_path):
    with opened(browser, grid_report(command, tmp_path)) as page:
        names = ["Waiting", "Under way", "In shelters", "Out by the exits"]
        for position, expected in (
            (0, [100, 0, 0, 0]),
            (125, [44, 40, 16, 0]),
            (500, [0, 0, 20, 80]),
        ):
            assert totals(page, position) == pytest.approx(dict(zip(names, expected, strict=True)))
        assert page.inner_text("#map output") == "Minute 32"


def test_hovering_names_nodes_arcs_shelters_and_exits(browser, command, tmp_path):
    with opened(browser, grid_report(command, tmp_path)) as page:
        page.fill("#time", "375")
        assert point_at(page, "0,8") == "Shelter 0,8 Here 20 Peak 20 Room 40"
        left, outlet = point_at(page, "8,8").split("Out by here so far ")[1].split(" ", 1)
        assert (float(left), outlet) == (pytest.approx(40, abs=1.6), "Rate on way out per minute 5")
        assert point_at(page, "gate") == "Arc gate From 4,4 To 3,3 Rate per minute (closed) 0"
        page.fill("#time", "125")
        assert point_at(page, "0,0") in {f"Node 0,0 Waiting {n} Peak 80" for n in (39, 40, 41)}
        assert point_at(page, "bridge").endswith("Rate per minute (at capacity) 5 Under way 5")


def test_the_map_zooms_pans_plays_and_hides_layers(browser, command, tmp_path):
    with opened(browser, grid_report(command, tmp_path)) as page:
        page.fill("#time", "125")
        whole = picture(page)
        page.locator(".map").dblclick(position={"x": 500, "y": 5})
        page.mouse.move(0, 0)
        zoomed = picture(page)
        box = page.locator(".map").bounding_box()
        page.mouse.move(box["x"] + 300, box["y"] + 300)
        page.mouse.down()
        page.mouse.move(box["x"] + 500, box["y"] + 100)
        page.mouse.up()
        assert len({whole, zoomed, picture(page)}) == 3
        page.get_by_label("Show all of the map").click()
        assert picture(page) == whole

        page.get_by_role("switch", name="Waiting").click()
        assert picture(page) != whole
        page.get_by_role("button", name="Play").click()
        page.locator("#time").evaluate(
            "async s => { while (s.value < 130) await new Promise(requestAnimationFrame) }"
        )
        page.get_by_role("button", name="Pause").click()
        assert totals(page, int(page.input_value("#time")))["Waiting"] < 44


def test_a_network_without_coordinates_is_laid_out(browser, command, tmp_path):
    path = grid_report(command, tmp_path, placed=False)
    with opened(browser, path, width=360, color_scheme="dark") as page:
        assert "no coordinates" in page.inner_text("#map .note")
        assert point_at(page, "0,0") == "Node 0,0 Waiting 80 Peak 80"
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_chicago_is_imported_with_its_positions(browser, command, shared, tmp_path):
    model, path = tmp_path / "chicago.json", tmp_path / "chicago.html"
    links = shared / "tntp" / "ChicagoSketch_net.tntp"
    assert '"x"' not in command("import", "tntp", links, "--exits", 378, "--no-node-file").stdout
    command("import", "tntp", links, "--exits", "378-387", "-o", model)
    command("solve", model, "--report", path)
    assert path.stat().st_size < 1e6
    with opened(browser, path) as page:
        assert "coordinates" not in page.inner_text("#map .note")
        assert totals(page, 0)["Waiting"] == totals(page, 500)["Out by the exits"] > 1e6
        assert point_at(page, "924").startswith("Exit 924")
