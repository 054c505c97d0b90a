"""Users' text stays text, and a failed write never looks finished."""

import csv

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import shapely

from spatial_shrimp.io.geo.points import read_points
from spatial_shrimp.io.tables.read import read_table
from spatial_shrimp.io.writers import safe_name, write_csv, write_gpx, write_layer

AWKWARD = ["=1+1", "+A1", "-bed", "@SUM(A1)", "'=kept", "a;=1+1", '<b>&"Baía"', "-5"]


def sites(**fields):
    count = len(next(iter(fields.values())))
    return gpd.GeoDataFrame(fields, geometry=[shapely.Point(417000, 4941000)] * count, crs=32610)


def test_no_cell_is_a_formula_and_our_reader_restores_each(source):
    made = source("out.csv")
    write_csv(made.path, pd.DataFrame({"=name": AWKWARD, "change": -1.5}))
    assert made.path.read_bytes().startswith(b"\xef\xbb\xbf")
    rows = list(csv.reader(made.path.read_text("utf-8-sig").splitlines()))
    assert [name for name, _ in rows if name[0] in "=+-@"] == ["-5"]
    assert {change for _, change in rows[1:]} == {"-1.5"}
    assert read_table(made).labels("=name").tolist() == AWKWARD


def test_a_plain_table_is_plain_text(tmp_path):
    write_csv(tmp_path / "out.csv", pd.DataFrame({"site": ["A", None], "n": [None, 0.1 + 0.2]}))
    assert (tmp_path / "out.csv").read_text() == "site,n\nA,\n,0.30000000000000004\n"


def test_layer_and_field_names_are_made_safe(source):
    made = source("out.gpkg")
    frame = sites(**{"fid": ["a", "a"], "n": 1, "N": 2, "geom": 3, 'say "x"': "=1"})
    write_layer(made.path, frame, layer='gpkg_"; drop/x')
    write_layer(made.path, frame[:0], layer="none")
    assert pyogrio.list_layers(made.path)[:, 0].tolist() == ["_gpkg__drop_x", "none"]
    table = read_points(source("out.gpkg", layer="_gpkg__drop_x"))
    assert table.columns == ["fid_2", "n", "N_2", "geom_2", "say _x_"]
    assert table.labels("say _x_").tolist() == ["=1", "=1"]


@pytest.mark.parametrize(
    ("text", "name"), [("../a b", "a_b"), ("CON", "CON_"), ("??", "unnamed"), ("Baía", "Baía")]
)
def test_safe_names(text, name):
    assert safe_name(text) == name


def test_a_folder_with_an_exclamation_mark_gets_its_layers(source, tmp_path):
    (tmp_path / "new!").mkdir()
    for layer in ("a", "b"):
        write_layer(tmp_path / "new!/out.gpkg", sites(n=[1]), layer)
    assert len(read_points(source("new!/out.gpkg", layer="a"))) == 1


def test_gdal_reads_our_waypoints(tmp_path):
    frame = sites(site=[*AWKWARD, "bell\a"])
    write_gpx(tmp_path / "out.gpx", frame, "site")
    back = gpd.read_file(tmp_path / "out.gpx", layer="waypoints")
    assert back["name"].tolist() == [*AWKWARD, "bell"]
    assert back.to_crs(frame.crs).distance(frame).max() < 0.01


def test_a_full_disk_raises_and_leaves_no_file(child):
    """A cap on the size of files fails each writer at many places, from first byte to last."""
    outcomes = child("""
        import resource, signal, sys
        from pathlib import Path
        import geopandas as gpd, numpy as np, shapely
        from spatial_shrimp.io.geo.geotiff import write_raster
        from spatial_shrimp.io.writers import write_csv, write_gpx, write_layer
        from spatial_shrimp.spatial.grid import Grid

        cells = np.random.default_rng(1).random((300, 300))
        frame = gpd.GeoDataFrame({"n": cells[0]}, geometry=shapely.points(cells[:, :2]), crs=4326)
        grid = Grid(frame.crs, 0, 0, 0.01, 300, 300)
        writers = {
            "a.csv": lambda path: write_csv(path, frame),
            "a.gpx": lambda path: write_gpx(path, frame, "n"),
            "a.gpkg": lambda path: write_layer(path, frame),
            "a.tif": lambda path: write_raster(path, grid, {"a": cells, "b": cells}),
        }
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        free = resource.getrlimit(resource.RLIMIT_FSIZE)
        for name, write in writers.items():
            path = Path(sys.argv[1], name)
            write(path)
            size = path.stat().st_size
            for room in [*range(0, size, size // 20 + 1), size - 1000, size - 1]:
                path.unlink(missing_ok=True)
                resource.setrlimit(resource.RLIMIT_FSIZE, (room, free[1]))
                try:
                    write(path)
                    print(name, "passed for finished in", room, "of", size)
                except OSError:
                    print(name, "left" if list(path.parent.iterdir()) else "refused")
                resource.setrlimit(resource.RLIMIT_FSIZE, free)
            path.unlink(missing_ok=True)
    """)
    assert set(outcomes) == {f"a.{kind} refused" for kind in ("csv", "gpx", "gpkg", "tif")}


def test_the_same_layer_gives_the_same_bytes(tmp_path):
    for name in ("a.gpkg", "b.gpkg"):
        write_layer(tmp_path / name, sites(n=[1, 2]), "sites")
    assert (tmp_path / "a.gpkg").read_bytes() == (tmp_path / "b.gpkg").read_bytes()
