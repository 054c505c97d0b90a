"""Salinity readings at stations, and monthly salinity rasters."""

from collections.abc import Callable, Sequence
from functools import partial

import geopandas as gpd
import numpy as np
import pandas as pd

from spatial_shrimp.common import Floats
from spatial_shrimp.errors import InputError, some
from spatial_shrimp.habitat.model.classes import Month, band_name, month_in
from spatial_shrimp.habitat.read.cell_maps import map_classes
from spatial_shrimp.io.forcing.columns import require_psu, salinity_column
from spatial_shrimp.io.forcing.layouts import read_record
from spatial_shrimp.io.forcing.read import STATION_COLUMNS
from spatial_shrimp.io.forcing.times import clock_times, date_columns, has_times
from spatial_shrimp.io.forcing.units import SALINITY, words
from spatial_shrimp.io.forcing.values import measurements
from spatial_shrimp.io.geo.points import read_points
from spatial_shrimp.io.geo.rasters import RasterFile
from spatial_shrimp.io.source import Source
from spatial_shrimp.io.tables.table import Table
from spatial_shrimp.spatial.crs import to_crs
from spatial_shrimp.spatial.grid import Grid


def read_stations(
    sources: Sequence[Source],
    grid: Grid,
    *,
    positions: Source | None = None,
    column: str | None = None,
    years: Sequence[int] = (),
) -> gpd.GeoDataFrame:
    """Points with `year`, `month` and `salinity`, from tables or from sondes' exports.

    Rows with no coordinates take their station's from `positions`. Rows with no dates stand for
    every month of `years`.
    """
    readings = pd.concat([_readings(source, grid, column, years) for source in sources])
    readings = readings[readings["salinity"].notna()].reset_index(drop=True)
    if readings.empty:
        raise InputError(f"{sources[0].name} has no salinity values. Give another file.")
    if years:
        _require_years(set(readings["year"]), years, sources[0])
        readings = readings[readings["year"].isin(years)]
    unplaced = readings["x"].isna()
    if unplaced.any():
        stations = readings.loc[unplaced, "station"]
        places = _places(sorted(set(stations)), positions, grid, sources[0], unplaced.all())
        readings.loc[unplaced, ["x", "y"]] = places.loc[stations].to_numpy()
    points = gpd.points_from_xy(readings["x"], readings["y"], crs=grid.crs)
    return gpd.GeoDataFrame(readings[["year", "month", "salinity"]], geometry=points)


def read_surfaces(
    rasters: Sequence[RasterFile], years: Sequence[int] = ()
) -> dict[Month, Callable[[Grid], Floats]]:
    """A reader for each month, which is named by its band or else by its file."""
    bands = [(raster, band) for raster in rasters for band in range(len(raster.bands))]
    for raster in filter(map_classes, rasters):
        raise InputError(f"{raster.name} holds classes. Give a raster of salinities.")
    months = [
        month_in(raster.bands[band]) or (month_in(raster.name) if len(raster.bands) == 1 else None)
        for raster, band in bands
    ]
    if None in months:
        months = list(_every_month(years))
        if len(bands) == 1 and years:
            bands *= len(months)
        elif len(rasters) > 1 or len(bands) != len(months):
            raise InputError(
                f"{rasters[0].name} does not say which months it holds. Name each band or file as "
                "in salinity_2011-04.tif; or give `years`, with one band for them all or one for "
                "each of their months in order."
            )
    surfaces: dict[Month, Callable[[Grid], Floats]] = {}
    for month, (raster, band) in zip(filter(None, months), bands, strict=True):
        if month in surfaces:
            raise InputError(
                f"{raster.name} is a second salinity for {band_name(month)}. Keep one."
            )
        surfaces[month] = partial(raster.read, band=band)
    _require_years({year for year, _ in surfaces}, years, rasters[0].source)
    return {month: read for month, read in surfaces.items() if not years or month[0] in years}


def _every_month(years: Sequence[int]) -> list[Month]:
    return [(year, month) for year in years for month in range(1, 13)]


def _require_years(held: set[int], years: Sequence[int], source: Source) -> None:
    if lacking := sorted(set(years) - held):
        raise InputError(
            f"{source.name} has no salinity for {some(lacking)}. It runs from {min(held)} to "
            f"{max(held)}. Change `years`."
        )


def _readings(source: Source, grid: Grid, column: str | None, years: Sequence[int]) -> pd.DataFrame:
    table = read_record(source)
    if table.geometry is not None or _has_coordinates(table):
        table = read_points(source)
    option = "`salinity_column`"
    name = table.column(column, option=option) if column else salinity_column(table, option)
    require_psu(table, name)
    if name.casefold() != "salinity":
        source.note(f"{table.name}: the salinity is the column '{name}'.")
    table = table.drop_blank(name)
    if not has_times(table):
        if not years:
            raise InputError(
                f"{table.name} has no column of dates. Add 'date', or 'year' and 'month'. Or give "
                "`years`, and these readings will stand for every month of those years."
            )
        source.warn(f"{table.name} has no dates, so every month has the same salinity.")
        months = pd.DataFrame(_every_month(years), columns=["year", "month"])
        return _rows(table, name, grid).merge(months, how="cross")
    columns = date_columns(table)
    table = table.drop_blank(*columns)
    times = clock_times(table, columns)
    return _rows(table, name, grid).assign(year=times.year, month=times.month)


def _has_coordinates(table: Table) -> bool:
    starts = ("lat", "north", "utm", "wkt", "geom")
    found = [word for name in table.columns for word in words(name)]
    return bool(table.source.y_column) or any(w == "y" or w.startswith(starts) for w in found)


def _rows(table: Table, column: str, grid: Grid) -> pd.DataFrame:
    station = table.find(*STATION_COLUMNS)
    rows = pd.DataFrame({"salinity": measurements(table, column, SALINITY, "PSU")})
    rows["station"] = table.labels(station) if station else table.source.path.stem
    return rows.join(_xy(table, grid))


def _xy(table: Table, grid: Grid) -> pd.DataFrame:
    if table.geometry is None:
        return pd.DataFrame(np.nan, index=range(len(table)), columns=["x", "y"])
    return to_crs(table.geometry, grid.crs, f"the stations in {table.name}").get_coordinates()


def _places(
    stations: list[str], positions: Source | None, grid: Grid, source: Source, alone: bool
) -> pd.DataFrame:
    """The x and y of each named station."""
    if positions is None:
        if len(stations) > 1 or not alone:
            raise InputError(
                f"The salinity has no coordinates for {some(stations)}. Add lon and lat columns, "
                "or give `stations`, a table of each station's name and position."
            )
        source.warn(f"{source.name} has no coordinates, so it was taken to be in this bay.")
        return pd.DataFrame({"x": grid.x.mean(), "y": grid.y.mean()}, index=stations)
    table = read_points(positions)
    names = table.labels(table.column(None, *STATION_COLUMNS, "name", "code", "id"))
    places = _xy(table, grid).assign(name=[name.casefold() for name in names]).drop_duplicates()
    for station in stations:
        if (count := (places["name"] == station.casefold()).sum()) != 1:
            problem = "no position" if count == 0 else "several positions"
            raise InputError(f"{table.name} has {problem} for the station '{station}'. Give one.")
    return places.set_index("name").loc[[name.casefold() for name in stations]].set_axis(stations)
