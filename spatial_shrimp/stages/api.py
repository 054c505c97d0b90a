"""Survival, growth and settlement, from monthly densities by size class."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import asdict, fields, replace
from typing import Any

from spatial_shrimp.common import Progress, no_progress
from spatial_shrimp.errors import InputError
from spatial_shrimp.frame.call import Call, current
from spatial_shrimp.frame.public import public
from spatial_shrimp.stages.model.fit import StageFits, Store, fit_models
from spatial_shrimp.stages.model.priors import PriorChoice, make_layout
from spatial_shrimp.stages.model.problem import Sampling
from spatial_shrimp.stages.model.series import StageSeries, Zeros
from spatial_shrimp.stages.model.structure import LifeHistory, choose_models
from spatial_shrimp.stages.options import OPTIONS
from spatial_shrimp.stages.prepare import prepare_series
from spatial_shrimp.stages.saved_draws import SavedDraws

PRESET = "brown-shrimp-stages"
ZEROS: Zeros = "below-limit"
_FOR_TABLES = (
    *("habitat_areas", "covariates", "date", "stages", "zeros", "detection_limit"),
    *("key", "count", "where"),
)
_SERIES, *_OTHERS = OPTIONS


@public(
    [
        replace(_SERIES, argument="densities"),
        *(it for it in _OTHERS if it.name in (*_FOR_TABLES, "parameters")),
    ]
)
def make_series(
    densities: Any,
    *,
    covariates: Any = None,
    zeros: Zeros = ZEROS,
    detection_limit: Any = None,
    stages: str | Sequence[str] | None = None,
    date: str | None = None,
    habitat_areas: Any = None,
    life: Any = None,
    **shared: Any,
) -> StageSeries:
    """Check monthly densities by stage, or make them from raw samples, without fitting anything.

    Parameters
    ----------
    densities
        A path or a DataFrame. It has either a row for each month and a column for each stage,
        smallest first and in any one unit; or raw samples, with `area` in m² and `length` in mm.
        The dates are in a column or in the index. A month that is blank or absent is a gap.
    covariates
        What may affect survival, such as temperature: the names of columns, or a DataFrame that
        is indexed by date. Their units do not matter.
    zeros
        A zero is "below-limit", a density too low to detect; or "missing", as in the thesis.
    detection_limit
        In the unit of the densities: one number, or a Series by date. By default, the smallest
        positive density, or for raw samples the density that one animal would have made.
    stages
        The columns of the stages, smallest first. By default, every column with no other use.
    date
        The column of dates, if its name is unusual.
    habitat_areas
        For raw samples from several habitats: a table of `habitat` and `area`, in any one unit.
    life
        The size classes into which raw samples are sorted, as in `fit_stages`.

    Examples
    --------
    >>> import spatial_shrimp as shrimp
    >>> shrimp.make_series(shrimp.sample_folder() / "stages/crowded.csv").answer
    'The series has 6 stages, and runs from ... Of its 96 months, ... were sampled.'
    """
    call = current()
    return prepare_series(call, call.preset(PRESET, LifeHistory, life))


@public(OPTIONS)
def fit_stages(
    series: Any,
    life: Any = None,
    *,
    models: str | Iterable[str] = "all",
    priors: PriorChoice = "scaled",
    forecast_months: int = 6,
    covariates: Any = None,
    zeros: Zeros = ZEROS,
    detection_limit: Any = None,
    stages: str | Sequence[str] | None = None,
    date: str | None = None,
    habitat_areas: Any = None,
    chains: int = Sampling.chains,
    draws: int = Sampling.draws,
    max_draws: int = Sampling.max_draws,
    target_accept: float = Sampling.target_accept,
    workers: int | None = None,
    sampling: Sampling | None = None,
    store: Store | None = None,
    progress: Progress = no_progress,
    **shared: Any,
) -> StageFits:
    """Fit state-space models of survival, growth and settlement, and rank those that converge.

    The gear is taken to catch every stage equally well. It needs the `bayes` extra, and all seven
    models take a minute or two.

    Parameters
    ----------
    series
        Monthly densities by stage, or raw samples: whatever `make_series` takes, or its result.
    life
        By default, the size classes, growth steps and seasons of brown shrimp. For your own, give
        a parameter file or a dict with what differs, or `preset("brown-shrimp-stages")`.
    models
        Any of NULL, SDG, SDS, BW, BA, BWS and BAS, as a list or separated by commas; or "all".
    priors
        "scaled" to the data, or the "thesis"'s, which suit only densities per hectare.
    forecast_months
        The number of months to forecast after the last sampled one.
    covariates, zeros, detection_limit, stages, date, habitat_areas
        How a table is read. `make_series` describes them.
    chains
        The number of independent runs of the sampler, which must agree.
    draws, max_draws
        The fewest and the most draws in a chain. Between them, sampling stops at convergence.
    target_accept
        The sampler's acceptance rate, from 0.6 to 0.99. Higher is slower, with fewer divergences.
    workers
        The number of chains that run at once; by default one for each core. It does not change
        the numbers.
    sampling
        The five settings above and `seed` as one `Sampling`, which then replaces them.
    store
        A dict that keeps each model's draws, so that a second call need not sample it again. It
        belongs to one series and one choice of settings.
    progress
        A function that is called with the share of the work that is done.

    Examples
    --------
    >>> import spatial_shrimp as shrimp
    >>> path = shrimp.sample_folder() / "stages/crowded.csv"
    >>> fits = shrimp.fit_stages(path, models="BW", covariates="temperature", chains=2, draws=600)
    >>> fits.best.estimates.parameter[:2].tolist()
    ['alpha', 'beta']
    """
    call = current()
    call.step("Reading the series", until=0.02)
    names = [model.name for model in choose_models(models)]
    life = call.preset(PRESET, LifeHistory, life)
    call.chose("life_history", asdict(life))
    sampling = _sampling(call, sampling)
    if isinstance(series, StageSeries):
        _refuse_reading_options(call)
    else:
        series = prepare_series(call, life)
    make_layout(series, life)
    call.warn(*series.warnings)
    if store is None and (folder := call.checkpoints()):
        store = SavedDraws(folder)
    return fit_models(
        series,
        life,
        models=names,
        priors=priors,
        sampling=sampling,
        forecast_months=forecast_months,
        store=store,
        progress=call.step(f"Fitting {', '.join(names)}", until=1.0),
    )


def _sampling(call: Call, whole: Sampling | None) -> Sampling:
    given = {it.name: call.settings[it.name] for it in fields(Sampling)}
    if whole is None:
        return Sampling(**given | {"workers": given["workers"] or os.cpu_count() or 1})
    if not isinstance(whole, Sampling):
        raise InputError(f"`sampling` must be a Sampling, not {type(whole).__name__}.")
    for name, value in given.items():
        if value not in (None, getattr(Sampling, name), getattr(whole, name)):
            raise InputError(f"Give `{name}` by itself or inside `sampling`, not both.")
    call.origin.settings.update(asdict(whole))
    return whole


def _refuse_reading_options(call: Call) -> None:
    for name in _FOR_TABLES:
        value = call.settings[name]
        if value is not None and not (name in ("zeros", "where") and value in (ZEROS, [])):
            raise InputError(f"The series is already made, so give `{name}` to make_series.")
