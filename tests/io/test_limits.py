"""Input past a limit is refused before it can use much memory or time."""

import sqlite3
import struct
import sys
import zipfile
from contextlib import closing

import geopandas as gpd
import openpyxl
import pytest
import rasterio
import shapely
from affine import Affine

from spatial_shrimp.errors import InputError
from spatial_shrimp.io import limits
from spatial_shrimp.io.geo.vectors import read_vector


def declare_unpacked_size(path, member, size):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(member, "0")
        archive.getinfo(member).file_size = size


def lengthen(path, size):
    with path.open("ab") as file:
        file.truncate(size)


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are those of Linux")
def test_each_refusal_comes_under_a_cap_on_memory_and_time(tmp_path, child):
    (tmp_path / "rows.csv").write_bytes(b"a,b\n" + b"1,2\n" * limits.MAX_ROWS)
    (tmp_path / "columns.csv").write_bytes(b"a,b\n1,2\n" + b"1," * 1_000_000)
    (tmp_path / "line.csv").write_bytes(b"12," * 10_000_000)
    (tmp_path / "elements.gpx").write_bytes(b"<gpx>" + b"<a/>" * 5_000_001)
    lengthen(tmp_path / "bytes.csv", limits.MAX_TEXT_BYTES + 1)
    declare_unpacked_size(tmp_path / "unpacked.zip", "a.shp", limits.MAX_ZIP_BYTES + 1)
    declare_unpacked_size(tmp_path / "unpacked.xlsx", "xl/workbook.xml", 10**9)
    (tmp_path / "vertices.shp").write_bytes(struct.pack(">i", 9994))
    lengthen(tmp_path / "vertices.shp", 33 * limits.MAX_VERTICES)
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "corner.xlsx")
    huge = {"width": 100_000, "height": 100_000, "count": 1, "dtype": "uint8", "sparse_ok": True}
    place = {"crs": "EPSG:32610", "transform": Affine.scale(2, -2), "tiled": True}
    rasterio.open(tmp_path / "cells.tif", "w", **huge, **place).close()

    lines = child("""
        import resource, sys
        from pathlib import Path
        import spatial_shrimp.io.geo.layers, spatial_shrimp.io.tables.workbooks
        from spatial_shrimp.errors import InputError
        from spatial_shrimp.io.geo.rasters import open_raster
        from spatial_shrimp.io.source import Source
        from spatial_shrimp.io.geo.vectors import read_vector

        held = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (held + 300_000_000,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
        for path in sorted(Path(sys.argv[1]).iterdir()):
            try:
                (open_raster if path.suffix == ".tif" else read_vector)(Source(path))
            except InputError as error:
                print(error)
    """)
    assert [line.partition(". ")[0].split(" is past the limit of ") for line in lines] == [
        ["bytes.csv", "500 MB"],
        ["cells.tif", "2,000,000,000 cells"],
        ["columns.csv", "2,000 columns"],
        ["corner.xlsx", "2,000 columns"],
        ["elements.gpx", "5,000,000 XML elements"],
        ["line.csv", "10 MB in one row"],
        ["rows.csv", "5,000,000 rows"],
        ["unpacked.xlsx", "200 MB unpacked"],
        ["unpacked.zip", "2,000 MB unpacked"],
        ["vertices.shp", "20,000,000 vertices"],
    ]


@pytest.mark.parametrize("name", ["a.gpkg", "a.geojson", "a.shp"])
def test_vertices_are_counted_exactly(source, monkeypatch, name):
    made = source(name)
    gpd.GeoSeries([shapely.Point(0, 0).buffer(1, quad_segs=25)], crs=4326).to_file(made.path)
    monkeypatch.setattr(limits, "MAX_VERTICES", 101)
    assert len(read_vector(made)) == 1
    monkeypatch.setattr(limits, "MAX_VERTICES", 100)
    with pytest.raises(InputError, match="100 vertices"):
        read_vector(made)


def test_a_geopackage_is_measured_before_its_shapes_are_read(source, monkeypatch):
    made = source("a.gpkg")
    gpd.GeoSeries([shapely.Point(0, 0)], crs=4326).to_file(made.path, SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(made.path)) as database, database:
        database.execute("UPDATE a SET geom = zeroblob(10000)")
    monkeypatch.setattr(limits, "MAX_VERTICES", 100)
    with pytest.raises(InputError, match="100 vertices"):
        read_vector(made)


def test_a_zip_that_understates_its_size_is_not_unpacked(source):
    made = source("a.zip")
    with zipfile.ZipFile(made.path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.shp", bytes(1_000_000))
        archive.getinfo("a.shp").file_size = 10
    with pytest.raises(InputError, match="damaged"):
        read_vector(made)
