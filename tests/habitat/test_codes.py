"""Inventory codes with their flooding, and NOAA's C-CAP land cover."""

import shutil

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from pyproj import Geod

import spatial_shrimp as shrimp
from spatial_shrimp.habitat.model.regimes import flooding_of
from spatial_shrimp.habitat.read.codes import read_mapping
from spatial_shrimp.io.source import Source


@pytest.fixture(scope="module")
def cases(shared):
    return shared.parent / "cases" / "nursery"


@pytest.mark.parametrize(
    ("flooding", "codes"),
    [
        ("regular", ["E2EM1N", "e2em1/usn", "E2EM1Ns", "E1UBLx", "E2USM", "E2EM1N6", "R1UBV"]),
        ("irregular", ["E2EM1P", "E2EM5/1Pd", "E2EM1/SS1P", "E2USP", "R1USR"]),
        ("diked", ["E2EM1Ph", "E2EM1NH", "E1UBLh", "E2EM1N6h", "E2EM1Nm", "E2EM1Kx"]),
        (None, ["E2EM", "E2EM1", "E2EMU", "marsh", "18", "PEM1C"]),
    ],
)
def test_a_codes_letters_tell_its_flooding(flooding, codes):
    assert {flooding_of(code) for code in codes} == {flooding}


@pytest.mark.parametrize(
    ("regimes", "marsh_ha", "water_ha"),
    [(None, 30, 30), ("tidal", 30, 30), ("regular", 10, 30), ("all", 40, 50)],
)
def test_ten_strips_of_ten_hectares(cases, regimes, marsh_ha, water_ha):
    layers = cases / "nwi-regimes" / "nwi.geojson", cases / "common" / "depth.tif"
    result = shrimp.map_habitat(*layers, depth_unit="m", cell_size=10, regimes=regimes)
    marsh, edge, open_water = result.records()
    assert (marsh["area_ha"], edge["area_ha"] + open_water["area_ha"]) == (marsh_ha, water_ha)
    assert [marsh[f"{it}_ha"] for it in ("regular", "irregular", "diked")] == [10, 20, 10]
    assert "20.0 ha of irregularly flooded marsh" in " ".join(result.notes + result.warnings)
    assert bool(result.warnings) == (regimes is None)


def test_hectares_of_codes_are_those_inside_the_bay(cases):
    layer = gpd.read_file(cases / "nwi-regimes" / "nwi.geojson")
    south = gpd.GeoSeries([shapely.box(310_000, 3_240_000, 311_000, 3_240_250)], crs=layer.crs)
    assert set(shrimp.map_habitat(layer, bay=south, cell_size=10).codes["area_ha"]) == {2.5}


def test_ccap_is_known_by_its_name_or_when_it_is_named(cases, tmp_path):
    path = cases / "ccap-documented-codes" / "ccap.tif"
    result = shrimp.map_habitat(path, assume_shallow=True)
    assert sum(result.area_ha.values()) == pytest.approx(9.95 + 10 + 40 + 30)
    assert result.warnings == ()
    unnamed = shutil.copy(path, tmp_path / "cover.tif")
    with pytest.raises(shrimp.InputError, match="code_set='ccap'"):
        shrimp.map_habitat(unnamed)
    assert (
        shrimp.map_habitat(unnamed, code_set="ccap", assume_shallow=True).area_ha == result.area_ha
    )


def test_own_codes_that_are_not_ccaps_are_reported_by_area(cases):
    path, own = cases / "ccap-documented-codes" / "ccap.tif", {"marsh": 18, "water": [21, 22]}
    assert "'22' (9.90 ha) counted as water" in shrimp.map_habitat(path, **own).warnings[0]
    unexplained = shrimp.map_habitat(path, code_set="nwi", **own).warnings[0]
    assert "'23' (30.00 ha), '19' (10.00 ha)" in unexplained


def test_jacksonville_needs_no_codes_and_no_depth(shared, tmp_path):
    path = shutil.copy(shared / "jacksonville" / "ccap.tif", tmp_path / "known_by_its_colours.tif")
    result = shrimp.map_habitat(path)
    with rasterio.open(path) as file:
        classes, (west, south, east, north) = file.read(1), file.bounds
    whole = Geod(ellps="WGS84").polygon_area_perimeter(
        [west, east, east, west], [south, south, north, north]
    )[0]
    assert result.area_ha["marsh"] == pytest.approx(np.mean(classes == 18) * whole / 1e4, rel=0.005)
    assert result.area_ha["open"] == 0
    water_ha = np.mean(np.isin(classes, (19, 21))) * whole / 1e4
    shallow = shrimp.map_habitat(path, assume_shallow=True).area_ha
    assert shallow["edge"] == result.area_ha["edge"]
    assert shallow["edge"] + shallow["open"] == pytest.approx(water_ha, rel=0.005)
    assert f"{shallow['open']:,.0f} ha of water were left out" in result.warnings[0]


def test_a_mapping_with_no_column_names_is_refused(tmp_path):
    path = tmp_path / "mapping.csv"
    path.write_text("Spartina,marsh\nLagoon,water\nJuncus,marsh\n")
    with pytest.raises(shrimp.InputError, match="has no column names"):
        read_mapping(Source(path))
