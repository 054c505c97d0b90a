"""The report of `interpolate`."""

from spatial_shrimp.report import words
from spatial_shrimp.report.page import Page
from spatial_shrimp.report.surfaces import Surfaces, add_cross_validation, add_maps


def interpolate_report(page: Page, surfaces: Surfaces, label: str) -> None:
    group, last = list(surfaces.items())[-1]
    page.answer(
        f"The map of {label}{'' if group is None else f' for {group}'} rests on "
        f"{len(last.sites):,} sites, and misses one that it has not seen by about "
        f"{words.number(last.cv_rmse)}. It uses power {last.power:g}, {last.neighbours} "
        f"neighbours and cells of {last.grid.cell_size:g} m."
    )
    add_maps(page, surfaces, label)
    add_cross_validation(page, surfaces, label)
