"""How many quadrats and cores the next survey needs, judging by the last one."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from spatial_shrimp.beds.model.assessed import Assessed
from spatial_shrimp.beds.model.interval import Variance
from spatial_shrimp.beds.model.sums import sites_df, sum_pieces
from spatial_shrimp.common import Floats, Ints
from spatial_shrimp.errors import InputError, some
from spatial_shrimp.groups import Group
from spatial_shrimp.result import Result
from spatial_shrimp.spatial.grts import draw_sites
from spatial_shrimp.spatial.kriging import Kriging
from spatial_shrimp.spatial.mapping import grid_of_about
from spatial_shrimp.spatial.sum_error import sum_variance
from spatial_shrimp.spatial.surface import Surface
from spatial_shrimp.statistics.linear import t_quantile

FEWEST_SITES, MAX_SITES = 20, 10_000
FEWEST_CORES = 5
POWER = 0.8
# Designs of these sizes are tried on the bed, each so many times.
_TRIED = {4: 4, 12: 4, 35: 4, 100: 3, 300: 1, 900: 1}


@dataclass(frozen=True)
class Effort(Result):
    tool = "effort"

    n_sites: int
    n_cores: int
    cv: float
    """The total's expected standard deviation, as a share of the total."""
    hours: float
    detectable_change: float
    """The smallest rise, as a share, that two such surveys would show four times in five."""
    share_from_cores: float
    group: Group
    """The survey that the plan is based on."""
    last: dict[str, float]
    """Its `n_sites`, `n_cores`, `hours` and `cv`."""
    curve: pd.DataFrame
    """The best mix for each of a range of efforts."""
    warnings: tuple[str, ...] = ()

    @property
    def detectable_decline(self) -> float:
        """The same for a fall."""
        return 1 - 1 / (1 + self.detectable_change)

    def records(self) -> list[dict[str, Any]]:
        names = ("n_sites", "n_cores", "cv", "hours", "detectable_change", "detectable_decline")
        own = {name: getattr(self, name) for name in (*names, "share_from_cores", "group")}
        return [own | {f"last_{name}": value for name, value in self.last.items()}]


@dataclass(frozen=True)
class Outlook:
    """The squared CV that each number of sites and of cores would leave, and what they cost."""

    sites: Ints
    from_sites: Floats
    cores: Ints
    """Only 0, for a survey without cores."""
    from_cores: Floats
    quadrat_minutes: float
    core_minutes: float
    kurtosis_df: float
    """The last survey's degrees of freedom for each site."""

    def cheapest(self, cv: float) -> tuple[int, int]:
        """The places in `sites` and `cores` of the cheapest mix that reaches this CV."""
        core = np.searchsorted(-self.from_cores, self.from_sites - cv**2)
        possible = core < len(self.cores)
        core = np.minimum(core, len(self.cores) - 1)
        possible &= self.cores[core] <= self.sites  # A core is dug at a site.
        if not possible.any():
            raise InputError(
                f"No effort reaches a CV of {cv:.2g}. Even {MAX_SITES:,} quadrats"
                f"{', each with a core,' * bool(self.cores[-1])} would leave "
                f"{self.cv(-1, -1):.2g}. Raise `target_cv`."
            )
        site = int(np.where(possible, self.hours(slice(None), core), np.inf).argmin())
        return site, int(core[site])

    def surest(self, hours: float) -> tuple[int, int]:
        """The same for the most precise mix that these hours allow."""
        if hours < self.hours(0, 0) * (1 - 1e-12):
            cores = f" and {FEWEST_CORES} cores" * bool(self.cores[0])
            raise InputError(
                f"{hours:g} hours are too few for a survey that has an interval. The least is "
                f"{self.sites[0]} quadrats{cores}, which take {self.hours(0, 0):.3g} hours."
            )
        left = hours * 60 - self.sites * self.quadrat_minutes + 1e-9
        affordable = np.minimum(left / (self.core_minutes or 1), self.sites)
        core = np.searchsorted(self.cores, affordable, side="right") - 1
        site = int(np.where(core >= 0, self.from_sites + self.from_cores[core], np.inf).argmin())
        return site, int(core[site])

    def hours(self, site: Any, core: Any) -> Any:
        return (self.sites[site] * self.quadrat_minutes + self.cores[core] * self.core_minutes) / 60

    def cv(self, site: int, core: int) -> float:
        return math.sqrt(self.from_sites[site] + self.from_cores[core])

    def describe(self, site: int, core: int) -> dict[str, Any]:
        n_sites, n_cores = int(self.sites[site]), int(self.cores[core])
        one = Variance(self.from_sites[site], min(30, max(3, self.kurtosis_df * n_sites)))
        one += Variance(self.from_cores[core], max(1, n_cores - 2))
        both = one + one
        reach = t_quantile(both.df) + t_quantile(both.df, 2 * POWER - 1)
        return {
            "hours": float(self.hours(site, core)),
            "n_sites": n_sites,
            "n_cores": n_cores,
            "cv": self.cv(site, core),
            "detectable_change": math.expm1(reach * both.sd),
            "share_from_cores": float(self.from_cores[core] / one.value),
        }


def outlook(survey: Assessed, quadrat_minutes: float, core_minutes: float) -> Outlook:
    if survey.total <= 0 or np.ptp(survey.surface.sites.values) == 0:
        raise InputError(
            "Every site of that survey had the same density, so it cannot tell how much the bed "
            "varies or how many sites it needs. Choose another with `survey`."
        )
    pieces, line = survey.surface.pieces, survey.calibration
    sites = np.arange(max(FEWEST_SITES, 2 * len(pieces)), MAX_SITES + 1)
    # Strata keep the shares of the sites that they had.
    variance = sum(_by_sites(it, sites * len(it.sites) / survey.n_sites) for it in pieces)
    cores, from_cores = np.zeros(1, int), np.zeros(1)
    if line is not None:
        cores = np.arange(FEWEST_CORES, MAX_SITES + 1)
        alone = survey.from_cores.value / line.narrowing
        from_cores = alone * _per_core(cores) / _per_core(max(len(line.burrows), FEWEST_CORES))
    per_site = sites_df(survey.burrows.sites.values) / survey.n_sites
    from_sites = np.minimum.accumulate(variance) / survey.total**2
    minutes = quadrat_minutes, core_minutes * (line is not None)
    return Outlook(sites, from_sites, cores, from_cores / survey.total**2, *minutes, per_site)


def plan(survey: Assessed, view: Outlook, target_cv: float | None, hours: float | None) -> Effort:
    mix = view.surest(hours or 0) if target_cv is None else view.cheapest(target_cv)
    best = view.describe(*mix)
    dug = len(survey.calibration.burrows) if survey.calibration else 0
    spent = (survey.n_sites * view.quadrat_minutes + dug * view.core_minutes) / 60
    last = {"n_sites": survey.n_sites, "n_cores": dug, "hours": spent}
    least, most = view.hours(0, 0), min(3 * max(best["hours"], spent), view.hours(-1, -1))
    mixes = {view.surest(it) for it in np.geomspace(least, most, 25)} | {mix}
    curve = pd.DataFrame([view.describe(*it) for it in mixes])
    return Effort(
        **best,
        group=survey.group,
        last={**last, "cv": survey.sd / survey.total},
        curve=curve.sort_values(["hours", "n_sites"], ignore_index=True),
        warnings=tuple(_warnings(survey, best["n_sites"])),
    )


def _warnings(survey: Assessed, n_sites: int) -> list[str]:
    found = []
    if n_sites > 5 * survey.n_sites:
        found.append(
            f"The plan has {n_sites / survey.n_sites:.0f} times as many quadrats as the last "
            "survey, which says little about patches as small as their spacing. Its CV is rough."
        )
    if n_sites == MAX_SITES:
        found.append(f"The plan stops at the limit of {MAX_SITES:,} quadrats.")
    if survey.n_sites < FEWEST_SITES or np.count_nonzero(survey.burrows.sites.values) < 10:
        found.append("The last survey had few sites with a count above 0, so the plan is rough.")
    elif thin := [it.name for it in survey.surface.strata if len(it.sites) < FEWEST_SITES]:
        found.append(
            f"These strata had fewer than {FEWEST_SITES} sites to show how they vary, so the plan "
            f"is rough: {some(thin)}."
        )
    return found


def _per_core(cores: Any) -> Any:
    """A line's variance falls as 1 / n, and a little faster while its slope is still unsure."""
    return (cores - 2) / (cores - 3) / cores


def _by_sites(piece: Surface, counts: Floats) -> Floats:
    """The variance of one piece's total, had it these numbers of GRTS sites."""
    variogram, ground = piece.variogram, piece.bed.geometry
    assert variogram is not None
    if variogram.sill == 0:
        return np.zeros(len(counts))

    def variance(xy: Floats) -> float:
        grid = grid_of_about(max(2_500, 9 * len(xy)), piece.grid, ground.area).within(ground.bounds)
        sites = replace(piece.sites, xy=xy, values=np.zeros(len(xy)))
        trial = replace(piece, sites=sites, kriging=Kriging(xy, variogram))
        areas = trial.weighed(grid, piece.shares_of(grid)).areas
        return sum_variance(ground, piece.bed.crs, xy, areas, variogram)

    found = [
        np.mean([variance(draw_sites(ground, sites=count, seed=seed)) for seed in range(times)])
        for count, times in _TRIED.items()
    ]
    # The last survey's interval also held the gap between IDW and kriging, and so will the next.
    coarse = replace(piece, grid=grid_of_about(10_000, piece.grid, ground.area))
    widening = max(1, sum_pieces(coarse)[0].variance.value / variance(piece.sites.xy))
    times_count = np.interp(
        np.log(counts), np.log(list(_TRIED)), np.log(found) + np.log(list(_TRIED))
    )
    return widening * np.exp(times_count) / counts
