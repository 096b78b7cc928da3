"""The route engine on public road networks, and on generated cities."""

import json
import subprocess
from collections.abc import Callable
from pathlib import Path

import numpy as np

import families
import highs_baseline as highs
from command import BUILD, Measured, header, row, solve

#: Past this many arcs times commodities times intervals, its LP would not fit in memory.
MOST_COLUMNS = 5e6
#: Past this many arcs times commodities, the gap asked for is 1% and not 0.1%.
LARGE = 200_000

GENERATED: dict[str, Callable[[], families.Model]] = {
    "evacuation-55x55": lambda: families.evacuation(55, 55, 1),
    "evacuation-173x174": lambda: families.evacuation(173, 174, 1),
    "evacuation-30x30-stores": lambda: families.with_stores(families.evacuation(30, 30, 2), 1),
    "city-15x15-stores": lambda: families.with_stores(families.city(15, 15, 10, 400, 2), 1),
    "city-60x6": lambda: families.city(60, 6, 20, 1000, 3),
    "city-20x20-light": lambda: families.city(20, 20, 30, 1100, 1, trips=6),
    "city-20x20-1100-pairs": lambda: families.city(20, 20, 30, 1100, 1),
    "city-20x20-11000-pairs": lambda: families.city(20, 20, 30, 11_000, 1),
}


def imported(network: Path, scratch: Path, *options: str) -> Path:
    file = scratch / f"{network.stem.removesuffix('_net')}.json"
    command: list[str | Path] = [BUILD / "fluidopt", "import", "tntp", network, "-o", file]
    subprocess.run([*command, *options], check=True, capture_output=True)
    return file


def public(folder: Path | None, scratch: Path, *options: str) -> list[Path]:
    """Each pair of TNTP files under the folder, smallest first."""
    networks = folder.rglob("*_net.tntp") if folder else []
    files = [imported(file, scratch, *options) for file in networks]
    return sorted(files, key=lambda file: file.stat().st_size)


def table(files: list[Path], most_seconds: float) -> None:
    """HiGHS runs only where it may have its full time."""
    sizes = ("commodities", "nodes", "arcs")
    header("Cities", "model", *sizes, "seconds", "MB", "intervals", "gap", "HiGHS seconds", "ratio")
    for file in files:
        model = json.loads(file.read_text())
        commodities, nodes, arcs = (len(model.get(key, [None])) for key in sizes)
        ours = solve(file, "--gap", "0.01" if commodities * arcs > LARGE else "0.001")
        intervals = len(ours.grid) - 1
        limit = highs.PATIENCE * ours.seconds
        fits = limit <= most_seconds and commodities * arcs * intervals < MOST_COLUMNS
        has_storage = any("storage" in node for node in model["nodes"])
        cells = against_highs(file, ours, limit) if fits and not has_storage else ["", ""]
        gap = f"{ours.solution['gap']:.1e}" + ("" if ours.solved else f" {ours.solution['status']}")
        figures = (f"{ours.seconds:.3g}", f"{ours.megabytes:.0f}", intervals, gap)
        row(file.stem, commodities, nodes, arcs, *figures, *cells)


def against_highs(file: Path, ours: Measured, limit: float) -> list[str]:
    model = highs.read_lowered(BUILD / "fluidopt_lowered", file)
    theirs = highs.best_method(model, np.array(ours.grid), limit, ours.solution["lower_bound"])
    return theirs.cells(ours.seconds)
