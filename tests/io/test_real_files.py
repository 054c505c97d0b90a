"""Files as agencies and instruments export them."""

import pandas as pd
import pytest
import shapely
from numpy.testing import assert_allclose

from spatial_shrimp.errors import InputError
from spatial_shrimp.io.geo.points import read_points
from spatial_shrimp.io.geo.vectors import read_vector
from spatial_shrimp.io.tables.read import read_table


def test_the_seine_workbook_agrees_with_pandas(shared, source):
    path = shared / "formats" / "tpwd_seines.xlsx"
    table = read_points(source(path, crs="EPSG:4269"))
    peer = pd.read_excel(path).dropna(subset=["X", "Y"])
    assert len(table) == len(peer) > 8000
    assert_allclose(shapely.get_coordinates(table.geometry), peer[["X", "Y"]], rtol=1e-15)
    for column in peer.select_dtypes("number"):
        assert_allclose(table.numbers(column), peer[column], rtol=1e-15)
    assert (table.dates("date") == pd.to_datetime(peer["DATE"]).dt.round("s")).all()


def test_the_walked_loop_encloses_its_known_area(shared, source, warned):
    tracks = read_vector(source(shared / "formats" / "walked_tracks.gpx"), "polygon")
    assert len(tracks) == 7 and "1 track with fewer than two points" in warned[0]
    assert set(tracks.labels("year")) == {"2010"}
    (loop,) = tracks.groups("name")["ACTIVE LOG #2"].geometry.to_crs(32633)
    assert shapely.make_valid(shapely.Polygon(loop)).area == pytest.approx(150_803, abs=1)


def test_stations_under_their_own_names(shared, source):
    stations = read_points(source(shared / "nephrops" / "stations.csv"))
    assert list(stations.groups("year")) == [str(year) for year in range(2013, 2021)]
    with pytest.raises(InputError, match="EPSG:4326"):
        read_points(source(shared / "wadden" / "sibes_2019.csv"))


def test_a_logger_with_a_title_line(shared, source):
    table = read_table(source(shared / "formats" / "hobo_logger.csv"))
    assert table.dates(table.columns[0])[0] == pd.Timestamp("2017-07-26 17:00")
    assert table.numbers(table.columns[2])[0] == 19.282
