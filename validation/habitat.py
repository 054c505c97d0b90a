"""Habitat areas against closed forms, and runs on real land cover, depths and salinities."""

import numpy as np
import pandas as pd
import rasterio
from geopandas import GeoSeries
from pyproj import Transformer
from rasterio.features import shapes
from shapely.geometry import shape as as_shape

from spatial_shrimp import map_habitat
from spatial_shrimp.habitat.model.classes import HABITATS, ZONES
from spatial_shrimp.io.geo.rasters import open_raster
from spatial_shrimp.io.source import Source
from spatial_shrimp.spatial.idw import Idw, idw_points
from workbench.habitat_shapes import SHAPES, basin_depth, basin_grid, synthetic_fringe
from workbench.pages import Section, Status, shared

PAPER_HA = {"marsh": 17 * 635, "edge": 28 * 635, "open": 55 * 635}


def run() -> Section:
    section = Section("Habitat and salinity maps")
    known_shapes(section)
    jacksonville(section)
    galveston(section)
    withheld_seines(section)
    return section


def known_shapes(section: Section) -> None:
    section.heading("Shapes whose areas are known")
    section.text(
        "These are synthetic marshes in a round basin, placed so as not to line up with the grid. "
        "Each figure is the largest error among the areas of marsh, edge and open water, against "
        "the areas that geometry gives."
    )
    cases = [("Polygons", 5), ("Polygons", 10), ("Polygons", 25), ("Raster", 5), ("Raster", 10)]
    errors = pd.DataFrame(
        {
            f"{form}, {size} m": {name: _largest_error(name, form, size) for name in SHAPES}
            for form, size in cases
        }
    )
    section.table(errors.map("{:+.2%}".format).reset_index(names="Marsh").to_dict("records"))
    held = errors.abs().to_numpy().max()
    section.text(
        section.target("All within 1%", held < 0.01)
        + ". A class raster places a shore only to half a cell, so its edge is the less exact."
    )


def _largest_error(name: str, form: str, size: float) -> float:
    shape, grid = SHAPES[name], basin_grid(size)
    found = map_habitat(shape.on(grid) if form == "Raster" else shape.wetlands, basin_depth, grid)
    return max((found.area_ha[it] / shape.area_ha[it] - 1 for it in HABITATS), key=abs)


def jacksonville(section: Section) -> None:
    """Real land cover, against an overlay of the same cells as polygons."""
    path = shared("jacksonville/ccap.tif")
    result, finer = (map_habitat(path, assume_shallow=True, cell_size=it) for it in (None, 10))
    with rasterio.open(path) as file:
        classes, transform, crs = file.read(1), file.transform, file.crs

    def polygons(*codes: int) -> GeoSeries:
        chosen = np.isin(classes, codes)
        found = shapes(chosen.astype(np.uint8), chosen, transform=transform)
        return GeoSeries([as_shape(it) for it, _ in found], crs=crs).to_crs(result.grid.crs)

    def beside(ha: float, m2: float) -> str:
        return f"{ha:,.0f} ({ha * 1e4 / m2 - 1:+.1%})"

    marsh, water = polygons(18), polygons(19, 21, 23)
    edge_m2 = water.make_valid().union_all().intersection(marsh.buffer(150).union_all()).area
    overlay = {"marsh": marsh.area.sum(), "edge": edge_m2, "open": water.area.sum() - edge_m2}
    section.heading("NOAA's land cover of the lower St Johns River")
    section.text(
        "The C-CAP raster is read as it is, in degrees, with no codes given and no depths. Here "
        "all of its water is counted as shallow. Beside our areas are those of an exact overlay "
        "of the raster's own cells as polygons. By default we work on cells of the raster's own "
        f"size, {result.grid.cell_size:g} m, and smooth their corners. Smaller cells follow the "
        "corners, as the overlay does."
    )
    section.table(
        {
            "Habitat": name,
            "Overlay (ha)": f"{overlay[name] / 1e4:,.0f}",
            "Ours by default (ha)": beside(result.area_ha[name], overlay[name]),
            "Ours on 10 m cells (ha)": beside(finer.area_ha[name], overlay[name]),
        }
        for name in HABITATS
    )


def galveston(section: Section) -> None:
    depth, seines = shared("galveston/depth.tif"), shared("galveston/seines.csv")
    marsh = synthetic_fringe(open_raster(Source(depth)))
    bay = map_habitat(marsh, depth, salinity=seines, depth_unit="m")
    ours = _zone_shares(bay.cells)
    section.heading("Galveston Bay, with a synthetic marsh")
    section.text(
        "The depths are a model mesh of about 330 m from the University of Texas (UT-CWE/Hyospy), "
        "and the salinities are those of Texas Parks and Wildlife's bag seines, 1983–2012. **The "
        "marsh is synthetic**: a 200 m fringe along half of the mesh's shore. So the areas test "
        "nothing, and the paper's, from the 2006 National Wetlands Inventory and its own "
        f"bathymetry, are {Status.NOT_REPRODUCED}."
    )
    section.table(
        {
            "Habitat": result["habitat"],
            "Ours (ha)": f"{result['area_ha']:,.0f}",
            "Leo and others (ha)": f"{PAPER_HA[result['habitat']]:,}",
        }
        for result in bay.records()
    )
    counted = _zone_shares(pd.read_csv(shared("galveston/cells.csv"))).reindex(ours.index)
    section.text(
        f"Over {len(ours)} months, the share of the mapped habitat in each zone is set beside the "
        "share of that month's seines in it. Both come from the same readings, so this checks the "
        "handling of dates, positions and limits, and not the bay's true salinity."
    )
    section.table(
        {
            "Zone": zone,
            "Mean share of habitat": f"{ours[zone].mean():.1%}",
            "Mean share of seines": f"{counted[zone].mean():.1%}",
            "Correlation by month": f"{ours[zone].corr(counted[zone]):.2f}",
        }
        for zone in ZONES
    )


def _zone_shares(cells: pd.DataFrame) -> pd.DataFrame:
    areas = cells.pivot_table("area_ha", ["year", "month"], "zone", "sum")
    return areas.div(areas.sum(axis=1), axis=0)


def withheld_seines(section: Section) -> None:
    """Each seine's salinity, predicted from the same month's seines at other places."""
    seines = pd.read_csv(shared("galveston/seines.csv")).dropna(subset="salinity")
    x, y = Transformer.from_crs(4269, 26915, always_xy=True).transform(seines["lon"], seines["lat"])
    places = seines.assign(x=x, y=y, month=seines["time"].str[:7]).groupby(["month", "x", "y"])
    rows = []
    for _, month in places["salinity"].mean().reset_index().groupby("month"):
        xy, values = month[["x", "y"]].to_numpy(), month["salinity"].to_numpy()
        for left_out in range(len(values)):
            rest = np.arange(len(values)) != left_out
            idw = idw_points(xy[rest], values[rest], xy[~rest], Idw(2, 6))[0]
            rows.append((values[left_out], idw, values[rest].mean()))
    observed, *predictions = np.transpose(rows)
    section.heading("Salinity at seines that were left out")
    section.text(
        f"Each of {len(observed):,} readings is predicted from the same month's other places. "
        "A month's seines are taken on different days, which adds to the error."
    )
    section.table(
        {
            "Prediction": name,
            "RMSE (PSU)": f"{np.sqrt(np.mean((predicted - observed) ** 2)):.1f}",
            "In the right zone": f"{np.mean(_zone(predicted) == _zone(observed)):.0%}",
        }
        for name, predicted in zip(
            ("IDW at its defaults", "The month's mean"), predictions, strict=True
        )
    )


def _zone(salinity: np.ndarray) -> np.ndarray:
    return np.digitize(salinity.round(4), [10, 20], right=True)
