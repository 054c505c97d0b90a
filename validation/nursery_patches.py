"""The nursery model on patches: synthetic bays whose answers are known, and a real land cover."""

from functools import partial
from typing import Any

import numpy as np
from scipy.ndimage import distance_transform_edt

from spatial_shrimp import Forcing, NurseryResult, map_habitat, simulate_nursery
from spatial_shrimp.habitat.read.cell_maps import CellMaps
from workbench import marshes
from workbench.galveston import galveston
from workbench.marshes import MARSH, WATER
from workbench.pages import Section, Status, shared

YEARS = (2010, 2011, 2012)
mapped = partial(marshes.mapped, years=YEARS)


def run() -> Section:
    page, weather = Section("Nursery model on patches"), galveston()[1]
    page.text(
        "These runs are for 2010 to 2012, with Galveston Bay's weather, the default preset and no "
        "random numbers. The patches and their rules are ours, and no field data test them. This "
        "page shows that they agree with the paper's classes where they should, and how they "
        "respond to marsh."
    )
    _synthetic(page, weather)
    _terraces(page, weather)
    _jacksonville(page, weather)
    return page


def _run(bay: Any, weather: Forcing, **more: Any) -> NurseryResult:
    return simulate_nursery(bay, weather, years=YEARS, expected=True, **more)


def _synthetic(page: Section, weather: Forcing) -> None:
    def kg_ha(bay: Any, **more: Any) -> float:
        return float(_run(bay, weather, **more).years["production_kg_ha"].mean())

    def near(values: list[float], percent: int) -> tuple[list[float], str]:
        close = max(values) / min(values) - 1 < percent / 100
        return values, page.target(f"within {percent}%", close)

    like, ragged = mapped(marshes.stripes()), marshes.with_river(mapped(marshes.ragged(800)))
    open_water = mapped(np.full((50, 50), WATER, np.uint8))
    as_table = CellMaps.of(like).table()
    finer = [kg_ha(mapped(marshes.islands(64 // n, n))) for n in (1, 2, 4, 8, 16)]
    rises = [kg_ha(ragged, sea_level=it) for it in (0, 0.1, 0.2, 0.3, 0.5, 3)]
    checks = {
        "Straight marshes with Galveston's shares: patches, classes, and classes with no maps": (
            near([kg_ha(like), kg_ha(like, spatial="classes"), kg_ha(as_table)], 2)
        ),
        "No marsh: a map of open water, the straight marshes once drowned, and the hourly model": (
            near(
                [
                    kg_ha(open_water),
                    kg_ha(like, sea_level=3),
                    kg_ha(CellMaps.of(open_water).table()),
                ],
                1,
            )
        ),
        "41 ha of marsh as 1, 4, 16, 64 and 256 islands": (
            finer,
            page.target("each yields more", bool((np.diff(finer) > 0).all())),
        ),
        "A ragged bay with a river, in patches of 480, 240 and 120 m": near(
            [kg_ha(ragged, patch_size=it) for it in (480, 240, 120)], 3
        ),
        "That bay with a rise of 0, 0.1, 0.2, 0.3, 0.5 and 3 m": (
            rises,
            page.target("3 m is a loss", rises[-1] < rises[0]),
        ),
        "That bay on patches, and on classes": (
            [rises[0], kg_ha(ragged, spatial="classes")],
            "none: classes deal shrimp to new zones at random each month",
        ),
    }
    page.heading("Synthetic bays")
    page.table(
        {"Check": name, "kg/ha": ", ".join(f"{it:.2f}" for it in values), "Target": target}
        for name, (values, target) in checks.items()
    )


def _terraces(page: Section, weather: Forcing) -> None:
    kinds, sizes = np.full((1500, 2000), WATER, np.uint8), (30, 61, 122)
    kinds[:, :100] = MARSH
    fields = {f"{m} m": marshes.terraces(800 + 1000 * i, 1200, 560, m) for i, m in enumerate(sizes)}
    result = _run(mapped(kinds, 2), weather, marsh_restored=marshes.plans(**fields))
    assert result.projects is not None
    projects = result.projects.set_index("project").loc[list(fields)]
    field_ha = [it.envelope.area / 1e4 for it in fields.values()]
    projects = projects.assign(field_ha=field_ha, each=projects["added_kg"] / field_ha)
    page.heading("Terraces")
    page.table(
        {
            "Cell": it.Index,
            "Field (ha)": f"{it.field_ha:.1f}",
            "Ridges (ha)": f"{it.built_ha:.1f}",
            "Added (kg a year)": f"{it.added_kg:,.0f}",
            "Per ha of field": f"{it.each:.0f}",
            "Per ha built": f"{it.added_kg_per_ha_built:,.0f}",
        }
        for it in projects.itertuples()
    )
    in_order = bool((projects[["added_kg", "each"]].diff()[1:] < 0).all(axis=None))
    dearer = bool((projects["added_kg_per_ha_built"].diff()[1:] > 0).all())
    page.text(
        "Each field is a checkerboard of ridges 8 m wide in open water, mapped on 2 m cells. Rozas "
        "and Minello (2007) found that terrace fields hold more shrimp the smaller their cells "
        f"are. {page.target('The fields add in the order 30, 61, 122 m', in_order)}. "
        "They also found that as cells shrink, the cost of building rises much faster than the "
        "population. "
        f"{page.target('For each hectare built, the order is the reverse', dearer)}. "
        "`projects.csv` ranks by that last column."
    )


def _jacksonville(page: Section, weather: Forcing) -> None:
    bay = map_habitat(
        shared("jacksonville/ccap.tif"),
        shared("jacksonville/depth_madeup.tif"),
        depth_unit="m",
        salinity=shared("jacksonville/sal_madeup.csv"),
        years=YEARS,
    )
    result, halved = _run(bay, weather), _run(bay, weather, patch_size=125)
    kg_ha, cell_ha = result.to_xarray().to_numpy()[0], bay.grid.cell_area / 1e4
    to_water, marsh = distance_transform_edt(bay.cover <= MARSH), bay.habitat == MARSH
    places = {
        "Marsh beside water": marsh & (to_water == 1),
        "Marsh over 100 m from water": marsh & (to_water * bay.grid.cell_size > 100),
        "Edge water": bay.habitat == 2,
        "Open water": bay.habitat == 3,
    }
    shore, deep, edge, open_water = means = [kg_ha[it].mean() for it in places.values()]
    page.heading("The lower St Johns River")
    page.table(
        {"Where": name, "Hectares": f"{cells.sum() * cell_ha:,.0f}", "kg/ha": f"{mean:.1f}"}
        for (name, cells), mean in zip(places.items(), means, strict=True)
    )
    mapped_t = np.nansum(kg_ha, dtype=float) * cell_ha / 1000
    total, finer = (it.years["production_tonnes"].mean() for it in (result, halved))
    high = min(shore, edge) > 3 * max(deep, open_water)
    page.text(
        "The land cover is NOAA's C-CAP near Jacksonville, with no codes typed. The depth and the "
        "salinity are made up and the weather is Galveston's, so only the pattern means anything. "
        f"{page.target('High along creeks, and low deep in the marsh and in open water', high)}. "
        f"The map holds {mapped_t:.1f} tonnes, and the total is {total:.1f}. "
        f"{page.target('Equal', abs(mapped_t / total - 1) < 1e-4)}. Patches of half the size give "
        f"{finer:.1f}. {page.target('Within 3%', abs(finer / total - 1) < 0.03)}. "
        f"{result.years['cut_off_ha'][0]:,.0f} ha of water, mostly lakes and ponds, is cut off."
    )
    page.text(
        "In NOAA's samples from Gangs Bayou, density peaks 1 m inside the marsh's edge. Ours peaks "
        "in the first cell of marsh only because we built it to, and it shows no detail under 30 "
        f"m. So that result is {Status.NOT_REPRODUCED}."
    )
