"""A table of animals: which column is which, and whether a row is an animal or a bin."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from spatial_shrimp.ages.model.animals import Animals, bin_middles, guess_bin_label
from spatial_shrimp.ages.model.mixtures.sample import BinLabel
from spatial_shrimp.ages.read.bins import frequency_columns, read_ranges
from spatial_shrimp.ages.read.columns import filled, optional_column, whole, with_units
from spatial_shrimp.errors import InputError, counted
from spatial_shrimp.frame.call import Call
from spatial_shrimp.frame.options import Choice, Column
from spatial_shrimp.frame.options import Table as TableOption
from spatial_shrimp.io.tables.table import Table

ANIMALS = TableOption(
    "animals", "Animals", "A row for each animal, or for each bin.", required=True
)
FREQUENCY = Column(
    "frequency",
    "Animals in each bin",
    "For a table of bins. By default a column such as freq, count, n or total. Join several with "
    "+, or give none if each row is one animal.",
    of="animals",
    advanced=True,
)
BIN_LABEL = Choice(
    "bin_label",
    "Point of the bin that is listed",
    "By default its middle, or its upper edge if the last is Inf.",
    choices=("middle", "lower", "upper"),
    advanced=True,
)

LIPOFUSCIN = ("lipofuscin", "lf_index", "lipofuscin_index", "lf")
CARAPACE = (
    *("carapace_length", "carapace_length_mm", "cl", "cl_mm", "carapace", "carapace_mm"),
    *("length", "length_mm"),
)
_ANY_LENGTH = re.compile(
    r"((carapace|total|fork|standard|shell|body|mid)?(length|len|lngt)s?|carapace(width)?|size"
    r"|shellheight|cl|cw|tl|fl|sl)(class|bin|group)?(in)?(mm|cm)?"
)


def is_length(column: str) -> bool:
    return bool(_ANY_LENGTH.fullmatch(re.sub(r"[\W_]", "", column.casefold())))


def usual_lengths(table: Table) -> tuple[str, ...]:
    """The names under which to look for a length, the likeliest first."""
    return *CARAPACE, *filter(is_length, table.columns)


def read_animals(
    call: Call,
    table: Table,
    *,
    value: str,
    length: str | None,
    sex: str | None = None,
    frequency: str | None,
    bin_label: BinLabel | None,
    taken: Iterable[str | None] = (),
    scaled: bool = False,
) -> Animals:
    """`value` and `length` are columns of the table, and `taken` are those with some other use.

    With `scaled`, frequencies need not be whole numbers.
    """
    ranges = read_ranges(table, value)
    values = ranges.middles if ranges else table.numbers(value, infinite=True)
    columns = frequency_columns(table, frequency, value, values, {value, length, sex, *taken})
    if value in columns:
        raise InputError(f"'{value}' cannot be both the measurement and its `frequency`.")
    if bin_label and not (columns or ranges):
        raise InputError("`bin_label` is for a table of bins. Name its `frequency` column.")
    measures_size = value == length or is_length(value)
    if not ranges and (measures_size or not columns):
        open_below = bool(columns) and np.isneginf(values).any()
        least = 0 if measures_size and not open_below else None
        values = table.numbers(value, minimum=least, infinite=bool(columns))
    label = "middle" if ranges else bin_label or guess_bin_label(values)
    if measures_size and label != "lower":
        values = np.where(values == 0, np.nan, values)  # No animal has a length of 0.

    if length == value:
        lengths = bin_middles(values, label) if columns and not ranges else values
    else:
        lengths = table.numbers(length, minimum=0) if length else np.full(len(table), np.nan)
    sexes = table.labels(sex) if sex else None
    animals = Animals(values, lengths, sexes, None, label, ranges, by_length=length == value)
    if not columns:
        return animals
    counts = sum(
        filled(table, name) if scaled else whole(table, name, "a count of animals")
        for name in columns
    )
    call.chose("frequency", "+".join(columns))
    note = (
        f"{table.name}: {counted(len(table), 'row')} are bins of '{value}' that hold "
        f"{np.sum(counts):,.0f} animals, counted in '{'+'.join(columns)}'."
    )
    if not (ranges or bin_label):
        call.chose("bin_label", label)
        point = "middle" if label == "middle" else f"{label} edge"
        note += f" Each value is taken as its bin's {point}; `bin_label` changes that."
    call.note(note)
    return replace(animals, frequencies=np.asarray(counts))


def age_columns(
    table: Table, value: str | None, length: str | None, sex: str | None
) -> tuple[str, str | None, str | None]:
    """The columns of the measurement that shows age, of the carapace length and of the sex."""
    # To spell out a default is not to insist on that column.
    length, sex = None if length == CARAPACE[0] else length, None if sex == "sex" else sex
    length = optional_column(table, length, "length", *with_units(table, *CARAPACE))
    sex = optional_column(table, sex, "sex", *with_units(table, "sex"))
    lengths = (*filter(None, [length]), *CARAPACE, "value", *usual_lengths(table))
    usual = (*with_units(table, *LIPOFUSCIN), *lengths)
    return table.column(value, *usual, option="value"), length, sex
