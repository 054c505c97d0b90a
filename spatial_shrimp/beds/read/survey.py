"""Read a survey's sites, bed and cores, for `assess`, `interpolate` and `cores`."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame

from spatial_shrimp.beds.model.survey import Survey
from spatial_shrimp.beds.read import understood
from spatial_shrimp.beds.read.cores import read_cores
from spatial_shrimp.beds.read.counts import Counts, mean_and_number, warn_of_blanks
from spatial_shrimp.beds.read.densities import (
    doubt_density,
    name_what,
    one_species,
    read_densities,
    value_columns,
)
from spatial_shrimp.beds.read.grounds import Sites, assign_strata, drop_unfit_strata, find_ground
from spatial_shrimp.common import Floats, natural_order
from spatial_shrimp.errors import InputError, counted, some
from spatial_shrimp.frame.call import Call
from spatial_shrimp.groups import ByGroup
from spatial_shrimp.io.samples.choose import choose_samples, warn_of_species, warn_of_years
from spatial_shrimp.io.samples.dates import year_column
from spatial_shrimp.io.samples.files import open_tables
from spatial_shrimp.io.samples.mixtures import species_columns
from spatial_shrimp.io.samples.model import Request, Samples
from spatial_shrimp.io.samples.names import AMOUNT, COUNT_NAMES, MEASURE, spaced
from spatial_shrimp.io.samples.repeats import settle_repeats
from spatial_shrimp.io.samples.units import parse_unit
from spatial_shrimp.io.samples.where import Where
from spatial_shrimp.io.tables.table import Table


def read_survey(call: Call, sites: Any, bed: Any, cores: Any = None) -> Survey:
    """Densities per m² in a bed, with the cores if there are any."""
    if bed is None and not call.settings.get("outline"):
        raise InputError(
            "`bed` is needed: the outline of the ground that the total is for. If there is none, "
            "`outline='hull'` or `outline='cells'` draws one from the sites."
        )
    where = Where(call.settings.get("where"))
    rows, listed = _open(call, sites)
    counts, is_density = value_columns(call, rows)
    samples, values = _samples(call, rows, listed, counts, where)
    found = read_densities(call, samples, counts, values, is_density)
    what = name_what(call, samples, counts, found.weight)
    doubt_density(call, found, counts, what)
    strata = _strata_column(call, samples)
    parts = _sites(call, samples, found.values, found.counts, found.areas, what, strata)
    if not samples.listed:
        understood.doubt_missing_zeros(call, parts, samples.only_finds)
    ground = find_ground(call, bed, parts, where, samples.by, strata)
    cored = read_cores(call, cores, samples.by, where)
    where.check()
    if strata and ground.strata and not call.settings.get("strata"):
        ground = drop_unfit_strata(call, parts, ground, strata)
        strata = strata if ground.strata else None
    assign_strata(call, parts, ground)
    for group in parts.keys() - ground.strata.keys():
        parts[group] = parts[group].drop(columns="stratum", errors="ignore")
    if ground.strata:
        call.chose("strata", strata)
        names = dict.fromkeys(name for own in ground.strata.values() for name in own)
        call.note(f"The bed's strata are from its column '{strata}': {some(names)}.")
    elif strata and len(samples.table.coded(strata)[1]) > 1:
        call.warn(
            f"The sites have a column '{strata}', but the bed has none, so the strata were not "
            "used. If some were sampled more densely, give a bed with a polygon for each stratum."
        )
    understood.doubt_areas(call, parts, ground.beds)
    beds = ByGroup({group: ground.beds[group] for group in parts})
    layers = ByGroup({group: own for group, own in ground.strata.items() if group in parts})
    return Survey(parts, beds, str(counts), samples.by, what, layers, cored)


def read_values(call: Call, sites: Any, bed: Any) -> Survey:
    """The column `value`, which may be anything that was measured. The bed may be None."""
    where = Where(call.settings.get("where"))
    rows, listed = _open(call, sites)
    counts = Counts.named(rows, call.settings["value"], option="value")
    adds = _adds_up(call, rows, counts)
    samples, values = _samples(call, rows, listed, counts, where, adds=adds, minimum=None)
    means = mean_and_number(samples, values)[0]
    if not adds and (empty := samples.sizes == 0).any():
        call.note(f"{counted(int(empty.sum()), 'sample')} with no '{counts}' were left out.")
        means[empty] = np.nan
    unknown = np.full(len(samples), np.nan)
    parts = _sites(call, samples, means, unknown, unknown, one_species(samples))
    beds = find_ground(call, bed, parts, where, samples.by).beds
    where.check()
    return Survey(parts, beds, str(counts), samples.by)


def read_counts(call: Call, sites: Any) -> Survey:
    """Each sample's count, with no area and no bed. That of replicates in columns is their mean."""
    where = Where(call.settings.get("where"))
    rows, listed = _open(call, sites)
    counts = Counts.named(rows, call.settings.get("count"), *COUNT_NAMES, option="count")
    call.chose("count", str(counts))
    samples, values = _samples(call, rows, listed, counts, where)
    where.check()
    means, unknown = mean_and_number(samples, values)[0], np.full(len(samples), np.nan)
    parts = _sites(call, samples, means, means, unknown, one_species(samples), averaged=False)
    return Survey(parts, {}, str(counts), samples.by)


def _open(call: Call, sites: Any) -> tuple[Table, Table | None]:
    given = call.settings.get("samples")
    counts = call.source("sites", sites)
    listing = call.source("samples", sites if given is None else given)
    # With `sheet='samples=NAME'` alone, the list is another sheet of the same workbook.
    is_named = any(it.startswith("samples=") for it in call.settings.get("sheet") or ())
    named = next(filter(None, map(call.settings.get, ("count", "density", "value"))), None)
    value = named and re.split("[+,]", named)[0]
    listed = listing if given is not None or is_named else None
    return open_tables(counts, listed, value, call.settings.get("key"))


def _samples(
    call: Call,
    rows: Table,
    listed: Table | None,
    counts: Counts,
    where: Where,
    *,
    adds: bool = True,
    minimum: float | None = 0,
) -> tuple[Samples, Floats]:
    """The samples, and their rows' values by replicate."""
    key, by = call.settings.get("key"), call.settings.get("by")
    counts = replace(counts, blank_is_zero=bool(call.settings.get("blank_is_zero")))
    offered = frozenset(call.settings)
    request = Request(counts.columns, key, where, by, adds, counts.blank_is_zero, offered)
    samples = choose_samples(rows, listed, request)
    values = counts.read(samples.rows, minimum)
    try:
        settled = settle_repeats(samples, request, np.fmax.reduce(values, axis=1))
    except InputError as error:
        raise InputError(f"{error} {where.misspelling()}".strip()) from None
    if len(settled.rows) < len(samples.rows):
        values = counts.read(settled.rows, minimum)
    warn_of_blanks(settled, counts, values)
    warn_of_years(settled, "survey")
    asked = {*where.on(rows).values(), settled.by}
    if adds and not asked.intersection(species_columns(rows)):
        warn_of_species(settled, "result")
    return settled, values


def _adds_up(call: Call, rows: Table, counts: Counts) -> bool:
    """A count adds up over a sample's rows, and is 0 where there are none. Salinity is not."""
    words = spaced(str(counts))
    is_amount = AMOUNT.search(words) or parse_unit(str(counts)).area
    return not MEASURE.search(words) and bool(
        is_amount or call.settings.get("key") or species_columns(rows)
    )


def _strata_column(call: Call, samples: Samples) -> str | None:
    """The column that was named, or else `stratum` if the sites have it and `by` is not it."""
    given: str | None = call.settings.get("strata")
    if given is not None:
        return None if given.casefold() == "none" else given
    found = samples.table.find("stratum", "strata")
    return None if found == samples.by else found


def _sites(
    call: Call,
    samples: Samples,
    values: Floats,
    counts: Floats,
    areas: Floats,
    what: str | None,
    strata: str | None = None,
    *,
    averaged: bool = True,
) -> Sites:
    table, used = samples.table, ~np.isnan(values)
    assert table.geometry is not None
    if not used.any():
        raise InputError(f"{samples.rows.name}: no row to use has a value.")
    call.note(understood.describe(samples, used, areas, one_species(samples) or what))
    dated = table if year_column(table) else samples.context
    year, stratum = year_column(dated), strata and table.find(strata)
    columns = {
        "site": _names(table, samples.key),
        "value": values,
        "count": counts,
        "area_m2": areas,
        **({"year": _labels(dated, year)} if year else {}),
        **({"stratum": _labels(table, stratum)} if stratum else {}),
    }
    frame = GeoDataFrame(pd.DataFrame(columns, index=table.rows), geometry=table.geometry.array)
    frame.attrs["file"] = table.name
    parts: Sites = ByGroup({None: frame[used]})
    if samples.groups is not None:
        own = dict(iter(frame[used].groupby(samples.groups[used].astype(object), sort=False)))
        parts = ByGroup({name: own[name] for name in sorted(own, key=natural_order)})
    if averaged:
        understood.note_replicates(call, parts)
    return parts


def _labels(table: Table, column: str) -> np.ndarray:
    codes, labels = table.coded(column)
    return labels[codes]


def _names(table: Table, key: tuple[str, ...]) -> np.ndarray:
    column = table.find("site", "station", *key, "name", "id")
    names = _labels(table, column) if column else np.full(len(table), "", dtype=object)
    blank = np.flatnonzero(names == "")
    names[blank] = [f"row {row}" for row in table.rows[blank].tolist()]
    return names
