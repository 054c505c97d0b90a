"""The parts of a report that show a map, and how well it predicts."""

from collections.abc import Mapping

from spatial_shrimp.beds.plots.surfaces import (
    METHOD_NAMES,
    MOST_SITES_SHOWN,
    Areas,
    fit_figure,
    label_of,
    surface_maps,
)
from spatial_shrimp.groups import Group
from spatial_shrimp.report import words
from spatial_shrimp.report.maps import MOST_PANELS
from spatial_shrimp.report.page import Page
from spatial_shrimp.spatial.surface import Surface

_SHAPE_NAMES = {"spherical": "Spherical", "exponential": "Exponential", "matern": "Matérn 3/2"}


def add_maps(page: Page, surfaces: Mapping[Group, Surface], zones: Areas | None = None) -> None:
    shown = dict(list(surfaces.items())[-MOST_PANELS:])
    last = list(shown.values())[-1]
    method = "inverse distance weighting (IDW)" if last.method == "idw" else "ordinary kriging"
    label = label_of(last)
    if label[:2].islower():  # A name such as pH keeps its case.
        label = label[0].upper() + label[1:]
    notes = [
        f"{label}, mapped by {method}.",
        f"Cells are {last.grid.cell_size:g} m wide, and coordinates are in {last.grid.crs.name}.",
        "Dots are sites." * any(len(it.sites) <= MOST_SITES_SHOWN for it in shown.values()),
        "All maps share one colour scale." * (len(shown) > 1),
        f"Only the last {len(shown)} surveys are drawn." * (len(shown) < len(surfaces)),
    ]
    page.figure(surface_maps(shown, label_of(last), zones), " ".join(filter(None, notes)))


def add_cross_validation(
    page: Page, surfaces: Mapping[Group, Surface], counted: Mapping[Group, Surface]
) -> None:
    """`counted` are the surfaces that the variograms describe: with cores, those of burrows."""
    group, last = list(surfaces.items())[-1]
    page.section("How well the map predicts")
    page.text(
        f"Each {'block' if last.validation.blocks else 'site'} was left out in turn and predicted "
        "from the others. The RMSE is the typical miss. Where it is no smaller than the spread of "
        "the sites, the map's pattern says no more than their mean does."
    )
    page.table(
        (words.with_group(name, _scores(it)) for name, it in surfaces.items()),
        "The RMSE and the spread are in the same unit as the map.",
    )
    with_variogram = last.pieces[0].kriging is not None
    notes = [
        f"How the map{words.of_group(group)} was fitted.",
        "The variogram shows how much two sites differ at each distance apart: dots are the data "
        "and the curve is the model. The curve is fitted to the sites themselves and not to the "
        "dots, and matters most at short distances, so the two may differ farther out."
        * with_variogram,
        "The box marks the IDW settings that were used." * (last.method == "idw"),
        "Sites on the grey line were predicted exactly. On the map, red sites were higher than "
        "their neighbours suggested and blue ones lower, so a patch of one colour marks ground "
        "that the map gets wrong.",
    ]
    page.figure(fit_figure(last, counted[group], label_of(last)), " ".join(filter(None, notes)))
    if with_variogram:
        page.table(
            (
                words.with_group(name, _variogram(piece, named=bool(surface.strata)))
                for name, surface in counted.items()
                for piece in surface.pieces
            ),
            "The variogram is of the values at the sites, before any cores. The nugget is the "
            "variance between sites that lie side by side, and the partial sill is what distance "
            "adds to it. The range is as gstat defines it.",
        )


def _scores(surface: Surface) -> dict[str, object]:
    def heading(method: str, name: str) -> str:
        return f"RMSE of {name}" + " (used)" * (surface.can_krige and method == surface.method)

    scores = {
        heading(method, name if method == "idw" else name.lower()): surface.rmse_by(method)
        for method, name in METHOD_NAMES.items()
        if method == "idw" or surface.can_krige
    }
    return {
        "IDW power": f"{surface.power:g}",
        "IDW neighbours": surface.neighbours,
        **scores,
        "Spread of the sites (SD)": float(surface.sites.values.std(ddof=1)),
    }


def _variogram(piece: Surface, *, named: bool) -> dict[str, object]:
    variogram = piece.variogram
    assert variogram is not None
    patterned = variogram.partial_sill > 0
    return {
        **({"Stratum": piece.name} if named else {}),
        "Variogram": _SHAPE_NAMES[variogram.shape] if patterned else "No pattern found",
        "Nugget": variogram.nugget,
        "Partial sill": variogram.partial_sill,
        "Range (m)": variogram.range if patterned else None,
    }
