"""Years and species, which should not be mixed unawares, whatever their columns are called."""

import re

import numpy as np

from spatial_shrimp.errors import some
from spatial_shrimp.io.samples.dates import some_cells, year_column
from spatial_shrimp.io.samples.keys import codes_of, combined
from spatial_shrimp.io.samples.names import PART, REMARK, SPECIES, named, spaced
from spatial_shrimp.io.tables.table import Table

_ANIMAL = re.compile(
    r"(?i:.*(?:shrimp|prawn|clam|worm|cockle|oyster|mussel|crab|scallop|snail|whelk|urchin)s?)"
    r"|[A-Z][a-z]*(?:a|us|um|is|es|on|ys|ops) (?:spp?\.?|[a-z]{2,}(?:a|us|um|is|i|ae|le|ns|on|x))"
)


def species_columns(table: Table) -> list[str]:
    """Those named for the species, and those that hold common or Latin names of animals."""

    def holds_animals(column: str) -> bool:
        cells = () if REMARK.search(spaced(column)) else some_cells(table, column)
        return sum(bool(_ANIMAL.fullmatch(cell)) for cell in cells) > len(cells) / 2

    by_name = named(table, SPECIES)
    return [it for it in table.columns if it in by_name or holds_animals(it)]


def part_columns(table: Table) -> list[str]:
    """Those that can tell apart the rows of one sample: species first, then size, sex or layer."""
    return list(dict.fromkeys([*species_columns(table), *named(table, PART)]))


def warn_of_mixed_species(table: Table, by: str | None, into: str) -> None:
    for column in species_columns(table)[:1]:
        if (most := _most_in_a_group(table, column, by)) > 1:
            names = [it for it in table.coded(column)[1] if it]
            table.source.warn(
                f"{table.name} holds {most:,} species in '{column}' ({some(names, 3)}), which were "
                f"mixed into one {into}. Choose one with `where='{column}={names[0]}'`, or keep "
                f"them apart with `by='{column}'`."
            )


def warn_of_mixed_years(table: Table, by: str | None, into: str) -> None:
    year = year_column(table)
    if year and (most := _most_in_a_group(table, year, by)) > 1:
        latest = max(table.coded(year)[1])
        table.source.warn(
            f"{table.name} holds {most} years, which were mixed into one {into}. Keep them apart "
            f"with `by='{year}'`, or choose one with `where='{year}={latest}'`."
        )


def _most_in_a_group(table: Table, column: str, by: str | None) -> int:
    table = table.select(~table.blank(column))
    groups = [codes_of(table, by)] if by else []
    first = combined([*groups, codes_of(table, column)], len(table))[1]
    owners = combined([it[first] for it in groups], len(first))[0]
    return int(np.bincount(owners).max(initial=0))
