"""Raw samples, with the lengths of the animals that each one caught."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from spatial_shrimp.common import Bools, Ints
from spatial_shrimp.errors import counted, some
from spatial_shrimp.io.samples.empties import warn_if_empties_are_missing
from spatial_shrimp.io.samples.keys import codes_of, combined, obvious_key, varies
from spatial_shrimp.io.samples.mixtures import part_columns, species_columns
from spatial_shrimp.io.samples.names import OCCASION, PLACE, named, spaced
from spatial_shrimp.io.samples.statuses import not_taken
from spatial_shrimp.io.samples.units import length_in_metres, parse_unit
from spatial_shrimp.io.samples.where import Where, meeting, spell
from spatial_shrimp.io.tables.table import Table
from spatial_shrimp.stages.read import dates_of, habitats_of, in_m2, refuse

AREA = ("area", "area_m2", "area_sampled", "area_sampled_m2", "sampled_area", "sample_area")
LENGTH = re.compile(r"^(?:(?:total|fork|carapace) ?)?length(?: ?[mc]m)?$")
LENGTHS = re.compile(r"^lengths(?: ?[mc]m)?$")
WIDER_PLACE = re.compile(r"^(?:bay|creek|marsh|river|lagoon|estuary|pond|region|zone|stratum)$")
"""Samples are often numbered anew in each of these."""
COUNT = ("count", "number", "n", "counts", "frequency", "freq", "individualCount")
COUNT_OR_TOTAL = ("total", "catch", "abundance", "quantity")
"""These may be a row's count, or the whole sample's catch repeated on each of its rows."""


@dataclass(frozen=True)
class RawSamples:
    samples: pd.DataFrame
    """The date, habitat and area in m² of each sample, empty ones too."""
    catch: pd.DataFrame
    """The sample, length in mm and count of what was caught."""
    rows: Table
    owner: Ints
    """The sample of each of `rows`."""


def is_raw(table: Table) -> bool:
    """Whether the table holds samples with lengths, and not densities."""
    return _has_lists(table) or bool(named(table, LENGTH))


def read_samples(
    table: Table,
    where: Where,
    *,
    date: str | None = None,
    key: str | None = None,
    count: str | None = None,
) -> RawSamples:
    """A row is one sample with a list of `lengths`, or one `length` of a sample.

    Either may have a count. A sample that caught nothing has a blank length.
    """
    table = table.select(~not_taken(table, unless=where.on(table).values()))
    table, sample, wanted = _choose(table, _sample_numbers(table, date, key), where)
    with_unit = (
        it for it in table.columns if re.search(r"\barea\b", spaced(it)) and parse_unit(it).area
    )
    column = table.find(*AREA) or next(with_unit, None) or table.column(None, *AREA)
    areas = in_m2(table, column)
    refuse(table, ~(areas > 0), column, "the area sampled must be above 0.")
    rows = pd.DataFrame(
        {"date": dates_of(table, date), "habitat": habitats_of(table), "area": areas}
    )
    samples = rows.groupby(sample).first()
    refuse(
        table,
        areas != samples["area"].to_numpy()[sample],
        column,
        "an earlier row of the same sample has another area. Correct it, or name the column that "
        "tells the samples apart with `key`.",
    )
    chosen = table.select(wanted)
    catch = _catch(chosen, _count_column(table, sample, count))
    catch = catch.assign(sample=sample[wanted][catch.index])
    _describe(chosen, np.bincount(catch["sample"], catch["count"], len(samples)))
    return RawSamples(samples, catch, table, sample)


def _has_lists(table: Table) -> bool:
    """The column's name decides, so that one mistyped length cannot change what a row means."""
    return bool(named(table, LENGTHS))


def _species(table: Table) -> tuple[str, list[str]]:
    """The column of species, and its names."""
    column = next(iter(species_columns(table)), "")
    return column, [it for it in table.coded(column)[1] if it] if column else []


def _sample_numbers(table: Table, date: str | None, key: str | None) -> Ints:
    """The sample that each row belongs to, from 0."""
    if key:
        columns = naming = [table.column(it.strip(), option="key") for it in key.split(",")]
    else:
        columns = obvious_key(table)
        naming = [it for it in columns if not PLACE.search(spaced(it))]
        columns += named(table, WIDER_PLACE) + named(table, OCCASION)
    if naming:
        unnamed = np.all([table.blank(it) for it in naming], axis=0)
        refuse(table, unnamed, naming[0], "the sample has no name. Fill it in.")
    elif _has_lists(table) and len(_species(table)[1]) < 2:
        return np.arange(len(table))
    else:
        table.source.warn(
            f"{table.name} has no column named sample, so the rows of one date and place are "
            "taken as one sample, whose area counts once. If there were several, name the column "
            "that tells them apart with `key`."
        )
    when, habitat = (
        pd.factorize(dates_of(table, date))[0],
        pd.factorize(np.array(habitats_of(table)))[0],
    )
    return combined([when, habitat, *(codes_of(table, it) for it in columns)], len(table))[0]


def _choose(table: Table, sample: Ints, where: Where) -> tuple[Table, Ints, Bools]:
    """The rows of the samples that were asked for, their samples, and those whose animals count.

    A condition on the animals, such as their species, leaves the other samples in, as empty.
    """
    conditions, parts = where.on(table), part_columns(table)
    inner = {
        it: column
        for it, column in conditions.items()
        if column in parts or varies(codes_of(table, column), sample, sample.max() + 1).any()
    }
    kept = meeting(table, {it: column for it, column in conditions.items() if it not in inner})
    chosen = table.select(kept)
    wanted = meeting(chosen, inner)
    if conditions:
        table.source.note(
            f"{table.name}: {wanted.sum():,} of {len(table):,} rows have {spell(conditions)}."
        )
    return chosen, pd.factorize(sample[kept])[0], wanted


def _count_column(table: Table, sample: Ints, given: str | None) -> str | None:
    if given:
        return table.column(given, option="count")
    if (column := table.find(*COUNT)) or not (column := table.find(*COUNT_OR_TOTAL)):
        return column
    if _has_lists(table) or varies(codes_of(table, column), sample, sample.max() + 1).any():
        return column
    table.source.warn(
        f"{table.name}: each row was taken as one animal, and '{column}' was not used. If it is "
        f"the number of animals that the row stands for, give `count='{column}'`."
    )
    return None


def _catch(table: Table, count: str | None) -> pd.DataFrame:
    """Indexed by row. A row's count is shared among its lengths, which may be a subsample."""
    usual = named(table, LENGTHS) or named(table, LENGTH)
    column = next((it for it in usual if spaced(it).startswith("length")), usual[0])
    if _has_lists(table):
        lengths = _listed_lengths(table, column)
    else:
        lengths = pd.Series(table.numbers(column, minimum=0)).dropna()
    if (metres := length_in_metres(table, column)) and metres != 0.001:
        table.source.note(f"{table.name}: '{column}' was converted to mm.")
        lengths = (lengths * (metres * 1000)).round(6)  # So that 2.1 cm is not just under 21 mm.
    rows = lengths.index.to_numpy(dtype=int)
    measured = np.bincount(rows, minlength=len(table))
    counts = table.numbers(count, minimum=0) if count else measured
    refuse(table, (measured > 0) & np.isnan(counts), count, "the count is blank. Fill it in.")
    problem = "animals were counted but have no length, so their stage is unknown. Give a length."
    refuse(table, (measured == 0) & (counts > 0), column, problem)
    return pd.DataFrame({"length": lengths, "count": counts[rows] / measured[rows]})


def _listed_lengths(table: Table, column: str) -> pd.Series:
    rows = np.flatnonzero(~table.blank(column))
    cells = pd.Series(table.text(column)[rows], index=rows, dtype=str)
    words = cells.str.split(r",?[\s;|]+", regex=True).explode()
    words = words[words != ""]
    for row, word in words[~words.str.fullmatch(r"\d+(\.\d+)?").astype(bool)].items():
        raise table.error(
            row,
            column,
            f"'{word[:20]}' is not a length. Separate lengths with spaces or semicolons, and "
            "write decimals with a point.",
        )
    return words.astype(float)


def _describe(table: Table, totals: np.ndarray) -> None:
    """`totals` is each sample's catch."""
    table.source.note(
        f"{table.name}: {counted(len(totals), 'sample')} caught {totals.sum():,.0f} animals, and "
        f"{(totals == 0).sum():,} of the samples were empty."
    )
    warn_if_empties_are_missing(table, totals, "a blank length")
    column, names = _species(table)
    if len(names) > 1:
        table.source.warn(
            f"{table.name} holds {len(names):,} species in '{column}' ({some(names, 3)}), which "
            f"were mixed into one series. Choose one with `where='{column}={names[0]}'`."
        )
