"""The report of `interpolate`."""

import math

from spatial_shrimp.beds.model.surfaces import Surfaces
from spatial_shrimp.beds.plots.surfaces import label_of
from spatial_shrimp.beds.report.surfaces import add_cross_validation, add_maps
from spatial_shrimp.errors import counted
from spatial_shrimp.report import words
from spatial_shrimp.report.page import Page
from spatial_shrimp.spatial.surface import Surface


def interpolate_answer(result: Surface | Surfaces) -> str:
    group, last = list(Surfaces.of(result).surfaces.items())[-1]
    miss = f" At a place that was not sampled, it is typically off by {words.number(last.cv_rmse)}."
    method = f"IDW (power {last.power:g}, {counted(last.neighbours, 'neighbour')})"
    return (
        f"The map of {label_of(last)}{'' if group is None else f' for {group}'} was made from "
        f"{len(last.sites):,} sites by {method if last.method == 'idw' else 'ordinary kriging'}, "
        f"in cells of {last.grid.cell_size:g} m.{'' if math.isnan(last.cv_rmse) else miss}"
    )


def interpolate_report(result: Surface | Surfaces, page: Page) -> None:
    surfaces = Surfaces.of(result).surfaces
    add_maps(page, surfaces)
    add_cross_validation(page, surfaces, surfaces)
