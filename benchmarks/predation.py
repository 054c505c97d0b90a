"""Predation: the whole command, and one fit beside a general-purpose optimiser."""

import tempfile
from pathlib import Path

import numpy as np

from spatial_shrimp.io.parameters import load_preset
from spatial_shrimp.predation.model.control import estimate
from spatial_shrimp.predation.model.parameters import PredationParameters
from workbench.measure import best_time, quickest, tool
from workbench.pages import Section
from workbench.peers.predation_fit import general_fit, visits_of
from workbench.samples.predation import Creek, as_densities, simulate_monitoring


def run() -> Section:
    section = Section("Predation")
    preset = load_preset("north-inlet", PredationParameters)
    data = {
        years: as_densities(*simulate_monitoring(Creek(), years, np.random.default_rng(1)))
        for years in (20, 200)
    }
    visits = visits_of(*data[20], preset)
    ours = best_time(lambda: estimate(visits, preset))
    theirs = best_time(lambda: general_fit(visits, preset), repeats=1)
    gap = abs(estimate(visits, preset).parameters.control_max / general_fit(visits, preset)[0] - 1)
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        shrimp, prey, out = (Path(scratch) / name for name in ("shrimp.csv", "prey.csv", "out"))
        for years, tables in data.items():
            for table, path in zip(tables, (shrimp, prey), strict=True):
                table[["date", "density"]].to_csv(path, index=False)
            for name, words in {"no": (), "yes": ("--observed", prey)}.items():
                used = quickest(tool, "predation", "--shrimp", shrimp, *words, "--out", out)
                rows.append(
                    {
                        "Years": years,
                        "Fitted": name,
                        "Seconds": f"{used.seconds:.1f}",
                        "Peak MB": f"{used.megabytes:.0f}",
                    }
                )
    section.text(
        "The whole command, with its report. A fitted run makes 800 bootstrap refits, and one more "
        "for each year that it leaves out. A short run is repeated, and its best time is given."
    )
    section.table(rows)
    section.text(
        f"One fit to 20 years takes {1000 * ours:.0f} ms, and {1000 * theirs:.0f} ms with SciPy's "
        f"L-BFGS-B on the same model. Their values of control_max differ by a relative {gap:.0e}."
    )
    return section
