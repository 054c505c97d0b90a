"""`python -m benchmarks [TOPIC ...]` rewrites docs/benchmarks.md."""

import os
import platform

import benchmarks
from workbench.pages import ROOT, update

PREFACE = f"""
# Benchmarks

`make bench` writes these pages; `make bench TOPICS=idw` rewrites one of them. Peers run on the same
machine in the same run. Times are wall-clock times, and memory is the peak resident size of the
largest process. Unless a page says otherwise, a time is the best of up to three runs, and a run of
over 12 s is made once. On a shared machine, times vary up to twofold between runs.
The peers are Debian's `gdal-bin`, `r-cran-gstat` and `jags`.

Machine: {os.cpu_count()} cores, {platform.machine()}, {platform.system()}, \
Python {platform.python_version()}.
"""
ORDER = (
    "commands",
    "idw",
    "kriging",
    "assess",
    "project",
    "habitat",
    "nursery",
    "matrix",
    "stages",
    "predation",
    "reading",
    "qgis",
)

if __name__ == "__main__":
    update(benchmarks, ROOT / "docs" / "benchmarks.md", PREFACE, ORDER)
