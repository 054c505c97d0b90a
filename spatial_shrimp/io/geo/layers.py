"""Choose and read one layer of a vector file.

GDAL picks a driver by a file's content, and some drivers follow pointers to other files or to
the network. So a file reaches GDAL only when its content is what its name promises.
"""

import json
import re
import sqlite3
import tempfile
import warnings
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely
from geopandas import GeoSeries
from pyogrio.errors import DataLayerError, DataSourceError

from spatial_shrimp.errors import InputError, some, suggest
from spatial_shrimp.io import limits
from spatial_shrimp.io.geo.features import KINDS, Features
from spatial_shrimp.io.geo.gdal_paths import plain_path, read_only_uri
from spatial_shrimp.io.geo.markup import read_gpx, read_kml
from spatial_shrimp.io.source import Source
from spatial_shrimp.io.tables.cells import TEXT, Cells, restore_all
from spatial_shrimp.io.text import read_text

_SIGNATURES = {
    ".gpkg": (b"SQLite format 3\0", "GeoPackage"),
    ".shp": (b"\0\0\x27\x0a", "shapefile"),
    ".fgb": (b"fgb\x03fgb", "FlatGeobuf file"),
}
_IN_ZIPS = (".shp", ".gpkg", ".gdb", ".geojson", ".kml", ".gpx", ".fgb")
_GEOJSON_TYPE = re.compile("feature|geometry|(multi)?(point|line|polygon)", re.IGNORECASE)
_WIDEST_VERTEX = 32  # bytes, with Z and M
_BOOKKEEPING = ("layer_styles", "qgis_projects")


def read_layer(source: Source, prefer: str | None) -> tuple[list[str], Cells, GeoSeries | None]:
    """A layer's field names, its attributes, and its geometry in two dimensions."""
    features = _read(source, prefer)
    if not features.count:
        raise InputError(f"{source.name} has no features.")
    limits.check_table(source, features.count, len(features.fields))
    text = np.empty((features.count, len(features.fields)), dtype=TEXT)
    typed = np.zeros(text.shape, bool)
    for place, values in enumerate(features.fields.values()):
        text[:, place], typed[:, place] = _as_text(np.asarray(values))
    geometry = None
    if features.shapes is not None and not shapely.is_missing(features.shapes).all():
        vertices = int(shapely.get_num_coordinates(features.shapes).sum())
        limits.check_count(source, vertices, limits.MAX_VERTICES, "vertices")
        geometry = GeoSeries(features.shapes, crs=features.crs)
    else:
        restore_all(text)  # It may be one of our own CSV files, loaded into a GIS.
    return list(features.fields), Cells.of(text, typed, np.arange(1, len(text) + 1)), geometry


def _as_text(values: np.ndarray) -> tuple[Any, Any]:
    if values.dtype.kind in "iuf":
        known = ~np.isnan(values)
        return np.where(known, values.astype(TEXT), ""), known
    return ["" if value is None else str(value).strip() for value in values.tolist()], False


def _read(source: Source, prefer: str | None) -> Features:
    suffix = source.path.suffix.lower()
    if suffix == ".gdb" and any(source.path.glob("*.gdbtable")):
        return _read_file(source, prefer)
    start = limits.first_bytes(source)
    if suffix in (".zip", ".kmz"):
        return _read_zip(source, prefer)
    if suffix == ".gpx":
        return read_gpx(source, prefer)
    if suffix == ".kml":
        return read_kml(source, prefer)
    if suffix in (".geojson", ".json"):
        return _read_with_gdal(source, _checked_geojson(source), prefer)
    if suffix not in _SIGNATURES:
        raise InputError(f"{source.name} is only a part of a dataset. Name its .shp file.")
    signature, kind = _SIGNATURES[suffix]
    if not start.startswith(signature):
        raise InputError(f"{source.name} is not a {kind}, or it is damaged. Export it again.")
    if suffix == ".shp":
        _check_shapefile(source, start)
    return _read_file(source, prefer)


def _read_file(source: Source, prefer: str | None) -> Features:
    with plain_path(source.path) as path:
        return _read_with_gdal(source, path, prefer)


def _check_shapefile(source: Source, start: bytes) -> None:
    size = source.path.stat().st_size
    limits.check_count(source, size // _WIDEST_VERTEX, limits.MAX_VERTICES, "vertices")
    if size < 2 * int.from_bytes(start[24:28], "big"):
        raise InputError(f"{source.name} is cut short. Copy or export it again.")
    if not any(source.path.with_suffix(suffix).exists() for suffix in (".shx", ".SHX")):
        raise InputError(
            f"{source.name} has no .shx file beside it. A shapefile is several files: "
            "keep its .shp, .shx, .dbf and .prj together."
        )


def _checked_geojson(source: Source) -> bytes:
    """The file as UTF-8, once it is known to be GeoJSON with no link for GDAL to fetch."""

    def inspect(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        kinds = [str(value) for key, value in pairs if key.lower().split("\0")[0] == "type"]
        for key, value in pairs:
            linked = isinstance(value, dict) and value.get("linked")
            if key.lower().split("\0")[0] == "crs" and linked:
                raise InputError(
                    f"{source.name} gives its CRS as a link, which is not followed. "
                    'Remove its "crs" entry, and give `crs`.'
                )
            if key == "features" and isinstance(value, list):  # GDAL skips these in silence.
                odd = [it for it in value if isinstance(it, dict) and it["kinds"] != ["Feature"]]
                if odd and "featurecollection" in map(str.lower, kinds):
                    raise InputError(
                        f'{source.name} lacks "type": "Feature" in {len(odd):,} of its features, '
                        "which would be lost. Export it again."
                    )
        is_link = any(kind.lower().startswith(("link", "url")) for kind in kinds)
        return {"kinds": kinds, "linked": is_link}

    content = read_text(source, limits.MAX_MARKUP_BYTES)
    try:
        top = json.loads(content, object_pairs_hook=inspect, parse_float=bool, strict=False)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{source.name} is not valid JSON: {error}. Export it again.") from None
    kinds = top["kinds"] if isinstance(top, dict) else []
    if not kinds or not all(map(_GEOJSON_TYPE.match, kinds)):
        raise InputError(f"{source.name} is JSON, but not GeoJSON. Export it as GeoJSON or CSV.")
    return content.encode()


def _read_zip(source: Source, prefer: str | None) -> Features:
    with (
        limits.open_archive(source, limits.MAX_ZIP_BYTES) as archive,
        tempfile.TemporaryDirectory() as folder,
    ):
        archive.extractall(folder)
        found = [
            path
            for path in sorted(Path(folder).rglob("*"))
            if path.suffix.lower() in _IN_ZIPS and not path.name.startswith(".")
        ]
        if not found:
            raise InputError(f"{source.name} holds no shapefile or other vector layer. Unzip it.")
        inner = replace(source, path=found[0])
        if len(found) > 1:
            stems = [path.stem for path in found]
            names = {
                path.stem if stems.count(path.stem) == 1 else str(path.relative_to(folder)): path
                for path in found
            }
            kinds = {name: _shapefile_kind(path) for name, path in names.items()}
            inner = replace(source, path=names[_choose(source, kinds, prefer)], layer=None)
        try:
            return _read(inner, prefer)
        except InputError as error:
            raise InputError(f"In {source.name}, {error}") from error


def _shapefile_kind(path: Path) -> str:
    if path.suffix.lower() != ".shp" or not path.is_file():
        return "unknown"
    with path.open("rb") as file:
        code = int.from_bytes(file.read(36)[32:], "little") % 10
    return {1: "point", 8: "point", 3: "line", 5: "polygon"}.get(code, "unknown")


def _choose(source: Source, kinds: dict[str, str], prefer: str | None) -> str:
    """The layer that was named, or the only one of the most fitting kind."""
    if source.layer is not None:
        for name in sorted(kinds, key=lambda name: name != source.layer):
            if name.casefold() == source.layer.strip().casefold():
                return name
        advice = suggest(source.layer, kinds)
        raise InputError(f"{source.name} has no layer '{source.layer}' (`layer`). {advice}")
    names = [name for name in kinds if name not in _BOOKKEEPING]
    if not names:
        raise InputError(f"{source.name} has no vector layers.")
    for kind in KINDS[prefer] if prefer else ():
        if fitting := [name for name in names if kind in kinds[name] or kinds[name] == "unknown"]:
            names = fitting
            break
    if len(names) > 1:
        prefix = f"{source.option}=" if source.option else ""
        raise InputError(
            f"{source.name} has several layers: {some(names, most=25)}. "
            f"Choose one with `layer='{prefix}NAME'`."
        )
    return names[0]


def _read_with_gdal(source: Source, data: Path | bytes, prefer: str | None) -> Features:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about M values and open rings, both handled
            kinds = {name: str(kind).lower() for name, kind in pyogrio.list_layers(data)}
            # The other formats have one layer, and `layer` may be meant for another input.
            has_layers = source.path.suffix.lower() in (".gpkg", ".gdb")
            layer = _choose(source, kinds, prefer) if has_layers else None
            if isinstance(data, Path):
                _check_size(source, data, layer)
            meta, fids, wkb, values = _read_raw(source, data, layer)
            shapes = None if wkb is None else shapely.from_wkb(wkb, on_invalid="fix")
    except (DataSourceError, DataLayerError, sqlite3.Error, shapely.errors.ShapelyError) as error:
        reason = re.sub(r"/vsimem/\S+", source.name, str(error)).split("; It might")[0].rstrip(".")
        raise InputError(f"{source.name} cannot be read: {reason}. Export it again.") from error
    fields = dict(zip(meta["fields"].tolist(), values, strict=True))
    if source.path.suffix.lower() == ".gpkg":
        fields.setdefault("fid", fids)
    return Features(len(fids), fields, shapes, meta["crs"])


def _read_raw(source: Source, data: Path | bytes, layer: str | None) -> Any:
    options = {"layer": layer, "force_2d": True, "return_fids": True, "datetime_as_string": True}
    if source.path.suffix.lower() != ".shp":
        return pyogrio.raw.read(data, **options)
    # A shapefile with no .cpg is often in UTF-8, which GDAL would not try.
    is_marked = source.path.with_suffix(".cpg").exists()
    for encoding in (
        (None, source.encoding or "cp1252") if is_marked else ("utf-8", source.encoding)
    ):
        with suppress(UnicodeError, LookupError):
            return pyogrio.raw.read(data, encoding=encoding, **options)
    raise InputError(f"{source.name}: its text cannot be read. Name its code page with `encoding`.")


def _check_size(source: Source, path: Path, layer: str | None) -> None:
    info = pyogrio.read_info(path, layer=layer)
    limits.check_table(source, info["features"], len(info["fields"]))
    if layer and info["driver"] == "GPKG" and info["geometry_name"]:
        column, table = ('"' + n.replace('"', '""') + '"' for n in (info["geometry_name"], layer))
        with closing(sqlite3.connect(read_only_uri(path), uri=True)) as database:
            try:
                (size,) = database.execute(
                    f"SELECT total(length({column})) FROM {table}"
                ).fetchone()
            except sqlite3.OperationalError:
                return  # A view may call functions that only GDAL has; it is counted once read.
        limits.check_count(source, int(size) // _WIDEST_VERTEX, limits.MAX_VERTICES, "vertices")
