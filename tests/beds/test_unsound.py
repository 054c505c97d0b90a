"""Surveys and settings whose numbers would look sounder than they are."""

import pandas as pd
import pytest

import spatial_shrimp as shrimp
from tests.beds.lattice import CORES, LATTICE, SQUARE, boxes, noise, patch, quick, sites_at

SITES = sites_at(LATTICE, noise())  # Independent, with a variance of 100.


def said(result):
    return " ".join(result.warnings)


@pytest.mark.parametrize("method", ["idw", "kriging"])
@pytest.mark.parametrize(("nugget", "fault"), [(100 / 16, "small"), (100, ""), (1600, "large")])
def test_a_given_variogram_in_the_wrong_unit_is_noticed(method, nugget, fault):
    result = quick(SITES, method=method, nugget=nugget, partial_sill=0.1, range=10)
    assert f"intervals are too {fault}" in said(result) if fault else not result.warnings


@pytest.mark.parametrize(
    ("values", "cores"), [(8.0, None), (noise(), CORES.assign(shrimp=0))], ids=["alike", "empty"]
)
def test_a_survey_that_cannot_show_its_error_gives_no_interval(values, cores):
    more = {} if cores is None else {"cores": cores, "core_area": 0.125}
    result = quick(sites_at(LATTICE, values), zones=SQUARE, **more)
    assert "no interval can be given" in result.answer
    assert result.to_frame().filter(like="ci_").isna().all(axis=None)
    assert result.zones.ci_high.isna().all()


def test_a_line_that_rests_on_two_cores_is_warned_of():
    cores = pd.DataFrame({"burrows": [0] * 8 + [1, 5], "shrimp": [0] * 8 + [2, 9]})
    assert "Only 2 cores had any burrows" in said(quick(SITES, cores=cores, core_area=0.125))


def test_a_change_that_comes_from_the_outline_says_so():
    sites = pd.concat([SITES.assign(year=2020), SITES[:50].assign(year=2021)], ignore_index=True)
    beds = {2020: SQUARE, 2021: boxes("name", half=(0, 0, 50, 100))}
    zones = boxes("name", kept=(0, 0, 30, 100), cut=(30, 0, 100, 100))
    result = quick(sites, beds, by="year", zones=zones)
    assert "partly one of area: cut." in said(result)
    assert "In 2020 the bed covered 1.00 ha." in result.answer


def test_the_answer_does_not_clear_a_zone_that_was_not_surveyed():
    zones = boxes("name", near=(0, 0, 40, 99), far=(80, 0, 99, 99))
    result = quick(sites_at(LATTICE[:40], noise()[:40]), zones=zones, threshold=90)
    assert "cannot say for far. No other zone is likely" in result.answer


def test_washingtons_threshold_is_for_burrows_and_not_for_burrowing_animals():
    assert not quick(SITES, what="burrowing shrimp").threshold.applies
    assert quick(SITES, what="Burrow openings").threshold.applies
    in_shrimp = quick(SITES, what="burrows", threshold=26, threshold_unit="shrimp")
    assert "compared with burrows" in said(in_shrimp)


def test_a_plan_from_a_thin_stratum_is_called_rough():
    strata = boxes("stratum", west=(0, 0, 10, 100), east=(10, 0, 100, 100))
    last = quick(sites_at(LATTICE, patch()), strata, strata="stratum", cell_size=5)
    assert "rough: west." in said(shrimp.plan_effort(last, quadrat_minutes=4, hours=5))
    with pytest.raises(shrimp.InputError, match="Leave out `survey`"):
        shrimp.plan_effort(last, quadrat_minutes=4, hours=5, survey=2014)


def test_a_zone_that_the_geojson_reader_would_skip_is_refused(tmp_path):
    text = boxes("name", a=(0, 0, 40, 99), b=(50, 0, 99, 99)).to_crs(4326).to_json()
    (file := tmp_path / "zones.geojson").write_text(text.replace('"Feature"', '"Featur"', 1))
    with pytest.raises(shrimp.InputError, match="in 1 of its features"):
        quick(SITES, zones=file)


def test_nothing_is_over_an_infinite_threshold(samples):
    flats = samples / "idaho_flats"
    settings = {"where": "year=2014", "quadrat_area": 0.25, "cell_size": 10}
    inputs = (flats / "quadrats.csv", flats / "walk.gpx")
    assert shrimp.assess(*inputs, threshold=float("inf"), **settings).threshold.area_m2 == 0
    with pytest.raises(shrimp.InputError, match="`threshold` must be a number"):
        shrimp.assess(*inputs, threshold=[10], **settings)
