"""Opens local pages in the system's headless Chromium, cut off from the network."""

from __future__ import annotations

import contextlib
import os
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Page, sync_playwright


@contextlib.contextmanager
def launch() -> Iterator[Browser]:
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    assert program, "these tests need Debian's chromium package"
    no_buses = {"DBUS_SESSION_BUS_ADDRESS": "disabled:", "DBUS_SYSTEM_BUS_ADDRESS": "disabled:"}
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=program,
            args=["--host-resolver-rules=MAP * ~NOTFOUND", "--no-proxy-server", "--disable-gpu"],
            env={**os.environ, **no_buses},
        )


@contextlib.contextmanager
def opened(browser: Browser, path: Path, width: int = 1100, **options: Any) -> Iterator[Page]:
    """The page once it is drawn. It must raise no error and ask for no other file."""
    problems: list[str] = []
    page = browser.new_page(viewport={"width": width, "height": 900}, offline=True, **options)
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(f"{error} {error.stack}"))
    page.on("request", lambda request: request.url == path.as_uri() or problems.append(request.url))
    try:
        page.goto(path.as_uri())
        settle(page)
        yield page
    finally:
        page.context.close()
        assert problems == []


def settle(page: Page) -> None:
    """Waits for the frames in which charts learn their width and are drawn."""
    page.evaluate(
        "async () => { for (const _ of [1, 2, 3]) await new Promise(requestAnimationFrame) }"
    )
