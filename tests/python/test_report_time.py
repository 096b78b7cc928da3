"""Units of time, dates, demand and makespans on the report's page."""

from __future__ import annotations

import json
from pathlib import Path

import pytest
from playwright.sync_api import Page

from chromium import opened
from conftest import ROOT
from test_report import cards, fits_the_window, hover, report_of

MONTH_OF_WORK = {
    "kind": "processing",
    "time_unit": "minutes",
    "resources": [{"name": "m"}],
    "buffers": [{"name": "q", "initial": 31}],
    "activities": [{"name": "serve", "from": "q", "uses": {"m": 1440}}],
}
# Making starts at once and takes 3, so 2 of the 6 are there at time 4, and the last at time 6.
LATE_ORDER = {
    "kind": "processing",
    "resources": [{"name": "m"}, {"name": "crew", "capacity": "unlimited"}],
    "buffers": [{"name": "stock", "orders": [[4, 6]], "backlog_cost": 5}],
    "activities": [{"name": "make", "to": "stock", "uses": {"m": 0.5, "crew": 1}, "delay": 3}],
}


def saved(model: dict, folder: Path) -> Path:
    (folder / "model.json").write_text(json.dumps(model))
    return folder / "model.json"


def axis(page: Page, section: str) -> list[str]:
    return page.locator(f"#{section} .chart text[text-anchor=middle]").all_text_contents()


def test_minutes_are_shown_as_days(browser, command, tmp_path):
    with opened(browser, report_of(command, saved(MONTH_OF_WORK, tmp_path), tmp_path)) as page:
        assert cards(page)["Time to empty"] == "31 days"
        assert axis(page, "levels")[-1] == "day 30"
        assert hover(page, "levels", 0.5).startswith("Day 15.")
        page.fill("#time", "500")
        assert page.inner_text("#network output") == "Day 31"
        assert "44,640" not in page.inner_text("main")


@pytest.mark.parametrize("zone", ["Pacific/Auckland", "America/Chicago"])
def test_a_start_gives_the_same_dates_in_every_time_zone(browser, command, tmp_path, zone):
    model = saved(MONTH_OF_WORK | {"start": "2027-03-01 06:00"}, tmp_path)
    with opened(browser, report_of(command, model, tmp_path), timezone_id=zone) as page:
        assert axis(page, "levels") == ["8 Mar", "15 Mar", "22 Mar", "29 Mar"]
        page.fill("#time", "500")
        assert page.inner_text("#network output") == "Thu 1 Apr 2027, 06:00"
        for _ in range(5):
            page.get_by_role("button", name="Zoom in").click()
        assert {"1 Mar 06:00", "12:00", "2 Mar"} <= set(axis(page, "levels"))


def test_a_schedule_has_dates(browser, command, tmp_path):
    model = saved(MONTH_OF_WORK | {"start": "2027-03-01"}, tmp_path)
    command("schedule", model, "--objective", "makespan", "--report", tmp_path / "gantt.html")
    with opened(browser, tmp_path / "gantt.html", width=360) as page:
        assert "takes 31 days. No schedule can take less than 3" in page.inner_text(".lead")
        assert hover(page, "gantt", 0.5).endswith("End Wed 17 Mar 2027, 00:00 Takes 24 hours")
        assert fits_the_window(page)


def test_a_late_order_is_listed_and_backlog_is_apart_from_stock(browser, command, tmp_path):
    path = report_of(command, saved(LATE_ORDER, tmp_path), tmp_path, "--gap", 1e-7)
    with opened(browser, path) as page:
        assert cards(page)["Late"] == "1 of 1 order"
        row = page.locator("#demand tr").nth(1).locator("td").all_inner_texts()
        assert row == ["stock", "4", "6", "4", "6", "2"]
        assert "Unlimited, and so without a chart: crew." in page.inner_text("#loads .note")
        assert "stock" not in hover(page, "demand", 0.6)
        assert "stock" in hover(page, "levels", 0.6)
        assert "stock" in hover(page, "demand", 0.8)
        assert "stock" not in hover(page, "levels", 0.8)
        assert hover(page, "due", 0.9).startswith("Due time")
        page.fill("#time", "375")
        assert page.text_content("#network .late") == "3 late"
        assert {"make", "demand"} <= set(page.locator("#network text").all_text_contents())


def test_a_unit_that_cannot_be_there_in_time_has_no_price(browser, command, tmp_path):
    model = LATE_ORDER | {"buffers": [{"name": "stock", "orders": [[10, 6]]}]}
    with opened(browser, report_of(command, saved(model, tmp_path), tmp_path)) as page:
        assert cards(page)["Late"] == "nothing"
        assert hover(page, "due", 0.1).endswith("stock cannot be there")
        assert "NaN" not in page.inner_html("main")


def test_a_makespan_has_a_bound_on_time_and_no_worth(browser, command, tmp_path):
    town = ROOT / "examples" / "town.yaml"
    with opened(browser, report_of(command, town, tmp_path, "--objective", "makespan")) as page:
        assert cards(page)["Makespan"].endswith(" minutes")
        assert page.inner_text(".lead").count(" minutes") == 2
        assert page.locator("#worth, #due").count() == 0
        assert page.locator("#network .shelter").count() == 1
        assert "school (may stay)" in page.inner_text("#levels .legend")
