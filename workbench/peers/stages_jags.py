"""The SDS model in JAGS, with our priors: the peer for the stage model's evidence and benchmark."""

import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from spatial_shrimp.common import Floats
from workbench.pages import Unavailable
from workbench.samples.stages import STAGES

MODEL = """
model {
  for (i in 1:4) { phi[i] ~ dunif(0, 1) }
  gamma[1] ~ dbeta(1, 2)
  middle ~ dunif(0, 1)
  gamma[2] <- (1 - gamma[1]) * middle
  gamma[3] <- (1 - gamma[1]) * (1 - middle)
  for (i in 1:3) { for (s in 1:4) { settlement[i, s] ~ dunif(0, settlement_max) } }
  process_variance ~ dunif(0.001, 10)
  observation_variance ~ dunif(0.001, 10)

  for (j in 1:6) { state[j, 1] ~ dnorm(first_mean[j], 1 / 9) }
  for (t in 1:(months - 1)) {
    for (i in 1:4) { alive[i, t] <- phi[i] * exp(state[i, t]) }
    inflow[1, t] <- settlement[1, season[t]]
    inflow[2, t] <- settlement[2, season[t]]
    inflow[3, t] <- settlement[3, season[t]] + gamma[1] * alive[1, t]
    inflow[4, t] <- gamma[1] * alive[2, t] + gamma[2] * alive[1, t]
    for (j in 5:6) {
      inflow[j, t] <- gamma[1] * alive[j - 2, t] + gamma[2] * alive[j - 3, t]
                      + gamma[3] * alive[j - 4, t]
    }
    for (j in 1:6) { state[j, t + 1] ~ dnorm(log(inflow[j, t]), 1 / process_variance) }
  }
  for (k in 1:length(log_y)) {
    log_y[k] ~ dnorm(state[seen_stage[k], seen_month[k]], 1 / observation_variance)
  }
  for (k in 1:length(is_zero)) {
    is_zero[k] ~ dbern(pnorm(log_limit, state[zero_stage[k], zero_month[k]],
                             1 / observation_variance))
  }
}
"""
MONITORED = ("phi", "gamma", "settlement", "process_variance", "observation_variance")
SEASONS = ("winter", "spring", "summer", "autumn")


def run_jags(
    series: pd.DataFrame, *, chains: int, burn_in: int, draws: int, thin: int = 1, seed: int = 1
) -> dict[str, Floats]:
    """Draws by chain, under our names. `series` has every month and at least one zero.

    Each chain is a process of its own, so that JAGS can use every core.
    """
    if (jags := shutil.which("jags")) is None:
        raise Unavailable("jags is not installed")
    data, states = _data(series)
    script = [
        *('model in "../model.bug"', 'data in "../data.R"', "compile", 'parameters in "start.R"'),
        *("initialize", f"update {burn_in}"),
        *(f"monitor {name}, thin({thin})" for name in MONITORED),
        *(f"update {draws}", "coda *", "exit"),
    ]
    with tempfile.TemporaryDirectory() as scratch:
        top = Path(scratch)
        (top / "model.bug").write_text(MODEL)
        (top / "data.R").write_text(_dump(data))
        (top / "script").write_text("\n".join(script) + "\n")
        folders = [top / str(chain) for chain in range(1, chains + 1)]
        for folder in folders:
            folder.mkdir()
            (folder / "start.R").write_text(_start(states, (seed - 1) * chains + int(folder.name)))
        running = [
            subprocess.Popen([jags, "../script"], cwd=folder, stdout=subprocess.DEVNULL)
            for folder in folders
        ]
        if any([process.wait() for process in running]):  # noqa: C419  Every one is waited for.
            raise RuntimeError("JAGS failed.")
        by_chain = [_read_coda(folder) for folder in folders]
    return {name: np.array([chain[name] for chain in by_chain]) for name in by_chain[0]}


def _data(series: pd.DataFrame) -> tuple[dict[str, object], Floats]:
    y = series[STAGES].to_numpy().T
    limit = y[y > 0].min()
    log_y = np.log(np.where(y == 0, limit, y))
    first_mean = np.nanmean(log_y, axis=1)
    (seen_stage, seen_month), (zero_stage, zero_month) = np.nonzero(y > 0), np.nonzero(y == 0)
    data = {
        "months": len(series),
        "season": series.index.month % 12 // 3 + 1,
        "settlement_max": 2 * np.nanmax(y[:3]),
        "first_mean": first_mean,
        "log_y": log_y[y > 0],
        "seen_stage": seen_stage + 1,
        "seen_month": seen_month + 1,
        "log_limit": np.log(limit),
        "is_zero": np.ones(len(zero_stage)),
        "zero_stage": zero_stage + 1,
        "zero_month": zero_month + 1,
    }
    return data, np.where(np.isnan(log_y), first_mean[:, None], log_y)


def _start(states: Floats, seed: int) -> str:
    """Near the data, like our own chains."""
    rng = np.random.default_rng(seed)
    start = {
        "state": rng.normal(states, 0.2),
        "phi": rng.uniform(0.1, 0.5, 4),
        "settlement": np.exp(rng.normal(states[:3].mean(axis=1, keepdims=True), 0.3, (3, 4))),
        "process_variance": rng.uniform(0.3, 1.0),
        "observation_variance": rng.uniform(0.1, 0.5),
        ".RNG.seed": seed,
    }
    return _dump(start) + '".RNG.name" <- "base::Mersenne-Twister"\n'


def _dump(values: Mapping[str, object]) -> str:
    lines = []
    for name, value in values.items():
        array = np.asarray(value, dtype=float)
        text = f"c({', '.join(map(str, array.ravel(order='F')))})"
        if array.ndim == 2:
            text = f"structure({text}, .Dim = c{array.shape})"
        lines.append(f'"{name}" <- {text}\n')
    return "".join(lines)


def _read_coda(folder: Path) -> dict[str, Floats]:
    values = np.loadtxt(folder / "CODAchain1.txt", usecols=1)
    draws: dict[str, Floats] = {}
    for line in (folder / "CODAindex.txt").read_text().splitlines():
        node, first, last = line.split()
        name, _, season = node.replace("[", "").rstrip("]").partition(",")
        name += f"_{SEASONS[int(season) - 1]}" if season else ""
        draws[name] = values[int(first) - 1 : int(last)]
    return draws
