"""Tables that a guess could get wrong: each is read rightly, or the doubt names its column."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import spatial_shrimp as shrimp
from spatial_shrimp.errors import InputError
from spatial_shrimp.io.samples.units import parse_unit
from tests.beds.surveys import BED, SOUTH, WEST, read, table

RANDOM = np.random.default_rng(1)
NAMES = [f"A{it}" for it in range(1, 21)]
STATIONS = pd.DataFrame({"site": NAMES, "x": WEST + 4.0 * np.arange(1, 21), "y": SOUTH + 50})
COUNTS = RANDOM.poisson(5, (20, 3)) * (np.arange(20) % 5 > 0)[:, None]
THREE = STATIONS.loc[STATIONS.index.repeat(3)].assign(count=COUNTS.ravel())
BARE = THREE.drop(columns=["x", "y"])
ONE = STATIONS.assign(count=COUNTS[:, 0])
FOUND = ONE[ONE["count"] > 0].drop(columns=["x", "y"])


def each(*labels):
    return list(labels) * 20


def mean(sites, **options):
    found = read(sites, **options).survey.sites[None]
    return pytest.approx(found.groupby(found.geometry.x).value.mean().mean())


@pytest.mark.parametrize(
    ("chosen", "other", "warned"),
    [
        ("cockle", "cockles", True),
        ("cockle", "cokle", True),
        ("Abra alba", "cf. Abra alba", True),
        ("Nephtys hombergii", "Nephtys hombergi", True),
        ("Nephtys hombergii", "Nephtys cirrosa", False),
        ("ghost shrimp", "mud shrimp", False),
        ("Species A", "Species B", False),
        ("141433", "141434", False),
    ],
)
def test_another_spelling_of_the_chosen_species_is_warned_of(chosen, other, warned):
    sites = ONE.assign(species=[other] + [chosen] * 19)
    found = read(sites, where=f"species={chosen}")
    assert (f"leaves out {other}" in found.warnings) == warned


@pytest.mark.parametrize(
    ("options", "warned"),
    [
        ({"core_area": 0.125}, False),
        ({"core_area": 1250}, True),
        ({"core_area": 0.125, "quadrat_area": 2500, "area_unit": "cm2"}, True),
        ({"core_area": 1250, "quadrat_area": 2500, "area_unit": "cm2"}, False),
    ],
)
def test_a_core_area_in_the_wrong_unit_is_warned_of(options, warned):
    found = read(ONE, cores=table("burrows shrimp; 1 1; 2 1; 5 3; 9 4"), **options)
    assert ("Check `core_area`" in found.warnings) == warned


@pytest.mark.parametrize(
    ("row", "told"),
    [
        ("cockle _ 3", "no 'length'"),
        ("_ 30 3", "no 'species'"),
        ("lugworm _ 3", ""),
        ("_ 10 3", ""),
        ("_ _ 0", ""),
    ],
)
def test_animals_that_a_blank_keeps_from_being_chosen_are_warned_of(row, told):
    rows = f"A1 1 cockle 30 2; A1 1 lugworm 10 1; A2 2 cockle 40 5; A2 2 {row}"
    sites = table(f"site at species length count; {rows}")
    found = read(sites, key="site", where=["species=cockle", "length>=25"])
    assert found.values() == [2, 5]
    assert ("with animals but" in found.warnings) == bool(told)
    assert told in found.warnings


def test_a_measurement_is_never_said_to_count_as_0():
    rows = pd.concat([FOUND.assign(year=2020), FOUND[:5].assign(year=2021)])
    rows = rows.rename(columns={"count": "salinity"}).replace({"A2": "Z2"})
    told = read(rows, samples=STATIONS, value="salinity", by="year").warnings
    assert "Z2" in told
    assert "count" not in told


def test_advice_names_only_options_that_the_table_has():
    cores = table("core species burrows shrimp; 1 a 1 1; 2 b 2 1; 3 a 5 3; 4 a 9 4; 5 a 3 1")
    told = read(ONE, cores=cores, core_area=0.1, where="species=a").warnings
    assert "add a row with a count of 0" in told
    assert "`samples`" not in told


@pytest.mark.parametrize("key", ["site", "sample"])
@pytest.mark.parametrize(
    "more",
    [
        {},
        {"id": range(60)},
        {"q": each(1, 2, 3)},
        {"position": each("left", "centre", "right")},
        {"substrate": RANDOM.choice(["mud", "sand", "shell"], 60)},
        {"burrow_size": RANDOM.choice(["s", "m", "l"], 60)},
        {"length_mm": RANDOM.normal(20, 3, 60)},
        {"species": "ghost shrimp", "q": each("a", "b", "c")},
    ],
)
def test_replicates_are_averaged_whatever_else_was_noted_of_them(key, more):
    assert mean(THREE.assign(**more).rename(columns={"site": key})) == COUNTS.mean()


def test_classes_in_one_pattern_at_every_place_are_added():
    classes = THREE.assign(stage=each("young", "adult", "adult"), sex=each("u", "f", "m"))
    assert mean(classes) == COUNTS.sum(axis=1).mean()


@pytest.mark.parametrize("more", [{}, {"grab": each(1, 2, 3)}, {"sample_id": range(60)}])
def test_replicates_at_listed_stations_are_averaged(more):
    assert mean(BARE.assign(**more), samples=STATIONS) == COUNTS.mean()


@pytest.mark.parametrize(
    ("labels", "key", "named"),
    [
        ((1, 2, 3), None, "`key='site,v'`"),
        (("abundance", "biomass", "cover"), "site", "`where='v=abundance'`"),
    ],
)
def test_rows_of_a_listed_sample_that_may_not_add_up_are_refused(labels, key, named):
    with pytest.raises(InputError, match=named):
        read(BARE.assign(v=each(*labels)), samples=STATIONS, key=key)


@pytest.mark.parametrize(
    ("sites", "options", "told"),
    [
        (THREE.assign(v=each("pre", "mid", "post")), {"key": "site"}, "`key='site,v'`"),
        (THREE.assign(v=each("3-Jun-19", "4-Jun-20", "5-Jun-21")), {}, "3 years"),
        (pd.concat([THREE.assign(size=each(*"sml"))] * 2), {"key": "site"}, "entered twice"),
        (ONE.assign(status=["live", "Dead"] * 10), {}, "`where='status!=Dead'`"),
        (ONE.assign(haul_valid=["Y", "N"] * 10), {}, "`where='haul_valid!=N'`"),
        (ONE.assign(notes=["", "not sampled: tide"] * 10), {}, "were not taken"),
        (ONE.assign(subsample_factor=4), {}, "'subsample_factor' was not applied"),
        (ONE.assign(n_cores=3), {}, "'n_cores' was not applied"),
        (ONE.assign(side_m=0.5), {"quadrat_area": "side_m"}, "suggests a length"),
        (ONE.assign(minutes=15), {"tow_length": "minutes", "gear_width": 2}, "suggests a time"),
        (ONE.assign(d=1.1), {"tow_length": "d", "gear_width": 2}, "`tow_length_unit`"),
        (ONE.assign(count=range(20, 40), species="cockle"), {}, "only for what was found"),
        (ONE.assign(count_unit="% cover"), {}, "'% cover'"),
        (
            THREE.assign(taxon=each("Abra alba", "Abra alba juv.", "Mya")),
            {"where": "taxon=Abra alba"},
            "leaves out Abra alba juv.",
        ),
        (
            FOUND,
            {"samples": STATIONS.assign(gear=np.where(ONE["count"] > 0, "grab", "CTD"))},
            "`where='gear!=CTD'`",
        ),
    ],
)
def test_what_could_make_the_total_wrong_is_warned_of(sites, options, told):
    assert told in read(sites, **options).warnings


@pytest.mark.parametrize(
    "more",
    [
        {"unit": ["M1", "M2"] * 10},
        {"unit": "HA"},
        {"area": "north"},
        {"counted": ONE["count"]},
        {"subsample_factor": 1},
        {"status": "live", "valid": "Y"},
    ],
)
def test_a_column_that_means_something_else_changes_nothing(more):
    for options in ({}, {"density": "count"}):
        found = read(ONE.assign(**more), **options)
        assert (found.values(), found.warnings) == (COUNTS[:, 0].tolist(), "")


@pytest.mark.parametrize(("names", "edge"), [(["north", "south"], 50), (["low", "high"], 99)])
def test_strata_that_nobody_asked_for_do_not_stop_a_survey(names, edge):
    halves = [
        shapely.box(WEST + a, SOUTH, WEST + b, SOUTH + 100) for a, b in ((0, edge), (edge, 100))
    ]
    bed = gpd.GeoDataFrame({"stratum": names}, geometry=halves, crs=32610)
    found = read(ONE.assign(stratum="low"), bed)
    assert (found.survey.strata, found.values()) == ({}, COUNTS[:, 0].tolist())
    assert "low has 20" in found.warnings
    with pytest.raises(InputError):
        read(ONE.assign(stratum="low"), bed, strata="stratum")


def test_baskets_of_one_haul_add_up_and_a_second_measure_raises_no_doubt():
    baskets = BARE.assign(catch_kg=each(1, 5, 9))
    found = read(baskets, samples=STATIONS, key="site")
    assert (found.values(), found.warnings) == (COUNTS.sum(axis=1).tolist(), "")


def test_a_blank_can_mean_none():
    blanks = ONE.assign(count=ONE["count"].where(ONE["count"] > 0))
    assert "`blank_is_zero=True`" in read(blanks).warnings
    assert read(blanks, blank_is_zero=True).values() == COUNTS[:, 0].tolist()


def test_a_row_with_no_animal_is_an_empty_sample():
    animals = table("site at length; 1 1 20; 1 1 22; 2 2 _; 3 3 18")
    assert read(animals, count=1).values() == [2, 0, 1]


def test_a_filter_on_a_code_that_varies_within_sites_leaves_zeros():
    sites = table("site at code count; 1 1 741 5; 1 1 66 2; 2 2 66 3")
    assert read(sites, where="code=741").values() == [5, 0]
    assert read(sites, where="code=741", key="site,code").values() == [5]


def test_tables_are_joined_however_their_keys_are_spelled():
    wanted = COUNTS[:, 0].tolist()
    padded = STATIONS.assign(site=[f"A{it:02}" for it in range(1, 21)])
    assert read(FOUND.rename(columns={"site": "SiteID"}), samples=padded).values() == wanted
    on_beds = ONE.assign(site=[*range(10)] * 2, bed=np.repeat(["east", "west"], 10))
    counts, listed = on_beds[["site", "bed", "count"]], on_beds.drop(columns="count")
    assert read(counts, samples=listed).values() == wanted
    with pytest.raises(InputError, match="`key='site,bed'`"):
        read(counts, samples=listed, key="site")
    visits = pd.concat([STATIONS.assign(date=f"{year}-06-01") for year in (2019, 2020)])
    years = pd.concat([FOUND.assign(Yr=2019, count=1), FOUND.assign(Yr=2020)])
    assert read(years, samples=visits, where="year=2020").values() == wanted


@pytest.mark.parametrize(
    ("name", "area", "weight"),
    [
        ("n per 1,000 m2", 1000, ""),
        ("density_1/4m2", 0.25, ""),
        ("cpue_kgkm2", 1e6, "kg"),
        ("t_km2", 1e6, "tonnes"),
        ("thousands_per_km2", 1000, ""),
        ("density (x1000/ha)", 10, ""),
    ],
)
def test_more_units_in_names(name, area, weight):
    assert (parse_unit(name).area, parse_unit(name).weight) == (pytest.approx(area), weight)


@pytest.mark.parametrize("column", ["ResultUnitCode", "dens_units", "eenheid"])
def test_a_column_of_units_is_found_under_other_names(column):
    assert read(table(f"at result {column}; 1 20000 n/ha"), density="result").values() == [2]


def test_numbered_points_in_any_order_are_untangled_and_a_small_grid_is_no_walk():
    xy = shapely.get_coordinates(shapely.segmentize(BED.exterior, 34))[:-1]
    points = pd.DataFrame(xy, columns=["x", "y"]).assign(wpt=NAMES[:12])
    bed = shrimp.make_bed(points.sample(frac=1, random_state=1), crs=32610)
    assert bed.area_m2 == pytest.approx(BED.area)
    grid = [(WEST + 20 * i, SOUTH + 20 * j) for i in range(4) for j in range(3)]
    with pytest.raises(InputError, match="like survey sites"):
        shrimp.make_bed(pd.DataFrame(grid, columns=["x", "y"]), crs=32610)
