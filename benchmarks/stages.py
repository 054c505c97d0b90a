"""The stage model: all seven models, SDS beside JAGS, and a series ten times as long."""

import json
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from benchmarks import measure
from benchmarks.measure import Usage
from scripts.pages import Section, Unavailable
from scripts.samples.stages import STAGES, THESIS_LIKE, simulate
from validation.stages_jags import run_jags

JAGS_BURN_IN, JAGS_DRAWS = 1000, 9000


def run() -> Section:
    if not all(map(find_spec, ("numpyro", "arviz"))):
        raise Unavailable("the bayes extra is not installed")
    measure.program("jags")
    section = Section("Bayesian stage model")
    section.text(
        "Synthetic series of six stages, with about one month in eleven missing, and zeros. Our "
        "times are of the whole command: imports, compilation, warm-up, scores and report. ESS is "
        "the smaller of the bulk and tail effective sample sizes, for the worst parameter."
    )
    runs = {
        (months, models): _fit(months, models)
        for months, models in ((130, "all"), (130, "SDS"), (1300, "SDS"))
    }
    section.table(
        {
            "Months": f"{months:,}",
            "Models": models,
            "Converged": f"{sum(it['converged'] for it in results)} of {len(results)}",
            "Largest R-hat": f"{max(it['max_rhat'] for it in results):.3f}",
            "Smallest ESS": f"{min(it['min_ess'] for it in results):.0f}",
            "Seconds": f"{usage.seconds:.0f}",
            "Memory (MB)": f"{usage.megabytes:,.0f}",
        }
        for (months, models), (usage, results) in runs.items()
    )
    usage, results = runs[130, "all"]
    in_time = usage.seconds < 900 and all(it["converged"] for it in results)
    section.text(section.target("All seven converge within 15 minutes", in_time) + ".")
    _beside_jags(section, *runs[130, "SDS"])
    return section


def _fit(months: int, models: str) -> tuple[Usage, list[dict[str, Any]]]:
    with tempfile.TemporaryDirectory() as scratch:
        series, out = Path(scratch) / "series.csv", Path(scratch) / "out"
        simulate(THESIS_LIKE, 1, months, gaps=months * 12 // 130)[STAGES].to_csv(series)
        usage = measure.tool(
            "stages", "--series", series, "--models", models, "--out", out, "--json"
        )
    return usage, json.loads(usage.stdout)["results"]


def _beside_jags(section: Section, usage: Usage, results: list[dict[str, Any]]) -> None:
    from spatial_shrimp.models.stages.diagnostics import summarise

    start = time.perf_counter()
    draws = run_jags(simulate(THESIS_LIKE, 1), chains=2, burn_in=JAGS_BURN_IN, draws=JAGS_DRAWS)
    seconds = time.perf_counter() - start
    peer = summarise(draws)
    samplers = {
        "Ours": (usage.seconds, results[0]["max_rhat"], results[0]["min_ess"]),
        "JAGS": (seconds, peer["rhat"].max(), peer["ess"].min()),
    }
    section.text(
        "JAGS fits SDS to the same series, with the same priors and the same treatment of zeros. "
        f"It runs two chains at once, each for {JAGS_BURN_IN:,} iterations of burn-in and "
        f"{JAGS_DRAWS:,} draws. A small ESS is itself a rough estimate, and so is the ratio."
    )
    section.table(
        {
            "Sampler": name,
            "Seconds": f"{took:.0f}",
            "Largest R-hat": f"{rhat:.3f}",
            "Smallest ESS": f"{ess:.1f}",
            "ESS per second": f"{ess / took:.3g}",
        }
        for name, (took, rhat, ess) in samplers.items()
    )
    ours, theirs = (ess / took for took, _, ess in samplers.values())
    met = section.target("At least 30 times", bool(ours >= 30 * theirs))
    section.text(f"Ours gives {ours / theirs:.0f} times JAGS's ESS per second. {met}.")
