import numpy as np
import pandas as pd
import pytest
from scipy import stats

from spatial_shrimp import estimate_ages, numbers_at_age
from spatial_shrimp.ages.model.demography import describe_animals
from spatial_shrimp.errors import InputError


def animals(sd=0.05, year=2011):
    """50 juveniles, then 120, 60 and 20 adults of ages 4, 5 and 6."""
    ages = np.repeat([np.nan, 4, 5, 6], [50, 120, 60, 20])
    return pd.DataFrame(
        {
            "year": year,
            "lipofuscin": np.random.default_rng(0).normal(1.43 * ages, sd),
            "carapace_length": np.where(np.isnan(ages), 4.0, 10.0),
        }
    )


def totals(*groups):
    return pd.DataFrame({"group": groups, "total": 1e6, "sd": 1e5})


def test_juveniles_and_the_sex_ratio():
    lengths = [5.9, np.nan, 6.0, np.nan] + [10] * 29
    sexes = ["F", "j", " f", "U"] + ["Female"] * 19 + ["M"] * 10
    found = describe_animals(lengths, sexes)
    assert found.juvenile_share == 2 / 32
    assert found.females_per_male == 2
    assert (found.sex_chi_square, found.sex_p) == pytest.approx(tuple(stats.chisquare([20, 10])))
    assert "1 animal with no length" in found.warnings[0]


def test_unknown_sex_codes_give_no_ratio():
    found = describe_animals([10, 11], ["1", "2"])
    assert np.isnan(found.sex_p)
    assert "found: 1, 2" in found.warnings[0]


def test_odd_sex_codes_and_zero_lengths_are_not_passed_over():
    found = describe_animals([10, 11, 12, 9, 0, 4], ["F", "M", "ovigerous", "U", "", ""])
    assert found.juvenile_share == 1 / 5
    assert "leaves out 1 animal marked ovigerous" in found.warnings[0]


def test_a_rate_for_lengths_warns():
    found = estimate_ages(animals(), value="lipofuscin", length="lipofuscin", rate=1.43)
    assert "a length. Growth slows" in found.warnings[-1]


def test_numbers_and_variances_match_random_products():
    table = numbers_at_age(estimate_ages(animals(), rate=1.43), totals(None)).table
    assert table["number"].tolist() == pytest.approx([480_000, 240_000, 80_000], rel=1e-4)
    rng, draws = np.random.default_rng(1), 200_000
    adults = rng.normal(1e6, 1e5, draws) * rng.binomial(250, 0.8, draws) / 250
    numbers = adults[:, None] * rng.multinomial(200, [0.6, 0.3, 0.1], draws) / 200
    assert table["variance"].tolist() == pytest.approx(numbers.var(axis=0), rel=0.02)
    assert table["total_cv"][0] == pytest.approx(adults.std() / adults.mean(), rel=0.01)
    assert table["n_effective"].tolist() == pytest.approx([200] * 3, rel=1e-3)


def test_overlapping_classes_are_worth_fewer_animals():
    table = numbers_at_age(estimate_ages(animals(sd=0.7), rate=1.43), totals(None)).table
    assert table.set_index("age")["n_effective"][4] < 150


def test_juveniles_with_a_value_are_not_counted_twice():
    measured = animals().fillna({"lipofuscin": 1.4})
    ages = estimate_ages(measured, rate=1.43)
    assert ages.table()["age"].tolist() == [4, 5, 6]
    assert "50 measured juveniles" in ages.warnings[0]


def test_classes_of_length_cover_the_juveniles_too():
    lengths = np.random.default_rng(0).normal(np.repeat([4, 10], [50, 150]), 0.4)
    ages = estimate_ages(pd.DataFrame({"cl": lengths}), value="cl", length="cl", classes=2)
    table = numbers_at_age(ages, totals(None)).table
    assert table["number"].tolist() == pytest.approx([250_000, 750_000], rel=1e-4)
    assert (ages.table()["juvenile_share"][0], table["juvenile_share"][0]) == (0.25, 0)


def test_a_thin_year_and_an_unassessed_year_are_left_out_by_name():
    table = pd.concat([animals(), animals(year=2012).tail(5), animals(year=2013)])
    ages = estimate_ages(table, by="year", rate=1.43)
    assert ages.warnings[0].startswith("2012: Left out. Too few animals")
    found = numbers_at_age(ages, totals(2011.0, 2012.0))
    assert set(found.table["year"]) == {"2011"}
    assert "2013, which has no assessed total" in found.warnings[-2]


def test_places_are_marked_so_that_they_are_not_taken_for_years():
    table = pd.concat([animals().assign(bed=1), animals().assign(bed=2)])
    found = numbers_at_age(estimate_ages(table, by="bed", rate=1.43), totals(1, 2))
    assert set(found.table["group"]) == {"1", "2"}


def test_totals_of_other_years_are_refused():
    with pytest.raises(InputError, match="for 2019, but the animals are for 2011"):
        numbers_at_age(estimate_ages(animals(), by="year", rate=1.43), totals(2019))
