"""The package as a whole: its imports, stubs and docstrings."""

from __future__ import annotations

import ast
import inspect
import subprocess
import sys

import pytest

import fluidopt
from conftest import CASES, ROOT
from fluidopt import _core

OURS = f"""
import fluidopt
assert fluidopt.solve(fluidopt.read({str(CASES / "maintenance.json")!r})).status == "solved"
"""
THEIRS = """
import highspy, numpy, scipy.linalg
assert scipy.linalg.cholesky(4 * numpy.eye(99))[0, 0] == 2
highs = highspy.Highs()
highs.minimize(highs.addVariable(lb=3))
assert highs.getObjectiveValue() == 3
"""


def run_python(source: str) -> None:
    result = subprocess.run([sys.executable, "-c", source], capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")


@pytest.mark.parametrize("source", [OURS + THEIRS + OURS, THEIRS + OURS + THEIRS], ids=["a", "b"])
def test_it_runs_beside_scipy_and_highs_in_either_order(source):
    run_python(source)


def test_only_numpy_is_needed():
    absent = ["pandas", "matplotlib", "networkx", "dask", "distributed", "scipy"]
    run_python(f"import sys; sys.modules.update(dict.fromkeys({absent}))" + OURS)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"pip install 'fluidopt\[pandas\]'"):
        fluidopt.solve(fluidopt.read(CASES / "maintenance.json")).to_pandas()


def test_the_version_is_the_commands(command):
    assert fluidopt.__version__ in command("--version").stdout


def test_everything_public_has_a_docstring():
    for name in fluidopt.__all__:
        item = getattr(fluidopt, name)
        assert item.__doc__, name
        members = vars(item).items() if inspect.isclass(item) else ()
        for key, member in members:
            if not key.startswith("_") and (inspect.isfunction(member) or type(member) is property):
                assert member.__doc__ or item.__module__ == _core.__name__, f"{name}.{key}"


def test_the_stub_lists_what_the_extension_has():
    def declared(node):
        names = (
            getattr(child, "name", None) or getattr(getattr(child, "target", None), "id", "_")
            for child in node.body
        )
        return {name for name in names if not name.startswith("_")}

    def public(item):
        return {name for name in vars(item) if not name.startswith("_")}

    stub = ast.parse((ROOT / "python" / "fluidopt" / "_core.pyi").read_text())
    assert declared(stub) == public(_core)
    for node in stub.body:
        if isinstance(node, ast.ClassDef):
            assert declared(node) == public(getattr(_core, node.name)), node.name
