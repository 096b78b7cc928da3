"""Runs the examples in the README and docs/, page by page, in a folder with a copy of the inputs.

A `python` block is executed and a `pycon` block is a doctest. Each line of a `shellsession` block
is run, and must print what follows it. In other blocks, each fluidopt command is run unless it
names a file that the reader would bring. A `cpp` block of library.md must be part of the example
that scripts/test-install builds.
"""

from __future__ import annotations

import doctest
import os
import re
import shlex
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

import pytest

from conftest import ROOT

PAGES = sorted([*ROOT.glob("README.md"), *ROOT.glob("docs/*.md")])
OUTPUT_OPTIONS = ("-o", "--output", "--csv", "--report")


def blocks(page: Path) -> list[tuple[str, str]]:
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def runnable_commands(text: str) -> Iterator[list[str]]:
    """The arguments of each command whose input files exist by the time that it is reached."""
    for line in re.findall(r"^(?:\$ )?(?:\S*/)?fluidopt +(.*)", text.replace("\\\n", " "), re.M):
        words = shlex.split(re.split(r" [|>&]", line)[0], comments=True)
        files = [
            word
            for before, word in zip(["", *words], words, strict=False)
            if before not in OUTPUT_OPTIONS and re.search(r"/|\.[a-z]|^[A-Z_]{4,}|^\[", word)
        ]
        if files and all(Path(file).exists() for file in files):
            yield words


def check_session(text: str) -> None:
    path = f"{ROOT / 'build' / 'release'}{os.pathsep}{os.environ['PATH']}"
    for entry in re.split(r"^\$ ", text, flags=re.M)[1:]:
        line, shown = entry.split("\n", 1)
        printed = subprocess.check_output(
            line, shell=True, text=True, timeout=120, env=os.environ | {"PATH": path}
        )
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        assert doctest.OutputChecker().check_output(shown, printed, flags), f"{line}\n{printed}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_work(page, command, tmp_path, monkeypatch):
    for folder in ("examples", "tests/data"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    names: dict = {}
    for language, text in blocks(page):
        if language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(text, names, page.name, page.name, 0)
            assert doctest.DocTestRunner().run(example, clear_globs=False).failed == 0
            names = example.globs
        elif language == "shellsession":
            check_session(text)
        else:
            for words in runnable_commands(text):
                command(*words)


def test_commands_are_found(monkeypatch):
    monkeypatch.chdir(ROOT)
    text = "$ build/release/fluidopt solve examples/plant.yaml -o new.json\nfluidopt solve own.csv"
    assert list(runnable_commands(text)) == [["solve", "examples/plant.yaml", "-o", "new.json"]]


def test_the_cpp_examples_are_those_that_are_built():
    built = "".join((ROOT / "examples" / "library" / "two_products.cpp").read_text().split())
    examples = [
        text for language, text in blocks(ROOT / "docs" / "library.md") if language == "cpp"
    ]
    assert examples
    assert all("".join(text.split()) in built for text in examples)
