"""The stage model: SDS beside JAGS, all seven models, and a series ten times as long."""

import json
import os
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from statistics import median

from spatial_shrimp.stages.model.problem import Sampling
from workbench import measure
from workbench.pages import Section, Unavailable
from workbench.peers.stages_jags import run_jags
from workbench.samples.stages import STAGES, THESIS_LIKE, simulate

JAGS_BURN_IN, JAGS_DRAWS = 1000, 9000
SEEDS = (1, 2, 3)


@dataclass(frozen=True)
class Timed:
    seconds: float
    cpu_seconds: float
    rhat: float
    ess: float
    megabytes: float = 0.0
    converged: bool = False

    @property
    def rate(self) -> float:
        return self.ess / self.seconds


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
    _beside_jags(section)
    seven = _ours(130, "all")
    runs = {
        "All seven models, 130 months": seven,
        "SDS, 1,300 months, stopped at 2 chains of 200 draws": _ours(
            1300, "SDS", "--chains", 2, "--max-draws", 200
        ),
    }
    section.table(
        {"Run": name, **_cells([it]), "Memory (MB)": f"{it.megabytes:,.0f}"}
        for name, it in runs.items()
    )
    in_time = seven.converged and seven.seconds < 900
    section.text(section.target("All seven converge within 15 minutes", in_time) + ".")
    return section


def _beside_jags(section: Section) -> None:
    pairs = [(_jags(seed), _ours(130, "SDS", "--seed", seed)) for seed in SEEDS]
    jags, ours = zip(*pairs, strict=True)
    section.text(
        "JAGS fits SDS to the same 130 months, with the same priors and the same treatment of "
        f"zeros. It runs two chains at once, each for {JAGS_BURN_IN:,} iterations of burn-in and "
        f"{JAGS_DRAWS:,} draws. We run the default, {Sampling.draws:,} draws in each of "
        f"{Sampling.chains} chains, and compile the sampler anew each time. Both are run with "
        f"{len(SEEDS)} seeds, and each cell gives the median and the range. A small ESS is itself "
        "a rough estimate, and so is the ratio."
    )
    section.table(
        {"Sampler": name, **_cells(runs), "ESS per second": _spread(runs, "rate", ".1f")}
        for name, runs in (("JAGS", jags), ("Ours", ours))
    )
    lead = median(it.rate for it in ours) / median(it.rate for it in jags)
    leads = [own.rate / peer.rate for own in ours for peer in jags]
    section.text(
        f"Our median ESS per second is {lead:.0f} times JAGS's. Between single runs the ratio is "
        f"from {min(leads):.0f} to {max(leads):.0f}."
    )
    goal = "At least 30 times JAGS's ESS per second, by default"
    section.text(section.target(goal, lead >= 30) + ".")


def _cells(runs: Sequence[Timed]) -> dict[str, str]:
    return {
        "Seconds": _spread(runs, "seconds", ".0f"),
        "CPU seconds": _spread(runs, "cpu_seconds", ".0f"),
        "Largest R-hat": _spread(runs, "rhat", ".3f"),
        "Smallest ESS": _spread(runs, "ess", ",.0f"),
    }


def _spread(runs: Sequence[Timed], field: str, style: str) -> str:
    values = [getattr(it, field) for it in runs]
    middle, low, high = (format(pick(values), style) for pick in (median, min, max))
    return middle if low == high else f"{middle} ({low} to {high})"


def _children_cpu() -> float:
    times = os.times()
    return times.children_user + times.children_system


def _ours(months: int, models: str, *options: object) -> Timed:
    before = _children_cpu()
    with tempfile.TemporaryDirectory() as scratch:
        series, out = Path(scratch) / "series.csv", Path(scratch) / "out"
        simulate(THESIS_LIKE, 1, months, gaps=months * 12 // 130)[STAGES].to_csv(series)
        usage = measure.tool(
            "stages", "--series", series, "--models", models, *options, "--out", out, "--json"
        )
    results = json.loads(usage.stdout)["results"]
    return Timed(
        usage.seconds,
        _children_cpu() - before,
        rhat=max(it["max_rhat"] for it in results),
        ess=min(it["min_ess"] for it in results),
        megabytes=usage.megabytes,
        converged=all(it["converged"] for it in results),
    )


def _jags(seed: int) -> Timed:
    from spatial_shrimp.stages.model.diagnostics import summarise

    start, before = time.perf_counter(), _children_cpu()
    series = simulate(THESIS_LIKE, 1)
    draws = run_jags(series, chains=2, burn_in=JAGS_BURN_IN, draws=JAGS_DRAWS, seed=seed)
    seconds, cpu_seconds = time.perf_counter() - start, _children_cpu() - before
    summary = summarise(draws)
    return Timed(seconds, cpu_seconds, float(summary["rhat"].max()), float(summary["ess"].min()))
