"""Vector files."""

import json
import zipfile

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import shapely
from pyproj import CRS

from spatial_shrimp.errors import InputError
from spatial_shrimp.io.geo.points import read_points
from spatial_shrimp.io.geo.vectors import read_vector
from spatial_shrimp.io.tables.read import read_cells, read_table

BED = shapely.box(-124.05, 44.61, -124.04, 44.62)
SITE = shapely.Point(-124.045, 44.615)
RING = "<LinearRing><coordinates>{}</coordinates></LinearRing>"
KML = f"""<kml xmlns="http://www.opengis.net/kml/2.2"><Document>
<Folder><name>2019</name><Placemark><name>old</name><MultiGeometry>
  <Point><coordinates>1,1</coordinates></Point>
  <Polygon><outerBoundaryIs>{RING.format("0,0,9 4,0,9 4,4,9 0,4,9 0,0,9")}</outerBoundaryIs>
  <innerBoundaryIs>{RING.format("1,1 2, 1 2,2 1,2")}</innerBoundaryIs></Polygon>
</MultiGeometry></Placemark></Folder>
<Folder><name>2020</name><Placemark><name>new</name>
  <Polygon><outerBoundaryIs>{RING.format("0,0 2,0 2,2 0,0")}</outerBoundaryIs></Polygon>
</Placemark></Folder>
<Folder><name>Sites</name><Placemark><Point><coordinates>3,2,0</coordinates></Point>
  <ExtendedData><Data name="count"><value>7</value></Data></ExtendedData>
</Placemark></Folder></Document></kml>"""
GPX = """<gpx xmlns="http://www.topografix.com/GPX/1/1"><wpt lon="5" lat="6"><name>007</name></wpt>
<rte><name>plan</name><rtept lon="0" lat="0"/><rtept lon="9" lat="0"/></rte>
<trk><name>walk</name>
<trkseg><trkpt lon="0" lat="0"/><trkpt lon="1" lat="0"><time>2019-06-01T10:00:00Z</time></trkpt>
</trkseg><trkseg><trkpt lon="1" lat="1"/><trkpt lon="1" lat="3"/></trkseg></trk></gpx>"""


@pytest.fixture
def layer(source):
    def save(name, shapes, /, crs="EPSG:4326", layer=None, **fields):
        made = source(name)
        gpd.GeoDataFrame(fields, geometry=shapes, crs=crs).to_file(made.path, layer=layer)
        return made

    return save


def zipped(source, pattern, name="all.zip"):
    made = source(name)
    with zipfile.ZipFile(made.path, "w") as archive:
        for path in made.path.parent.glob(pattern):
            archive.write(path, f"survey/{path.name}")
            archive.writestr(f"__MACOSX/survey/._{path.name}", "resource fork")
    return made


@pytest.mark.parametrize("name", ["b", "é #1!;2"])
@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "kml", "fgb"])
def test_each_format_gives_the_same_flat_shape(source, tmp_path, name, suffix):
    frame = gpd.GeoDataFrame({"name": ["Baía"]}, geometry=[shapely.force_3d(BED, 2)], crs=4326)
    frame.to_file(tmp_path / f"made.{suffix}", driver="KML" if suffix == "kml" else None)
    for path in list(tmp_path.iterdir()):
        path.rename(tmp_path / (name + path.suffix.upper()))
    made = source(f"{name}.{suffix.upper()}")
    table = read_vector(made, "polygon")
    assert table.geometry[0].equals(BED) and not table.geometry[0].has_z
    assert table.geometry.crs.equals("EPSG:4326", ignore_axis_order=True)
    assert table.labels("name").tolist() == ["Baía"]


def test_measures_are_dropped(source):
    made = source("m.gpkg")
    wkb = shapely.to_wkb([shapely.from_wkt("POINT ZM (1 2 3 4)")], flavor="iso")
    pyogrio.raw.write(made.path, wkb, [], [], geometry_type="Unknown", crs="EPSG:4326")
    assert read_points(made).geometry[0].wkt == "POINT (1 2)"


def test_the_only_layer_of_the_wanted_kind_is_chosen(layer, source):
    layer("a.gpkg", [SITE], layer="sites")
    made = layer("a.gpkg", [BED], layer="bed")
    assert read_vector(made, "polygon").geometry[0].equals(BED)
    assert read_points(made).geometry[0].equals(SITE)
    layer("a.gpkg", [BED, BED], layer="other")
    with pytest.raises(InputError, match=r"bed, other.*`layer='sites=NAME'`"):
        read_vector(made, "polygon")
    assert len(read_vector(source("a.gpkg", layer="Other"), "polygon")) == 2
    with pytest.raises(InputError, match="Did you mean 'other'"):
        read_vector(source("a.gpkg", layer="othre"))


def test_a_zip_of_shapefiles(layer, source):
    layer("bed.shp", [BED])
    layer("sites.shp", [SITE])
    made = zipped(source, "[bs]*.*")
    assert read_vector(made, "polygon").geometry[0].equals(BED)
    assert read_points(made).geometry[0].equals(SITE)


def test_a_file_geodatabase(source):
    made = source("wetlands.gdb")
    gpd.GeoDataFrame(geometry=[BED], crs=4326).to_file(made.path, driver="OpenFileGDB")
    assert read_vector(made, "polygon").geometry[0].bounds == pytest.approx(BED.bounds)


def test_a_shapefile_with_no_prj_names_the_file_and_the_option(layer, source):
    made = layer("bed.shp", [BED])
    made.path.with_suffix(".prj").unlink()
    with pytest.raises(InputError, match=r"bed.shp has no .prj.*`crs"):
        read_vector(made)
    assert read_vector(source("bed.shp", crs="EPSG:4269")).geometry.crs.to_epsg() == 4269


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_shapefile_with_no_cpg_keeps_its_accents(source, encoding):
    made = source("b.shp")
    frame = gpd.GeoDataFrame({"name": ["Baía"]}, geometry=[BED], crs=4326)
    frame.to_file(made.path, encoding=encoding)
    made.path.with_suffix(".cpg").unlink()
    assert read_vector(made).labels("name").tolist() == ["Baía"]


@pytest.mark.parametrize("part", [".shp", ".shx", ".dbf"])
def test_a_shapefile_cut_short_is_refused(layer, part):
    made = layer("b.shp", [SITE] * 50, n=range(50))
    path = made.path.with_suffix(part)
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(InputError, match=r"b\.shp"):
        read_points(made)


def test_one_crs_spelled_two_ways_is_one(layer):
    square = [shapely.box(417000, 4941000, 417010, 4941010)]
    spellings = {"a.shp": CRS(32610).to_wkt("WKT1_ESRI"), "b.gpkg": "EPSG:32610+5703"}
    for name, crs in spellings.items():
        assert read_vector(layer(name, square, crs)).geometry.crs == CRS(32610)


@pytest.mark.parametrize("name", ["e.gpkg", "e.shp", "e.geojson"])
def test_no_features_is_a_clear_error(layer, name):
    with pytest.raises(InputError, match=f"{name} has no features"):
        read_vector(layer(name, []), "polygon")


def test_empty_and_stray_shapes_are_left_out_with_a_warning(layer, warned):
    shapes = [shapely.Polygon(), shapely.MultiPolygon([BED]), None, SITE]
    table = read_vector(layer("a.gpkg", shapes, n=[1, 2, 3, 4]), "polygon")
    assert table.numbers("n").tolist() == [2]
    assert "rows 1, 3" in warned[0] and "row 4" in warned[1]


def test_a_feature_is_never_taken_for_a_total_or_a_note(layer):
    names = ["A", "Total", "the north end"]
    assert len(read_vector(layer("a.gpkg", [BED] * 3, name=names, n=[1, 2, None]))) == 3


def test_sites_are_single_points(layer):
    assert read_points(layer("a.gpkg", [shapely.MultiPoint([SITE])])).geometry[0] == SITE
    with pytest.raises(InputError, match="row 1: this is a Polygon"):
        read_points(layer("b.gpkg", [BED]))


def test_metres_labelled_as_degrees(layer, source):
    made = layer("a.geojson", [shapely.Point(417000, 4941000)])
    with pytest.raises(InputError, match="metres labelled as degrees"):
        read_points(made)
    assert read_points(source("a.geojson", crs="EPSG:32610")).geometry.crs.to_epsg() == 32610


def test_kml_folders(source, warned):
    table = read_vector(source("a.kml", KML), "polygon")
    assert shapely.area(table.geometry.to_numpy()).tolist() == [15, 2]
    assert table.labels("folder").tolist() == ["2019", "2020"]
    assert "2019, 2020 were read together" in warned[0]
    assert read_vector(source("a.kml", layer="2020")).labels("name").tolist() == ["new"]
    assert read_points(zipped(source, "a.kml", "a.kmz")).numbers("count").tolist() == [7]


def test_gpx_gives_what_the_tool_prefers(source):
    walk = read_vector(source("a.gpx", GPX), "polygon")
    assert (walk.labels("name")[0], walk.labels("year")[0]) == ("walk", "2019")
    assert walk.geometry[0].length == 3
    assert read_points(source("a.gpx")).labels("name").tolist() == ["007"]
    assert read_vector(source("a.gpx", layer="routes"), "line").geometry[0].length == 9


@pytest.mark.parametrize(
    "fields",
    [
        {"site": ["007", "B"], "n": [1.234, None]},
        {"fid": [5, 9], "site": ["007", "B"], "n": [1.234, None]},
        {"site": ["007", "B", "Total"], "n": ["1,2340", "NA", "1,2340"]},
        {"Survey": ["site", "007", "B"], "field_2": ["n", "1.234", None]},
    ],
)
def test_a_table_handed_over_by_a_gis_reads_like_its_csv(source, fields):
    made = source("t.gpkg")
    pyogrio.write_dataframe(pd.DataFrame(fields), made.path)
    table = read_table(made)
    assert (table.columns, table.geometry) == (["site", "n"], None)
    assert table.labels("site").tolist() == ["007", "B"]
    assert table.drop_blank("n").numbers("n").tolist() == [1.234]
    assert len(read_cells(made)[0]) == 2
    if "fid" in fields:
        assert table.labels("fid").tolist() == ["5", "9"]


def test_a_layer_with_no_geometry_gives_points_from_its_columns(source):
    made = source("t.gpkg")
    pyogrio.write_dataframe(pd.DataFrame({"lon": [-124.045], "lat": [44.615]}), made.path)
    assert read_points(made).geometry[0] == SITE


@pytest.mark.parametrize("suffix", ["vrt", "gpkg", "shp", "geojson", "kml", "gpx", "fgb", "csv"])
def test_a_pointer_to_another_file_is_not_followed(layer, source, suffix):
    other = layer("other.gpkg", [BED]).path
    pointer = (
        f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    with pytest.raises(InputError):
        read_vector(source(f"a.{suffix}", pointer))


def test_entities_and_linked_crss_are_not_followed(source):
    other = source("other.txt", "text").path.as_uri()
    entity = f'<!DOCTYPE gpx [<!ENTITY e SYSTEM "{other}">]>' + GPX.replace("007", "&e;")
    with pytest.raises(InputError, match="entities"):
        read_points(source("a.gpx", entity))
    crs = {"type": "link", "properties": {"href": other}}
    with pytest.raises(InputError, match="link"):
        read_points(source("a.geojson", json.dumps(SITE.__geo_interface__ | {"crs": crs})))


@pytest.mark.parametrize("kind", ["feature", "Feature.", None])
def test_a_feature_that_gdal_would_skip_is_refused(source, kind):
    features = [
        {"type": it, "properties": {}, "geometry": SITE.__geo_interface__}
        for it in ("Feature", kind)
    ]
    made = source("a.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
    with pytest.raises(InputError, match="in 1 of its features"):
        read_points(made)


def test_geojson_with_numbers_and_text_in_one_field(source):
    features = [
        {"type": "Feature", "properties": {"n": n}, "geometry": SITE.__geo_interface__}
        for n in (1, "NA", 2.5, "3", None)
    ]
    made = source("a.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
    assert read_points(made).drop_blank("n").numbers("n").tolist() == [1, 2.5, 3]
