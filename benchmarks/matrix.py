"""The stage matrix: the whole command, and its random draws beside a loop in R."""

import tempfile
from pathlib import Path

import numpy as np

from spatial_shrimp.io.parameters import load_preset
from spatial_shrimp.matrix.model.fishery import Stock
from spatial_shrimp.matrix.model.life_cycle import build_matrix
from spatial_shrimp.matrix.model.uncertainty import entry_uncertainty
from workbench.measure import best_time, process, program, quickest, tool
from workbench.pages import Section

DRAWS = 10_000
R_DRAWS = """
A <- as.matrix(read.csv(commandArgs(TRUE)[1], header = FALSE))
draw <- function() eigen(A * rlnorm(length(A), 0, 0.02), symmetric = FALSE, only.values = TRUE)
cat(system.time(replicate(as.integer(commandArgs(TRUE)[2]), max(Mod(draw()$values))))[["elapsed"]])
"""


def leslie(ages: int) -> np.ndarray:
    matrix = np.eye(ages, k=-1) * 0.8
    matrix[0, 2:] = 0.35
    return matrix


def run() -> Section:
    section = Section("Stage matrix")
    tokyo = build_matrix(load_preset("tokyo-bay", Stock).rates.values())
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name, matrix in {"tokyo": tokyo, "100": leslie(100), "1000": leslie(1000)}.items():
            np.savetxt(folder / f"{name}.csv", matrix, fmt="%g", delimiter=",")
        preset = ("--preset", "tokyo-bay")
        commands = {
            "The preset": preset,
            f"With {DRAWS:,} draws": (*preset, "--cv", 0.1),
            f"With {10 * DRAWS:,} draws": (*preset, "--cv", 0.1, "--draws", 10 * DRAWS),
            "100 stages": ("--matrix", folder / "100.csv"),
            "1,000 stages, the limit": ("--matrix", folder / "1000.csv"),
        }
        used = {
            name: quickest(tool, "matrix", *words, "--out", folder / "out")
            for name, words in commands.items()
        }
        theirs = float(
            process(program("Rscript"), "-e", R_DRAWS, folder / "tokyo.csv", DRAWS).stdout
        )
    ours = best_time(lambda: entry_uncertainty(tokyo, 0.02 * tokyo, draws=DRAWS))
    section.text(
        "The whole command, with its report. A short one is repeated, and its best time is given."
    )
    section.table(
        {"Run": name, "Seconds": f"{it.seconds:.1f}", "Peak MB": f"{it.megabytes:.0f}"}
        for name, it in used.items()
    )
    section.text(
        f"λ of {DRAWS:,} random versions of the ten-stage matrix takes {ours:.2f} s, and "
        f"{theirs:.2f} s in a loop over R's `eigen`."
    )
    return section
