"""Age classes from a table of animals, and numbers at age from those and an assessment."""

from dataclasses import replace
from functools import partial
from typing import Any

from spatial_shrimp.ages.model.classes import Ages, NumbersAtAge, age_structure
from spatial_shrimp.ages.model.demography import JUVENILE_BELOW
from spatial_shrimp.ages.model.mixtures.choice import MAX_CLASSES, RATE_CV, fit_mixture
from spatial_shrimp.ages.model.mixtures.families import Family
from spatial_shrimp.ages.model.mixtures.model import Spread
from spatial_shrimp.ages.model.mixtures.sample import BinLabel
from spatial_shrimp.ages.model.numbers import share_totals
from spatial_shrimp.ages.read.animals import (
    ANIMALS,
    BIN_LABEL,
    FREQUENCY,
    age_columns,
    is_length,
    read_animals,
)
from spatial_shrimp.ages.read.groups import SAMPLE_OPTIONS, read_groups
from spatial_shrimp.ages.read.totals import ASSESSMENT, read_totals
from spatial_shrimp.common import Progress, no_progress
from spatial_shrimp.each_group import each_group
from spatial_shrimp.errors import InputError, some
from spatial_shrimp.frame.call import current
from spatial_shrimp.frame.options import Choice, Column, Flag, Integer, Number
from spatial_shrimp.frame.public import public
from spatial_shrimp.groups import about

OPTIONS = (
    ANIMALS,
    Column(
        "value",
        "Measurement that shows age",
        "By default lipofuscin, or else the length.",
        of="animals",
    ),
    Column(
        "by",
        "One fit for each",
        "A column such as the year, or several with commas between.",
        of="animals",
    ),
    Number(
        "rate",
        "Accumulation rate",
        "How much the measurement grows in a year. For ghost shrimp lipofuscin, 1.43 ng/µg.",
        above=0,
    ),
    ASSESSMENT,
    Integer(
        "classes",
        "Number of classes",
        "By default, several are compared.",
        minimum=1,
        maximum=MAX_CLASSES,
    ),
    Choice(
        "family",
        "Shape of each class",
        "Lognormal and gamma classes lean to the right.",
        choices=("normal", "lognormal", "gamma"),
    ),
    Choice(
        "spread",
        "Spread of the classes",
        "The classes' standard deviations may be equal, in proportion to their means (cv), or "
        "free. By default they are equal, unless cv fits clearly better.",
        choices=("equal", "cv", "free"),
    ),
    Number(
        "bin_width",
        "Bin width",
        "Fit counts in bins of this width. Bosley and others used 0.2. By default the values "
        "themselves are fitted.",
        above=0,
        advanced=True,
    ),
    Number(
        "rate_sd",
        "Standard error of the rate",
        "By default 4.2% of the rate, as in 1.43 ± 0.06. With 0 the rate is exact.",
        minimum=0,
        advanced=True,
    ),
    Flag(
        "free_means",
        "Fit the means freely",
        "Fit the means and spreads freely, as Bosley and others did, and then give each class the "
        "nearest age.",
        advanced=True,
    ),
    Integer(
        "first_age",
        "Age of the first class",
        "With no rate, classes are numbered upward from this age.",
        minimum=0,
        maximum=100,
        advanced=True,
    ),
    Number(
        "juvenile_below",
        "Juveniles are shorter than",
        "In the unit of the lengths. With 0, no animal is a juvenile.",
        minimum=0,
        advanced=True,
    ),
    Column(
        "length",
        "Carapace length",
        "By default carapace_length, cl or length; none ignores it.",
        of="animals",
        advanced=True,
    ),
    Column(
        "sex",
        "Sex",
        "F or M, or the words. By default sex; none ignores it.",
        of="animals",
        advanced=True,
    ),
    FREQUENCY,
    BIN_LABEL,
    *SAMPLE_OPTIONS,
)


@public(OPTIONS)
def estimate_ages(
    animals: Any,
    *,
    value: str | None = None,
    by: str | None = None,
    assessment: Any = None,
    length: str | None = None,
    sex: str | None = None,
    frequency: str | None = None,
    bin_label: BinLabel | None = None,
    bin_width: float | None = None,
    juvenile_below: float = JUVENILE_BELOW,
    classes: int | None = None,
    family: Family = "normal",
    spread: Spread | None = None,
    rate: float | None = None,
    rate_sd: float | None = None,
    free_means: bool = False,
    first_age: int = 1,
    progress: Progress = no_progress,
    **shared: Any,
) -> Ages:
    """Split a measurement that grows with age, such as lipofuscin, into age classes.

    Juveniles, and animals with a blank value, are counted but not aged. When the measurement is
    the length itself, juveniles are aged too.

    Parameters
    ----------
    animals
        A file's path or a DataFrame, with a row for each animal or for each bin.
    value
        The column that shows age. By default it is lipofuscin, or else the length.
    by
        A column such as the year, or several. Each of its values gets its own fit.
    assessment
        The result of `assess` or `assess_series`, its output folder, or a table of `total` and
        `sd`. The result's `numbers` are then the numbers at age.
    length, sex
        The columns of carapace length and of sex, if they have unusual names. Passing None or
        "none" ignores a column that would otherwise be found.
    frequency
        The column that holds the number of animals in each bin, if it has an unusual name.
        "none" says that each row is one animal.
    bin_label
        Which point of its bin each value is: "middle", "lower" or "upper".
    bin_width
        Fit counts in bins of this width, in the unit of `value`.
    juvenile_below
        Animals shorter than this are juveniles. It is in the unit of the lengths.
    classes
        The number of classes. By default several numbers are compared.
    family
        The shape of each class: "normal", "lognormal" or "gamma".
    spread
        The classes' standard deviations: "equal", "cv" (in proportion to the mean) or "free".
    rate, rate_sd
        How much `value` grows in a year, in its own unit, and the standard error of that. With a
        rate, each class's mean is tied to its age in years.
    free_means
        Fit the means freely, and then give each class the age nearest to mean / rate.
    first_age
        With no rate, the age in years of the first class.
    progress
        A function that is called with the share of the work that is done, from 0 to 1.

    Examples
    --------
    >>> import spatial_shrimp as shrimp
    >>> animals = shrimp.sample_folder() / "animals/animals.csv"
    >>> shrimp.estimate_ages(animals, by="year", rate=1.43).answer
    'In 2014, the ... animals aged fall into ... classes, of ages ...'
    """
    call = current()
    grouped = read_groups(call, animals, by, assessment)
    table, columns, totals = grouped.table, grouped.columns, grouped.totals
    for name in call.given_none & {"length", "sex"}:
        call.settings[name] = call.origin.settings[name] = "none"
    length, sex = call.settings["length"], call.settings["sex"]
    measured, length, sex = age_columns(table, value, length, sex)
    of_size = measured == length or is_length(measured)
    if rate and of_size and not value:
        raise InputError(
            f"{table.name} has no column 'lipofuscin' for the rate to apply to. The names are: "
            f"{some(table.columns, 12)}. Name the column with `value`."
        )
    if clash := {measured, length} & set(columns):
        raise InputError(f"'{clash.pop()}' is a measurement. Give `by` a column such as the year.")
    every = read_animals(
        call,
        table,
        value=measured,
        length=length,
        sex=sex,
        frequency=frequency,
        bin_label=bin_label,
        taken=columns,
    )

    fit = partial(
        fit_mixture,
        classes=classes,
        family=family,
        spread=spread,
        rate=rate,
        rate_sd=rate_sd,
        free_means=free_means,
        first_age=first_age,
    )
    with about(table.name):
        groups, warnings = each_group(
            grouped.rows,
            lambda rows: age_structure(every.select(rows), fit, juvenile_below, bin_width),
            call.step("Fitting age classes", until=0.95),
        )
    if of_size:
        warnings += (_lengths_warning(measured, rate),)
    ages = Ages(groups, ",".join(columns) or None, rate is not None, warnings, measured)

    mixtures = [it.classes.mixture for it in groups.values()]
    for name, chosen in (
        ("value", {measured}),
        ("length", {length}),
        ("sex", {sex}),
        ("classes", {len(it.means) for it in mixtures}),
        ("spread", {it.spread for it in mixtures}),
        ("rate_sd", {RATE_CV * rate} if rate and not free_means else ()),
    ):
        if len(chosen) == 1:
            call.chose(name, *chosen)
    if totals is None:
        return ages
    numbers = share_totals(replace(ages, warnings=(*call.warnings, *warnings)), totals)
    return replace(ages, numbers=numbers, warnings=numbers.warnings)


def _lengths_warning(column: str, rate: float | None) -> str:
    if rate is None:
        return (
            f"The classes were fitted to lengths ('{column}'), so they may not be age classes. "
            "For growth and mortality from lengths, use the lengths tool."
        )
    return (
        f"The rate is applied to '{column}', a length. Growth slows with age, so the ages are "
        "likely to be wrong. For growth and mortality from lengths, use the lengths tool."
    )


@public([replace(ASSESSMENT, argument="totals")])
def numbers_at_age(ages: Ages, totals: Any) -> NumbersAtAge:
    """Share each assessed total, less its juveniles, among the ages.

    The number at an age is total × (1 − juvenile share) × the proportion of that age.

    Parameters
    ----------
    ages
        The result of `estimate_ages`.
    totals
        The result of `assess` or `assess_series`, or its output folder. Or a table of `total` and
        `sd`, both in animals, with `group` or `year` if there are several.

    Examples
    --------
    >>> import spatial_shrimp as shrimp
    >>> animals = shrimp.sample_folder() / "animals/animals.csv"
    >>> ages = shrimp.estimate_ages(animals, by="year", rate=1.43)
    >>> shrimp.numbers_at_age(ages, {"year": [2014], "total": [4e6], "sd": [5e5]}).answer
    'In 2014, the bed holds ... million animals of ages ...'
    """
    if not isinstance(ages, Ages):
        raise InputError(f"`ages` must be the result of estimate_ages, not {type(ages).__name__}.")
    return share_totals(ages, read_totals(current(), "totals", totals))
