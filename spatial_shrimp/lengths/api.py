"""Growth, mortality and biomass from a table of lengths."""

import itertools
from dataclasses import replace
from typing import Any

import numpy as np

from spatial_shrimp.ages.model.mixtures.sample import BinLabel
from spatial_shrimp.ages.read.animals import ANIMALS, BIN_LABEL, FREQUENCY
from spatial_shrimp.ages.read.groups import SAMPLE_OPTIONS, read_groups
from spatial_shrimp.ages.read.totals import ASSESSMENT
from spatial_shrimp.common import Ints, part_of
from spatial_shrimp.each_group import each_group
from spatial_shrimp.errors import InputError
from spatial_shrimp.frame.call import current
from spatial_shrimp.frame.options import Column, Number
from spatial_shrimp.frame.public import public
from spatial_shrimp.groups import about
from spatial_shrimp.lengths.model.analysis import (
    Lengths,
    LengthSample,
    analyse_sample,
    with_biomass,
)
from spatial_shrimp.lengths.model.growth import Given
from spatial_shrimp.lengths.model.uneven import BROOD_SD
from spatial_shrimp.lengths.read import Columns, find_columns, read_measured

_GHOST_SHRIMP = (
    "Size is a poor guide to a ghost shrimp's age. If these are ghost shrimp, growth and mortality "
    "from lengths may be far out, and it is better to age them by lipofuscin with the ages tool."
)

OPTIONS = (
    ANIMALS,
    Column("length", "Length", "By default a column such as length, cl or size.", of="animals"),
    Column(
        "age",
        "Age",
        "In years, and blank for an animal that was not aged. By default age; none ignores it.",
        of="animals",
    ),
    Column(
        "weight",
        "Weight",
        "Blank for an animal that was not weighed. By default weight; none ignores it.",
        of="animals",
    ),
    Column(
        "by",
        "One estimate for each",
        "A column such as the sex or the year, or several with commas between.",
        of="animals",
    ),
    Number(
        "linf",
        "Limiting length L∞",
        "In the unit of the lengths. By default it is fitted to the ages, or else to the modes.",
        above=0,
        maximum=1e6,
    ),
    Number("k", "Growth constant K", "Per year. By default it is fitted.", above=0, maximum=50),
    replace(ASSESSMENT, help=f"{ASSESSMENT.help} With weights, it gives the bed's biomass."),
    Number(
        "t0",
        "Age at a length of 0",
        "In years. It does not change Z. By default it is fitted to the ages, or else it is 0.",
        minimum=-50,
        maximum=50,
        advanced=True,
    ),
    Number(
        "linf_se",
        "Standard error of L∞",
        "If you give L∞, this carries its error into Z.",
        minimum=0,
        advanced=True,
    ),
    Number(
        "k_se",
        "Standard error of K",
        "If you give K, this carries its error into Z.",
        minimum=0,
        advanced=True,
    ),
    Number(
        "min_length",
        "First bin of the catch curve",
        "The length at its middle. By default it is the bin after the curve's highest point.",
        minimum=0,
        advanced=True,
    ),
    Number(
        "max_length",
        "Last bin of the catch curve",
        "The length at its middle. By default it is the last well-filled bin below 90% of L∞.",
        above=0,
        advanced=True,
    ),
    Number(
        "bin_width",
        "Bin width",
        "For the catch curve. By default a table of bins keeps its own, and single lengths "
        "are put into about 20 bins.",
        above=0,
        advanced=True,
    ),
    Number(
        "brood_sd",
        "Variation between broods",
        "The standard deviation of the logarithm of a year's brood. It widens the interval of Z. "
        "With 0, all broods are equally strong, as textbooks assume.",
        minimum=0,
        maximum=3,
        advanced=True,
    ),
    Column(
        "date",
        "Date of sampling",
        "With no ages, growth comes from the modes of length as they move between dates. By "
        "default any column of dates; none ignores it.",
        of="animals",
        advanced=True,
    ),
    FREQUENCY,
    BIN_LABEL,
    *SAMPLE_OPTIONS,
)


@public(OPTIONS)
def analyse_lengths(
    animals: Any,
    *,
    length: str | None = None,
    frequency: str | None = None,
    age: str | None = None,
    weight: str | None = None,
    date: str | None = None,
    by: str | None = None,
    linf: float | None = None,
    k: float | None = None,
    t0: float | None = None,
    linf_se: float | None = None,
    k_se: float | None = None,
    min_length: float | None = None,
    max_length: float | None = None,
    bin_width: float | None = None,
    bin_label: BinLabel | None = None,
    brood_sd: float = BROOD_SD,
    assessment: Any = None,
    **shared: Any,
) -> Lengths:
    """Estimate growth, mortality and weight from lengths, as far as the table allows.

    Growth is L(t) = L∞ (1 − exp(−K (t − t₀))). It is given, or fitted to the animals' ages, or
    else to modes that move between dates. It turns lengths into ages for a catch curve, whose slope
    is −Z. Weight is a Lᵇ.

    Parameters
    ----------
    animals
        A file's path or a DataFrame, with a row for each animal or for each bin.
    length, frequency, age, weight, date
        The columns of length, of the number of animals in each bin, of age in years, of weight and
        of the sampling date, if they have unusual names. "none" ignores one that would be found.
    by
        A column such as the sex or the year, or several. Each of its values gets its own estimates.
    linf, k, t0
        The growth curve, in the unit of the lengths, per year, and in years. With `linf` and `k`
        nothing is fitted. Otherwise those that you give are held, and the rest are fitted.
    linf_se, k_se
        The standard errors of a given `linf` and `k`, in the same units.
    min_length, max_length
        The middles of the catch curve's first and last bins, in the unit of the lengths.
    bin_width
        The width of the catch curve's bins, in the unit of the lengths.
    bin_label
        Which point of its bin each length is: "middle", "lower" or "upper".
    brood_sd
        The standard deviation of the natural logarithm of a year's brood. It widens the interval
        of Z and `z_se_total`, but not `z_se`.
    assessment
        The result of `assess` or `assess_series`, its output folder, or a table of `total` and
        `sd`. The biomass is then given, in the unit of the weights.

    Examples
    --------
    >>> import spatial_shrimp as shrimp
    >>> found = shrimp.analyse_lengths(shrimp.sample_folder() / "lengths/trawls.csv")
    >>> found.to_frame()[["linf", "k", "z"]].round(1)
       linf    k    z
    0  30...  0.6  1.2
    """
    call = current()
    if min_length is not None and max_length is not None and max_length <= min_length:
        raise InputError(
            f"`max_length`, {max_length:g}, must be above `min_length`, {min_length:g}."
        )
    given = Given(linf, k, t0, linf_se, k_se)
    grouped = read_groups(call, animals, by, assessment)
    columns = find_columns(call, grouped, Columns(length, age, weight, date))
    if grouped.totals is not None and not columns.weight:
        raise InputError(
            "`assessment` is for biomass, which needs weights. Name them with `weight`."
        )
    measured = read_measured(call, grouped, columns, frequency, bin_label)
    progress, done = call.step("Fitting growth and catch curves", until=0.95), itertools.count()

    def analyse(rows: Ints) -> LengthSample:
        # A table with a column for each date is read as one copy of its rows for each.
        rows = np.add.outer(np.arange(0, len(measured.ages), len(grouped.table)), rows).ravel()
        return analyse_sample(
            measured.select(rows[measured.animals.lengths[rows] > 0]),
            given,
            brood_sd=brood_sd,
            min_length=min_length,
            max_length=max_length,
            bin_width=bin_width,
            progress=part_of(progress, next(done), len(grouped.rows)),
        )

    with about(grouped.table.name):
        groups, warnings = each_group(grouped.rows, analyse)
    if any(it.growth for it in groups.values()):
        warnings += (_GHOST_SHRIMP,)
    if len(spans := {it.curve.span for it in groups.values() if it.curve}) == 1:
        for name, chosen in zip(("min_length", "max_length"), *spans, strict=True):
            call.chose(name, chosen)
    lengths = Lengths(groups, str(columns.length), columns.weight, warnings)
    return lengths if grouped.totals is None else with_biomass(lengths, grouped.totals)
