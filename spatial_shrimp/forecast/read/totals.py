"""A bed's yearly totals."""

import re
from dataclasses import dataclass

import numpy as np

from spatial_shrimp.ages.read.columns import filled, whole
from spatial_shrimp.common import Floats, Ints
from spatial_shrimp.errors import some
from spatial_shrimp.forecast.model.history import History
from spatial_shrimp.forecast.model.population import MAX_DENSITY
from spatial_shrimp.io.samples.names import spaced
from spatial_shrimp.io.samples.units import parse_unit
from spatial_shrimp.io.source import Source
from spatial_shrimp.io.tables.read import read_table
from spatial_shrimp.io.tables.table import Table

ASSUMED_CV = 0.2
MAX_TOTAL = 1e18


@dataclass(frozen=True)
class Totals:
    history: History
    unit: str | None
    """"shrimp" or "burrows", if the table says."""
    burrows: History | None
    """What was counted before the cores turned it into shrimp."""


def read_history(source: Source, *, per_m2: bool) -> Totals:
    """A row for each survey. Unless `per_m2` is required, totals with no area serve as an index."""
    table = read_table(source)
    year = table.column(None, "year", "group")
    total = table.column(None, "total", "density", "mean_density")
    table = table.drop_blank(total)
    years = whole(table, year, "a year", maximum=9000).astype(int)
    for index in np.setdiff1d(np.arange(len(years)), np.unique(years, return_index=True)[1])[:1]:
        raise table.error(index, year, f"{years[index]} has an earlier row too. Keep one total.")
    areas = _areas(table, per_m2) if total == table.find("total") else np.ones(len(table))
    order = np.argsort(years)

    def history(total: str, sd: str | None) -> History:
        totals = filled(table, total, maximum=MAX_TOTAL)
        errors = table.numbers(sd, minimum=0, maximum=MAX_TOTAL) if sd else totals * np.nan
        if np.isnan(errors).any():
            source.warn(
                f"{table.name} gives no sd for {some(years[np.isnan(errors)])}, so the error is "
                f"taken as {ASSUMED_CV:.0%} of the total."
            )
        errors = np.where(np.isnan(errors), ASSUMED_CV * totals, errors)
        for index in np.flatnonzero(np.maximum(totals, errors) > MAX_DENSITY * areas)[:1]:
            raise table.error(index, total, "no bed is that dense. Check the total and the area.")
        return History(years[order], (totals / areas)[order], (errors / areas)[order])

    units = set(table.labels(column)) if (column := table.find("unit")) else set()
    burrows, own = table.find("counted_total"), history(total, table.find("sd", "se"))
    return Totals(
        own,
        {"shrimp": "shrimp", "counted": "burrows", "burrows": "burrows"}.get("".join(units)),
        history(burrows, table.find("counted_sd")) if burrows else _undo(table, own, order),
    )


def _undo(table: Table, shrimp: History, order: Ints) -> History | None:
    """The burrows behind totals that come with their cores' regression, but not their counts."""
    columns = [it for it in (table.find("intercept"), table.find("slope")) if it]
    if len(columns) < 2:
        return None
    intercept, slope = (table.numbers(it)[order] for it in columns)
    if not (np.isfinite(intercept) & (slope > 0)).all():
        return None
    burrows = np.maximum(shrimp.density - intercept, 0) / slope
    return History(shrimp.years, burrows, shrimp.sd / slope)


def _areas(table: Table, needed: bool) -> Floats:
    """In m², from `area_m2` or else from a column such as "Area (ha)" that states its unit."""
    stated = {
        it: m2
        for it in table.columns
        if re.match("(bed )?area", spaced(it)) and (m2 := parse_unit(f"{it} {table.unit(it)}").area)
    }
    column = table.find("area_m2") or next(iter(stated), None)
    if not (needed or column):
        table.source.warn(
            f"{table.name} has no column 'area_m2', so its totals are taken as densities per m². "
            "If they are for the whole bed, add its area as 'area_m2' or 'area_ha'."
        )
        return np.ones(len(table))
    column = table.column(column, "area_m2")
    areas = filled(table, column) * stated.get(column, 1.0)
    for index in np.flatnonzero(areas == 0)[:1]:
        raise table.error(index, column, "the area must be above 0.")
    return areas
