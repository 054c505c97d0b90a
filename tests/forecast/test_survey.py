"""The forecast from a survey: juveniles, patches, the map's error, burrows and choices."""

import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import CRS

import spatial_shrimp as shrimp
from spatial_shrimp import Population, Start, Treatment, project
from spatial_shrimp.errors import InputError
from spatial_shrimp.forecast.model.cells import Scales, share_fates
from spatial_shrimp.forecast.model.map_errors import MapErrors
from spatial_shrimp.forecast.model.simulation import Case, Simulation
from spatial_shrimp.forecast.model.survey import Survey
from spatial_shrimp.io.geo.geotiff import write_raster
from spatial_shrimp.spatial.grid import Grid

X, Y = 417_000, 4_941_000
GRID = Grid(CRS(32610), X, Y + 200, cell_size=5, width=40, height=40)
WAVE = np.cos((GRID.x - X) / 200 * np.pi) * np.ones(GRID.shape)
"""1 in the west and −1 in the east."""
LEASES = {
    "west": shapely.box(X, Y, X + 50, Y + 200),
    "east": shapely.box(X + 150, Y, X + 200, Y + 200),
}
EXACT = {"cohort_sd": 0, "start_cv": 0, "threshold_unit": "shrimp"}


@pytest.fixture
def mapped(tmp_path):
    """`mapped(a, b)` is the path of a raster with those surveys, the last of them in 2020."""

    def write(*maps, **tags):
        bands = {str(year): it for year, it in enumerate(maps, 2021 - len(maps))}
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.tif"
        write_raster(path, GRID, bands, tags={it: {"unit": "shrimp", **tags} for it in bands})
        return path

    return write


def with_juveniles(adults, juveniles, **settings):
    share = juveniles / (adults + juveniles)
    return project(
        start_density=adults + juveniles, juvenile_share=share, mortality=0.5, **EXACT, **settings
    ).bed


def test_the_surveys_juveniles_are_next_years_recruits():
    bed = with_juveniles(40, 30, recruitment=10, years=2)
    # Half the adults, all the juveniles, and 10 new juveniles, who recruit in their turn.
    assert bed.mean_density.tolist() == pytest.approx([70, 60, 45], rel=0.001)


@pytest.mark.parametrize("recruitment", [10, None])
def test_one_surveys_juveniles_do_not_last_for_ever(recruitment):
    few, many = (with_juveniles(40, it, recruitment=recruitment, years=10) for it in (1, 40))
    assert many.mean_density[1] - few.mean_density[1] == pytest.approx(39, rel=0.001)
    assert many.mean_density[10] == pytest.approx(few.mean_density[10], abs=0.1)


@pytest.mark.parametrize("projection", ["survey", "constant"])
@pytest.mark.parametrize("year", [0, 2])
def test_killed_juveniles_do_not_recruit(projection, year):
    bed = with_juveniles(
        40, 10, recruitment=10, projection=projection, years=4, treatments=[Treatment(year, 1)]
    )
    treated = bed.query("plan == 'treated'").mean_density.to_numpy()
    assert treated[year : year + 3] == pytest.approx([0, 10, 20], rel=0.001)


def test_juveniles_that_cores_always_miss_do_not_foretell_a_collapse():
    years = np.arange(2001, 2021)
    history = pd.DataFrame({"year": years, "total": 100, "sd": 2, "area_m2": 1})
    ages = pd.DataFrame({"year": years, "age": 3, "number": 1, "juvenile_share": 0.03})
    bed = project(history=history, numbers=ages, mortality=0.7, years=3).bed
    assert bed.mean_density.to_numpy() == pytest.approx(100, rel=0.04)


def test_a_small_aged_sample_widens_the_first_year():
    def spread(n_aged):
        ages = pd.DataFrame({"age": [2], "number": 1, "juvenile_share": 0.3, "n_aged": n_aged})
        forecast = project(start_density=100, numbers=ages, recruitment=0, mortality=0.9, **EXACT)
        return forecast.bed.sd[1]

    # The juveniles are 30 ± 9 either way. A sample of 10 adds 0.9 × 100 × √(0.21 / 11), and more.
    assert (spread(10_000), spread(10)) == pytest.approx((9, 15.9), rel=0.12)


@pytest.mark.parametrize("lasting", [0, 0.5, 1])
def test_patches_persist_as_far_as_the_maps_show(mapped, lasting):
    maps = [100 + 80 * WAVE]
    for _ in range(3):
        maps.append(0.3 * maps[-1] + 70 * (1 + lasting * 0.8 * WAVE))
    forecast = project(density=mapped(*maps), mortality=0.7, leases=LEASES, years=6, **EXACT)
    west, east = forecast.lease_years.query("years_ahead == 6").mean_density
    # The wave averages ±0.9 over the two leases.
    assert (west - east) / (west + east) == pytest.approx(lasting * 0.8 * 0.9, abs=0.1)


def test_rough_maps_do_not_hide_the_patches_of_a_long_lived_bed(mapped):
    roughness = np.kron(np.random.default_rng(1).lognormal(0, 0.35, (6, 8, 8)), np.ones((5, 5)))
    forecast = project(density=mapped(*(100 + 60 * WAVE) * roughness), mortality=0.35, years=1)
    assert forecast.patches.persistence > 0.6


def test_one_map_is_assumed_to_persist_in_part_and_says_what_is_left_out(mapped):
    forecast = project(density=mapped(100 + 80 * WAVE), mortality=0.7, threshold_unit="shrimp")
    assert 0.3 < forecast.patches.persistence < 0.8
    for words in ("One map cannot show", "its own error", "starting total is taken as exact"):
        assert words in " ".join(forecast.warnings)


def test_the_maps_error_reaches_leases_and_cells():
    """Each half of an even bed is out by 20%, and the other half makes up for it."""
    off = 20 * np.random.default_rng(1).standard_normal((1000, 1, 1)) * [[-1, 1]]
    errors = MapErrors(Grid(GRID.crs, X, Y + 200, 100, 2, 2), np.tile(off, (1, 2, 1)))
    rates = Population(recruitment=0, mortality=0.5, recruit_age=2, max_age=13, projection="survey")
    case = Case(rates, Survey(Start(np.full(GRID.shape, 100.0), GRID), errors=errors), 120)
    west = np.flatnonzero(WAVE.ravel() > 0)
    regions = [np.arange(WAVE.size), west]
    runs = Simulation(case, regions, years=1, runs=1000, seed=1, settlement="even")
    outlook, densities = runs.run(*share_fates(runs.cells, Scales(), (), 1))
    assert densities[0, 0] == pytest.approx(100, rel=0.001)
    assert densities[1].std(axis=1) == pytest.approx([20, 10], rel=0.07)
    assert outlook.chance(0) == pytest.approx(0.16, abs=0.025)


def test_a_cells_chance_is_that_of_a_lease_of_that_cell(mapped):
    noise = np.random.default_rng(1).lognormal(0, 0.3, (3, *GRID.shape))
    columns = (2, 20, 37)
    cells = {str(it): shapely.Point(GRID.x[it], GRID.y[9]).buffer(1) for it in columns}
    forecast = project(
        density=mapped(*(100 + 80 * WAVE) * noise), mortality=0.7, years=2, runs=2000,
        threshold=70, threshold_unit="shrimp", start_cv=0.2, leases=cells,
    )  # fmt: skip
    for year, rows in forecast.lease_years.groupby("year"):
        on_map = forecast.chance_map(year)[9, columns], forecast.density_map(year)[9, columns]
        assert on_map[0] == pytest.approx(rows.chance_over.to_numpy(), abs=0.03)
        assert on_map[1] == pytest.approx(rows.mean_density.to_numpy(), rel=0.02)


@pytest.mark.parametrize("projection", ["survey", "constant"])
def test_the_intercept_does_not_decide_a_threshold_in_burrows(mapped, projection):
    burrows = 150 + 140 * WAVE
    routes = (
        mapped(29 + 0.27 * burrows, intercept=29, slope=0.27),
        mapped(burrows, unit="counted"),
    )
    cored, counted = (
        project(density=it, recruitment=0, mortality=0.71, projection=projection, leases=LEASES)
        for it in routes
    )
    # 150 burrows fall to 43, 13 and 4. Their 70 shrimp fall below "10 burrows' worth" at once.
    assert cored.bed.chance_over[[1, 3]].tolist() == pytest.approx([1, 0], abs=0.02)
    assert cored.bed.mean_density[1] == pytest.approx(0.29 * 69.5, rel=0.02)
    assert cored.lease_years.chance_over.equals(counted.lease_years.chance_over)
    assert cored.chance_map(2021) == pytest.approx(counted.chance_map(2021), abs=0.02)


def test_what_a_treatment_buys_is_what_that_plan_gives(mapped):
    settings = {"density": mapped(100 + 80 * WAVE), "leases": LEASES, "years": 4, "threshold": 30}
    plan = [Treatment(2022, 0.6, LEASES["west"])]
    forecast = project(**settings, juvenile_share=0.2, kill=0.6, treatments=plan, mortality=0.5)
    years_over = forecast.lease_years.groupby(["lease", "plan"]).chance_over.sum()["west"]
    choice = forecast.choices.set_index(["lease", "year"]).loc["west", 2022]
    assert choice.years_gained == pytest.approx(years_over["no treatment"] - years_over["treated"])
    assert choice.years_gained > 0.1


def test_years_gained_by_hand(mapped):
    forecast = project(
        density=mapped(np.full(GRID.shape, 100.0)), projection="constant", recruitment=0,
        mortality=0.5, threshold=10, kill=0.75, years=5, **EXACT,
        leases={"plot": shapely.box(X, Y, X + 50, Y + 100)},
    )  # fmt: skip
    # 100, 50, 25 and 12.5 are over. A quarter of the last two is not, and the plot is 0.5 ha.
    assert forecast.choices.years_gained_per_ha.tolist() == [4, 4, 4, 2, 0, 0]
    assert "plot in 2020. Killing 75% of its shrimp would give it 2.0 more years" in forecast.answer


@pytest.mark.parametrize(("years", "year"), [(2, 2022), (15, 2023)])
def test_the_map_opens_on_the_year_of_the_answer(mapped, tmp_path, years, year):
    forecast = project(density=mapped(100 + 80 * WAVE), years=years)
    assert f"in {year} " in forecast.answer
    files = forecast.save(tmp_path / "out", no_report=True)["files"]
    assert files["chance.tif"]["band"] == files["forecast.tif"]["band"] == year - 2019
    assert forecast.to_xarray("chance").sel(year=year).shape == GRID.shape


@pytest.mark.parametrize("projection", ["constant", "cohort"])
def test_a_projection_with_no_variation_says_so(mapped, projection):
    forecast = project(density=mapped(100 + 80 * WAVE), projection=projection, start_cv=0.1)
    assert "leaves out how much recruitment varies" in forecast.answer
    assert "leaves out how much recruitment varies" in " ".join(forecast.warnings)


def test_python_has_the_commands_defaults():
    rates = Population(
        recruitment=11, mortality=0.71926, recruit_age=2, max_age=13, projection="stochastic"
    )
    preset = project(shrimp.preset("ghost-shrimp-cohort"), projection="stochastic")
    for forecast in (project(rates), preset):
        last = forecast.bed.iloc[-1]
        assert (last.q05, last.q95) == pytest.approx((0.8, 51.9), abs=0.1)
        assert last.chance_over == 0.162
    assert project(rates, threshold=10).threshold == 10


@pytest.mark.parametrize(
    ("arguments", "settings", "message"),
    [
        ([pd.DataFrame({"total": [1]})], {}, "Give a table of totals as `history`"),
        ([None, pd.DataFrame()], {}, "`start` must be"),
        ([], {"density": pd.DataFrame({"a": [1]})}, "raster's path"),
        ([None, Start(5)], {"start_density": 5}, "not both"),
        ([], {"mortality": [0.5]}, "must be a number"),
        ([], {"threshold": [10]}, "must be a number"),
        ([], {"treatments": [5]}, "no column 'year'"),
        ([], {"start_density": 5, "settlement": "surveyed"}, "needs `density`"),
        ([], {"scales": 2}, "must be a Scales"),
    ],
)
def test_ordinary_mistakes(arguments, settings, message):
    with pytest.raises(InputError, match=message):
        project(*arguments, **settings)


def test_a_sample_of_adults_alone_is_not_a_failed_settlement():
    ages = pd.DataFrame({"age": [2, 3, 4], "number": [70, 20, 6]})
    silent, none, few = (
        project(start_density=60, mortality=0.7, numbers=it, years=3)
        for it in (ages, ages.assign(juvenile_share=0), ages.assign(juvenile_share=0.02))
    )
    pd.testing.assert_frame_equal(none.bed, silent.bed)
    assert "Only 2% of the animals are juveniles" in " ".join(few.warnings)
    assert "juveniles" not in " ".join(none.warnings)


def test_young_ages_count_as_juveniles_in_the_earlier_surveys_too():
    # A steady bed: 50 yearlings replace the half of 100 adults that die.
    years = [2001, 2002, 2003, 2004]
    ages = pd.DataFrame({"year": np.repeat(years, 2), "age": [1, 2] * 4, "number": [50, 100] * 4})
    history = pd.DataFrame({"year": years, "total": 150, "sd": 2, "area_m2": 1})
    forecast = project(history=history, numbers=ages.assign(juvenile_share=0), mortality=0.5)
    assert forecast.basis.seen == pytest.approx(1, abs=0.01)
    assert forecast.bed.mean_density[1] == pytest.approx(150, rel=0.08)


def test_totals_are_judged_in_burrows_by_their_own_regression():
    totals = pd.DataFrame({"year": [2002, 2001], "total": 32, "sd": 0.1, "area_m2": 1})
    own = project(history=totals.assign(intercept=[30, 20], slope=0.4), mortality=0.5, years=1)
    assert own.bed.burrows[0] == pytest.approx(5) and own.bed.chance_over[0] == 0
    borrowed = project(history=totals, mortality=0.5, years=1)
    assert "The totals have no regression" in " ".join(borrowed.warnings)


def test_a_lease_that_looks_treated_is_named(mapped):
    before = 60 + 40 * WAVE
    treated, fallen = (
        " ".join(project(mapped(before, now), mortality=0.5, leases=LEASES, **EXACT).warnings)
        for now in (np.where(WAVE > 0.5, 2, before), before / 2)
    )
    assert "faster than the mortality allows: west (2019 to 2020)." in treated
    assert "These leases fell" not in fallen


def test_leases_are_reported_in_the_unit_that_is_judged(mapped, tmp_path):
    density = mapped(np.full(GRID.shape, 8.0), intercept=2, slope=0.5)
    forecast = project(density, leases=LEASES, years=1, runs=100)
    assert forecast.leases.start_burrows.tolist() == pytest.approx([12, 12])
    assert f"with {forecast.bed.burrows[1]:.1f} burrows per m²" in forecast.answer
    forecast.save(tmp_path / "out")
    assert "Burrows per m², 2020" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_a_mortality_may_be_a_table_or_its_file(tmp_path):
    table = pd.DataFrame({"z": [np.log(2)], "z_se": 0.01, "z_se_total": 0.2})
    table.to_csv(path := tmp_path / "mortality.csv", index=False)
    for given in (table, path, str(path)):
        rates = project(start_density=50, mortality=given, years=1).population
        assert (rates.mortality, rates.z_se) == pytest.approx((0.5, 0.2))
