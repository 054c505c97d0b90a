"""Mortality from a table of numbers at age."""

from dataclasses import replace
from functools import partial
from typing import Any

from spatial_shrimp.each_group import each_group
from spatial_shrimp.errors import some
from spatial_shrimp.frame.call import current
from spatial_shrimp.frame.chain import earlier_warnings
from spatial_shrimp.frame.options import Choice, Column, Integer, NumberOrColumn, Table
from spatial_shrimp.frame.public import public
from spatial_shrimp.frame.standard import WHERE
from spatial_shrimp.groups import about
from spatial_shrimp.mortality.model.catch import MAX_AGE
from spatial_shrimp.mortality.model.estimate import (
    Method,
    Mortalities,
    Mortality,
    Recruitment,
    fit_mortality,
)
from spatial_shrimp.mortality.model.regression import Interval, Model
from spatial_shrimp.mortality.read import read_numbers

OPTIONS = (
    Table("numbers", "Numbers at age", "A row for each age, in each year.", required=True),
    Column("age", "Age", "In whole years. By default age.", of="numbers"),
    Column("number", "Number", "By default number, catch, count or abundance.", of="numbers"),
    Column("year", "Year", "To follow cohorts. By default year, if there is one.", of="numbers"),
    Column("by", "One estimate for each", "A column such as the place or year.", of="numbers"),
    Choice(
        "method",
        "Method",
        "The likelihood also uses the ages at which no animal was found. The log regression is "
        "the method of Bosley and others.",
        choices=("likelihood", "regression", "chapman-robson"),
    ),
    Integer(
        "min_age",
        "First fully sampled age",
        "By default the commonest age, or a later one if the curve is clearly steeper there.",
        minimum=0,
        maximum=MAX_AGE,
    ),
    Integer("max_age", "Last age", "By default every age is used.", minimum=1, maximum=MAX_AGE),
    NumberOrColumn(
        "aged",
        "Animals aged each year",
        "Give this if the numbers were scaled up from a sample. By default it is the column "
        "n_aged. With no such column, the numbers are taken as the animals aged.",
        of="numbers",
        advanced=True,
    ),
    Choice(
        "model",
        "Regression model",
        "The best is age alone, unless the F test shows that cohorts differ.",
        choices=("best", "age", "age+cohort"),
        advanced=True,
    ),
    Choice(
        "interval",
        "Regression interval",
        "Student's t, or the narrower 1.96 standard errors that Bosley and others used.",
        choices=("t", "normal"),
        advanced=True,
    ),
    Choice(
        "recruitment",
        "Recruitment through the years",
        "A trend is learnt from the yearly totals, so they must be comparable. By default, a "
        "trend is allowed for in estimates of abundance, such as those from the ages tool, but not "
        "in plain catches.",
        choices=("trend", "steady"),
        advanced=True,
        formerly="steady",
    ),
    WHERE,
)


@public(OPTIONS)
def estimate_mortality(
    numbers: Any,
    *,
    age: str | None = None,
    number: str | None = None,
    year: str | None = None,
    by: str | None = None,
    method: Method = "likelihood",
    min_age: int | None = None,
    max_age: int | None = None,
    aged: float | str | None = None,
    model: Model = "best",
    interval: Interval = "t",
    recruitment: Recruitment | None = None,
    **shared: Any,
) -> Mortality | Mortalities:
    """Fit the catch curve N(age) ∝ exp(−Z × age), where Z is the instantaneous rate for a year.

    With several years, cohorts are followed through them, and recruitment may have a trend.

    Parameters
    ----------
    numbers
        The result of `numbers_at_age`, or of `estimate_ages` with an assessment. Or a file's path
        or a DataFrame, with a row for each age in each year.
    age, number, year
        The columns of age in whole years, of the number of animals and of the year, if they have
        unusual names.
    by
        A column such as the place. The result's `groups` then hold one estimate for each of its
        values. By default it is the column `group`, if there is one.
    method
        "likelihood", "regression" or "chapman-robson". The others are given beside it in `rates`.
    min_age, max_age
        The first and last ages to fit, in years. By default the fit starts at the commonest age,
        or later if the curve is clearly steeper there.
    aged
        If the numbers were scaled up, how many animals were aged in each year: a number, or a
        column. By default it is the column `n_aged`.
    model
        The regression's model: "age", "age+cohort", or the "best" of them by the F test.
    interval
        The regression's interval: Student's "t", or the paper's "normal".
    recruitment
        With several years, "trend" allows for recruitment that has been rising or falling, and
        "steady" does not. A trend needs totals that are comparable between years. It is the default
        for estimates of abundance, and "steady" is the default for plain catches.

    Examples
    --------
    >>> import spatial_shrimp as shrimp
    >>> caught = {"age": [2, 3, 4, 5, 6], "number": [800, 200, 50, 12, 4]}
    >>> shrimp.estimate_mortality(caught).answer
    'From age 2 on, 75% die each year ...'
    """
    call = current()
    name, parts, is_catch = read_numbers(
        call, numbers, age=age, number=number, year=year, by=by, aged=aged
    )
    call.warn(*earlier_warnings(numbers))
    fit = partial(
        fit_mortality,
        method=method,
        min_age=min_age,
        max_age=max_age,
        model=model,
        interval=interval,
        recruitment=recruitment or ("steady" if is_catch else None),
    )
    with about(name):
        found, warnings = each_group(parts, fit, call.step("Fitting catch curves", until=0.95))
    found = {group: replace(it, group=group) for group, it in found.items()}

    if len(first_ages := {int(it.fitted.ages[0]) for it in found.values()}) == 1:
        call.chose("min_age", *first_ages)
    for it in found.values():
        years = it.fitted.years
        if missed := sorted(set(range(years[0], years[-1])) - set(years)):
            call.note(
                f"There are no numbers for {some(missed)}. Cohorts are followed across the gap."
            )
    if by or len(parts) > 1:
        return Mortalities(found, warnings)
    (only,) = found.values()
    return only
