"""The model on maps: shores, patches, heights, drowning and projects."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.ndimage import distance_transform_edt

import spatial_shrimp as shrimp
from spatial_shrimp import InputError
from spatial_shrimp.habitat.read.cell_maps import CellMaps
from spatial_shrimp.io.geo.geotiff import write_raster
from spatial_shrimp.nursery.model.shore import _sum_cells, sum_blocks
from tests.nursery.bays import CALIBRATED, cells, changed, steady, weather
from workbench import marshes
from workbench.marshes import LAND, MARSH, UTM, WATER, box, mapped, plans

WEATHER = weather()
EDGE_M = CALIBRATED.marsh.edge_m


def run(bay, forcing=WEATHER, **more):
    return shrimp.simulate_nursery(bay, forcing, expected=True, **more)


def kg_ha(bay, **more):
    return run(bay, **more).years["production_kg_ha"][0]


def warnings(result):
    return " ".join(result.warnings)


def shore(size=150, marsh=40):
    """Marsh along the west side of a square bay."""
    kinds = np.full((size, size), WATER, np.uint8)
    kinds[:, :marsh] = MARSH
    return kinds


def heights(folder, bay, values, name="heights.tif", **more):
    write_raster(folder / name, bay.grid, {"z": values + np.zeros(bay.grid.shape)}, **more)
    return folder / name


@pytest.fixture(scope="module")
def ragged():
    return marshes.with_river(mapped(marshes.ragged(400)))


def test_like_patches_give_what_the_hourly_classes_give():
    bay = mapped(marshes.stripes())
    patches = run(bay, through="06-10")
    for classes in (
        run(bay, through="06-10", spatial="classes"),
        run(CellMaps.of(bay).table(), through="06-10"),
    ):
        for name in ("production_kg_ha", "through_kg_ha", "lost_kg_ha", "deaths", "marsh_entry"):
            assert patches.years[name][0] == pytest.approx(classes.years[name][0], rel=0.02)
        for name in ("shrimp_per_ha", "biomass_kg_ha", "mean_length_mm"):
            np.testing.assert_allclose(patches.months[name][:7], classes.months[name][:7], 0.02)
        np.testing.assert_allclose(
            patches.sizes["shrimp_per_ha"], classes.sizes["shrimp_per_ha"], 0.05, 15
        )
        np.testing.assert_allclose(
            patches.habitats["production_kg_ha"], classes.habitats["production_kg_ha"], 0.07
        )


def test_with_no_marsh_production_is_the_closed_form_for_open_water():
    """Survival = exp(−∫ m(L) dL / g), from 10 to 70 mm. The growth index peaks at 1.225."""
    one_day = changed(CALIBRATED, recruitment={"points": ((20, 1),), "per_ha": 1000})
    integral = 0.00083 * 53.092 * 1.38 * (10**-0.1163 - 70**-0.1163) / 0.1163
    by_hand = 1000 * np.exp(-integral / (0.0416 * 1.225)) * 6e-9 * 70**3.071
    edge_alone = cells([[[0, 0, 0], [0, 0, 450], [0, 0, 550]]])
    for bay in (mapped(shore(30, marsh=0)), edge_alone):
        assert kg_ha(bay, forcing=steady(29), parameters=one_day) == pytest.approx(by_hand, 0.005)


def test_a_patch_keeps_its_own_salinity():
    bay = mapped(shore(96, marsh=0))
    zones = bay.salinity.zones.copy()
    zones[:, :, :5] = 1
    same_density = changed(CALIBRATED, recruitment={"open_water": (1, 1, 1)})
    split = run(replace(bay, salinity=replace(bay.salinity, zones=zones)), parameters=same_density)
    by_column = split.patches["production_kg_ha"].to_numpy().reshape(4, 4)
    alone = [kg_ha(bay, salinity=zone) for zone in ("low", "low", "high", "high")]
    np.testing.assert_allclose(by_column, [alone] * 4, rtol=1e-6)


@pytest.mark.parametrize("cell_m", [2, 10, 30])
def test_a_round_islands_shore_is_measured_on_any_cells(cell_m):
    x = np.arange(-600, 600, cell_m) + cell_m / 2
    bay = mapped(np.where(np.hypot(x, x[:, None]) < 400, MARSH, WATER), cell_m)
    blocks, length = sum_blocks(bay, None, CALIBRATED.marsh), 2 * np.pi * 400
    assert blocks.shore_m.sum() == pytest.approx(length, rel=0.06)
    assert blocks.near_ha.sum() == pytest.approx(length * 150 * 17 / 28 / 1e4, rel=0.06)


@pytest.mark.parametrize(("length", "degrees"), [(22, 0), (22, 30), (114, 0), (114, 45)])
def test_a_ridge_counts_by_its_distance_to_water_however_it_lies(length, degrees, monkeypatch):
    monkeypatch.setattr("spatial_shrimp.nursery.model.shore.TILE", 70)
    x, turn = np.arange(-80, 80) + 0.5, np.radians(degrees)
    along = x * np.cos(turn) + x[:, None] * np.sin(turn)
    across = x[:, None] * np.cos(turn) - x * np.sin(turn)
    ridge = (abs(along) < length / 2) & (abs(across) < 4)
    raised = np.where(ridge, 0.2, 9).astype(np.float32)
    blocks = sum_blocks(mapped(np.where(ridge, MARSH, WATER), 1), raised, CALIBRATED.marsh)
    inland = np.linspace(0, 4, 401)
    exact = np.trapezoid((2 * (length + 8) - 8 * inland) * np.exp(-inland / 10), inland)
    yardstick = 150 * 17 / 28 / 10
    assert 1e4 * blocks.near_ha.sum() / yardstick == pytest.approx(exact, rel=0.05)
    assert blocks.near_height.sum() == pytest.approx(0.2 * blocks.near_ha.sum(), rel=1e-4)


@pytest.mark.parametrize("spatial", ["patches", "classes"])
def test_the_same_marsh_cut_finer_yields_more(spatial):
    cuts = [marshes.islands(32 // across, across, 120) for across in (1, 2, 4, 16)]
    assert (np.diff([kg_ha(mapped(it), spatial=spatial) for it in cuts]) > 0).all()


def test_smaller_terrace_cells_add_more_to_a_field_but_less_for_each_hectare_built():
    fields = {
        f"{m} m": marshes.terraces(450 + 750 * i, 200, 520, m) for i, m in enumerate((30, 61, 122))
    }
    kinds = np.full((230, 700), WATER, np.uint8)
    kinds[:, :20] = MARSH
    projects = run(mapped(kinds, 4), marsh_restored=plans(**fields)).projects
    assert projects.sort_values("added_kg")["project"].tolist() == ["122 m", "61 m", "30 m"]
    assert projects["project"].tolist() == ["122 m", "61 m", "30 m"]


def test_ranking_narrow_ridges_on_coarse_cells_warns():
    two = plans(ridge=box(800, 200, 10, 200), island=box(800, 800, 100, 100))
    assert "narrow ridges of 'ridge' can" in warnings(run(mapped(shore()), marsh_restored=two))
    assert "narrow" not in warnings(run(mapped(shore(300), 5), marsh_restored=two))


def test_a_projects_height_is_not_passed_over_in_silence():
    bay, island = mapped(shore()), plans(island=box(800, 800, 100, 100))
    in_cm = kg_ha(bay, marsh_restored=island.assign(height_cm=160))
    assert in_cm == kg_ha(bay, marsh_restored=island, project_height=1.6)
    assert in_cm < kg_ha(bay, marsh_restored=island)
    unknown = run(bay, marsh_restored=island.assign(crest_elev=1.6))
    assert "`project_height='crest_elev'`" in warnings(unknown)
    with pytest.raises(InputError, match="need `elevation`"):
        run(bay, elevation_offset=0.3)


def test_part_of_a_growth_index_over_the_calibrated_curves_warns():
    bay, part = mapped(shore()), {"growth": {"high": [1, 0, -0.003]}}
    assert "centre_c, low, medium came from" in warnings(run(bay, parameters=part))
    assert not run(bay, parameters=part, preset="galveston-released-curves").warnings


def test_halving_the_patches_hardly_moves_the_total(ragged):
    assert kg_ha(ragged, patch_size=120) == pytest.approx(kg_ha(ragged), rel=0.01)


def test_the_map_the_patches_and_the_fates_add_up(ragged):
    result = run(ragged)
    year, kg = result.years.iloc[0], 1000 * result.years["production_tonnes"][0]
    assert float(result.to_xarray().sel(year="2011").sum()) / 100 == pytest.approx(kg, rel=1e-4)
    assert result.patches["production_kg"].sum() == pytest.approx(kg)
    assert year["deaths"] + year["emigrants"] + year["survivors"] == pytest.approx(year["recruits"])
    assert year["recruits"] == pytest.approx(62_400 * year["area_ha"])


def test_the_shore_outranks_edge_water_open_water_and_deep_marsh():
    row = run(mapped(shore())).to_xarray().sel(year="mean").to_numpy()[75]
    deep_marsh, at_shore, edge, open_water = row[[5, 39, 45, 120]]
    assert at_shore > edge > 3 * open_water > deep_marsh == 0


def with_pond(surround, west, width=20):
    """A bay in the east, and a pond whose own east side lies `80 - west - width` cells from it."""
    kinds = np.full((120, 160), surround, np.uint8)
    kinds[:, 80:], kinds[50:70, west : west + width] = WATER, WATER
    return kinds


@pytest.mark.parametrize(
    ("surround", "west", "cut_off_ha"),
    [(LAND, 10, 4), (LAND, 57, 4), (MARSH, 10, 4), (MARSH, 54, 0)],
)
def test_a_pond_is_cut_off_by_land_or_by_wide_marsh(surround, west, cut_off_ha):
    result = run(mapped(with_pond(surround, west)))
    assert result.years["cut_off_ha"][0] == pytest.approx(cut_off_ha)
    assert (result.to_xarray().to_numpy()[0, 60, west + 10] == 0) == bool(cut_off_ha)
    assert ("cut off from the bay" in " ".join(result.warnings + result.notes)) == bool(cut_off_ha)


def test_water_that_is_cut_off_changes_nothing_until_it_has_an_inlet():
    kinds = with_pond(LAND, 10)
    dry = np.where(np.arange(160) < 80, LAND, kinds)
    tonnes = [run(mapped(it)).years["production_tonnes"][0] for it in (kinds, dry)]
    assert tonnes[0] == pytest.approx(tonnes[1])
    joined = run(mapped(kinds), inlets=box(200, 600, 1, 1).centroid, crs=UTM).years
    assert joined["production_tonnes"][0] == pytest.approx(tonnes[1] * (96 + 4) / 96)


def test_a_bridge_is_told_from_a_dike():
    channel, basin = np.full((2, 120, 160), LAND, np.uint8)
    channel[45:75, 5:76], channel[57:63, 10:76] = MARSH, WATER
    basin[20:100, 40:76], basin[30:90, 50:76] = MARSH, WATER
    channel[:, 80:] = basin[:, 80:] = WATER
    cut_off = [run(mapped(it)).years["cut_off_ha"][0] for it in (channel, basin)]
    assert cut_off == pytest.approx([0, 15.6])


def test_each_marsh_floods_by_its_own_height(tmp_path):
    kinds = shore(192, marsh=24)
    kinds[:, -24:] = MARSH
    bay, raised = mapped(kinds), np.where(np.arange(192) < 96, -0.03, 0.07)
    patches = run(bay, elevation=heights(tmp_path, bay, EDGE_M + raised)).patches
    by_column = patches["production_kg"].to_numpy().reshape(8, 8).sum(axis=0)
    for half, metres in ((by_column[:4], -0.03), (by_column[4:], 0.07)):
        level = run(bay, marsh_edge=EDGE_M + metres).years["production_tonnes"][0]
        assert half.sum() == pytest.approx(500 * level, rel=0.003)


def test_heights_in_feet_or_on_another_datum_are_refused_until_that_is_said(tmp_path):
    bay = mapped(shore())
    feet = heights(tmp_path, bay, EDGE_M / 0.3048, "one.tif")
    lower = heights(tmp_path, bay, EDGE_M - 1.3, "two.tif")
    with pytest.raises(InputError, match="would fit if they were in feet"):
        run(bay, elevation=feet)
    with pytest.raises(InputError, match=r"edge at 0\.18 m.*`elevation_offset`"):
        run(bay, elevation=lower)
    right = [
        kg_ha(bay, elevation=feet, elevation_unit="ft"),
        kg_ha(bay, elevation=heights(tmp_path, bay, EDGE_M / 0.3048, unit="ft")),
        kg_ha(bay, elevation=lower, elevation_offset=1.3),
    ]
    assert right == pytest.approx([kg_ha(bay)] * 3, rel=1e-4)


def test_low_marsh_drowns_and_the_edge_moves_inland(tmp_path):
    bay = mapped(shore())
    elevation = heights(tmp_path, bay, EDGE_M + np.where(np.arange(150) < 15, 0.4, 0))
    risen = run(bay, elevation=elevation, sea_level=0.5, accretion=0.1)
    assert risen.years["drowned_ha"][0] == pytest.approx(25 * 1.5)
    assert "37.5 ha of marsh is flooded over 95%" in warnings(risen)
    # What is left stands to the tide as the old edge did.
    assert risen.years["production_kg_ha"][0] == pytest.approx(kg_ha(mapped(shore(marsh=15))), 1e-4)
    keeping_up = run(bay, elevation=elevation, sea_level=0.5, accretion=0.5).years
    assert keeping_up["change_percent"][0] == pytest.approx(0, abs=1e-6)


def test_a_rise_helps_at_first_and_three_metres_leave_open_water():
    bay = mapped(shore())
    for given in (bay, CellMaps.of(bay).table()):
        rises = {"sea_level": [0.05, 0.25, 3]}
        tried = shrimp.compare_scenarios(given, WEATHER, vary=rises, expected=True).scenarios
        assert tried["change_percent"][1] > 0 > tried["change_percent"][3]
        assert tried["drowned_ha"][1] == 0 < tried["drowned_ha"][2] < tried["drowned_ha"][3] == 60
        assert tried["production_kg_ha"][3] == pytest.approx(kg_ha(mapped(shore(marsh=0))), 0.01)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"sea_level": 3, "marsh_use": "fixed"}, "under water 100% of the time"),
        ({"sea_level": -0.4}, "outside the model's range"),
        ({"scale": {"air": 1.5}}, "heat kills no shrimp"),
        ({"scale": {"mortality": 0.1}}, "far from those that were measured"),
    ],
)
def test_a_scenario_outside_the_models_range_is_warned_of(change, words):
    assert words in warnings(run(cells(), **change))


def test_projects_are_ranked_by_what_each_adds_alone():
    bay = mapped(shore(200, 20), years=(2010, 2011, 2012))
    ridge = shapely.MultiPolygon([box(700, 200 + 50 * row, 400, 10) for row in range(4)])
    shapes = {"block": box(1500, 300, 200, 200), "ridges": ridge}
    shapes["sunken"] = shapely.affinity.translate(ridge, 0, -700)
    shapes["high"] = shapely.affinity.translate(ridge, 0, -1300)
    candidates = plans(**shapes).assign(height_m=[None, EDGE_M, EDGE_M - 0.3, EDGE_M + 0.15])
    result = run(bay, marsh_restored=candidates)
    projects = result.projects.set_index("project")
    assert projects.index.tolist() == ["ridges", "high", "block", "sunken"]
    assert projects["built_ha"].tolist() == pytest.approx([1.6, 1.6, 4, 1.6])
    assert projects.loc["sunken", "added_kg"] == pytest.approx(0, abs=1e-6)
    assert "'sunken' lies so low that 100% of it drowns" in warnings(result)
    assert "'ridges' adds the most" in result.answer

    alone = run(bay, marsh_restored=ridge, crs=UTM).years
    each = (alone["production_kg_ha"] - alone["baseline_kg_ha"]) * alone["area_ha"] / 1.6
    columns = ["added_kg_per_ha_built", "sd_over_years", "lowest_year", "highest_year"]
    by_hand = [each.mean(), each.std(), each.min(), each.max()]
    assert projects.loc["ridges", columns].tolist() == pytest.approx(by_hand)
    assert projects.loc["ridges", "with_new_recruits"] > by_hand[0]


def test_a_project_on_dry_land_is_told_of():
    result = run(mapped(with_pond(LAND, 10)), marsh_restored=plans(field=box(400, 100, 100, 100)))
    assert "'field' adds no shore" in warnings(result)


@pytest.mark.parametrize(
    ("more", "words"),
    [
        (
            {"marsh_restored": plans(a=box(900, 0, 90, 90), b=box(9500, 0, 90, 90))},
            "'b' lies outside the bay, 8.0 km",
        ),
        ({"marsh_restored": plans(a=box(0, 0, 90, 90))}, "'a' is marsh already"),
        ({"marsh_restored": plans(a=box(900, 0, 2, 2))}, "too small for the map's cells"),
        ({"marsh_restored": plans(a=box(900, 0, 90, 90)), "project_height": 4.8}, "tide's datum"),
        ({"marsh_lost": plans(a=box(900, 0, 90, 90))}, "hold no marsh"),
        ({"spatial": "patches", "marsh_use": "fixed"}, "no meaning"),
        ({"elevation": np.zeros((150, 150))}, "path of a raster"),
        ({"scenario": {"growth": 1.1}}, "must be a Scenario"),
        ({"tide": pd.Series([1.0])}, "not both"),
    ],
)
def test_mistakes_are_refused_with_their_cause(more, words):
    with pytest.raises(InputError, match=words):
        run(mapped(shore()), **more)


def test_jacksonville_is_high_along_its_creeks(shared):
    folder = shared / "jacksonville"
    bay = shrimp.map_habitat(
        folder / "ccap.tif",
        folder / "depth_madeup.tif",
        depth_unit="m",
        salinity=folder / "sal_madeup.csv",
        years=2011,
    )
    result = run(bay)
    values, marsh = result.to_xarray().to_numpy()[0], bay.habitat == 1
    to_water = distance_transform_edt(bay.cover <= 1) * bay.grid.cell_size
    at_shore, deep = values[marsh & (to_water < 40)], values[marsh & (to_water > 200)]
    assert at_shore.mean() > values[bay.habitat == 2].mean() > 4 * values[bay.habitat == 3].mean()
    assert deep.max() == 0
    tonnes = np.nansum(values, dtype=float) * bay.grid.cell_area / 1e7
    assert tonnes == pytest.approx(result.years["production_tonnes"][0], rel=1e-4)


def test_the_shore_is_compiled_once_for_maps_of_any_type_and_layout():
    bay = mapped(shore())
    turned = replace(
        bay, habitat=np.asfortranarray(bay.habitat), cover=bay.cover.astype(np.int64, order="F")
    )
    plain = sum_blocks(bay, None, CALIBRATED.marsh)
    assert np.array_equal(plain, sum_blocks(turned, np.zeros(bay.grid.shape), CALIBRATED.marsh))
    assert len(_sum_cells.signatures) == 1
