"""Fixtures that several test files use."""

from __future__ import annotations

import os
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pytest

os.environ["MPLBACKEND"] = "agg"

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "tests" / "data" / "cases"
PLANT = ROOT / "examples" / "plant.yaml"

Command = Callable[..., subprocess.CompletedProcess[str]]


@pytest.fixture(scope="session")
def command() -> Command:
    """Runs the fluidopt command and checks its exit code."""

    def run(*arguments: object, exit_code: int = 0) -> subprocess.CompletedProcess[str]:
        words = [str(word) for word in (ROOT / "build" / "release" / "fluidopt", *arguments)]
        result = subprocess.run(words, capture_output=True, text=True, timeout=120, check=False)
        assert result.returncode == exit_code, result.stderr
        return result

    return run


@pytest.fixture(scope="session")
def shared() -> Path:
    """The public data that the project may not carry."""
    folder = os.environ.get("FLUIDOPT_DATA")
    if folder is None:
        pytest.skip("FLUIDOPT_DATA is unset, so this test has no data")
    assert os.path.isdir(folder), "FLUIDOPT_DATA names no folder"
    return Path(folder).resolve()


@pytest.fixture(scope="module")
def browser() -> Iterator[Any]:
    import chromium  # Only the tests of pages need Playwright.

    with chromium.launch() as launched:
        yield launched
