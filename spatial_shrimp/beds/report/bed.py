"""The report of `bed`."""

from collections.abc import Mapping

import shapely
from matplotlib.figure import Figure

from spatial_shrimp.beds.model.outlines import Outlines
from spatial_shrimp.beds.plots.outline import draw_bed
from spatial_shrimp.errors import counted
from spatial_shrimp.groups import Group
from spatial_shrimp.report import words
from spatial_shrimp.report.maps import MOST_PANELS, map_panels
from spatial_shrimp.report.page import Page
from spatial_shrimp.spatial.bed import Bed


def bed_answer(result: Bed | Outlines) -> str:
    group, last = list(Outlines.of(result).beds.items())[-1]
    patches = "one patch" if last.patches == 1 else f"{last.patches:,} patches"
    holes = f" with {counted(last.holes, 'hole')}" if last.holes else ""
    return f"The bed{words.of_group(group)} covers {words.area(last.area_m2)}, in {patches}{holes}."


def bed_report(result: Bed | Outlines, page: Page) -> None:
    beds = Outlines.of(result).beds
    crs = next(iter(beds.values())).crs
    kinds = {it.kind for bed in beds.values() for it in bed.repairs}
    page.figure(
        _map(beds),
        f"The outline in {crs.name}."
        + " Repairs are in orange." * bool(kinds)
        + f" Only the last {MOST_PANELS} outlines are drawn." * (len(beds) > MOST_PANELS),
    )
    page.table(
        words.with_group(
            group,
            {
                "Area (m²)": bed.area_m2,
                "Perimeter (m)": bed.geometry.length,
                "Patches": bed.patches,
                "Holes": bed.holes,
            },
        )
        for group, bed in beds.items()
    )
    page.section("Repairs")
    repairs = [
        words.with_group(group, {"Repair": it.kind, "Size": f"{words.number(it.size)} {it.unit}"})
        for group, bed in beds.items()
        for it in bed.repairs
    ]
    if repairs:
        crossed = "Where an outline crosses itself, the size is the area of the smaller loops."
        page.table(repairs, crossed * any("cross" in it for it in kinds))
    else:
        page.text("None was needed.")


def _map(beds: Mapping[Group, Bed]) -> Figure:
    shown = dict(list(beds.items())[-MOST_PANELS:])
    bounds = shapely.total_bounds([bed.geometry for bed in shown.values()])
    figure, axes = map_panels([group or "" for group in shown], tuple(bounds))
    for ax, bed in zip(axes, shown.values(), strict=True):
        draw_bed(ax, bed)
    return figure
